-- One row per thing to notify, until it has been sent and has ceased to be true.
CREATE TABLE work.notification (
    notification_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    kind text NOT NULL,
    subject text NOT NULL,
    severity integer NOT NULL,
    message text NOT NULL,
    raised_at timestamptz NOT NULL DEFAULT now(),
    is_sent boolean NOT NULL DEFAULT false,
    is_over boolean NOT NULL DEFAULT false
);
CREATE UNIQUE INDEX ON work.notification (kind, subject) WHERE NOT is_over;
