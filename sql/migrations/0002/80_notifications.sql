-- `detail` tells apart the events of one subject. `sent_to` has the destinations that have
-- accepted an event, and `is_sent` now means all of them.
ALTER TABLE work.notification
    ADD detail text NOT NULL DEFAULT '',
    ADD sent_to text[] NOT NULL DEFAULT '{}';
DROP INDEX work.notification_kind_subject_idx;
CREATE UNIQUE INDEX ON work.notification (kind, subject, detail) WHERE NOT is_over;
