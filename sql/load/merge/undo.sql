{% import "macros.sql" as m with context %}
-- Puts a table back as it was before some batches, which must be its newest.
WITH undone AS (
    DELETE FROM {{ table }} WHERE batch_id = ANY (%(batch_ids)s) RETURNING *
)
{{ m.touch("undone") }}

WITH forgotten AS (
    DELETE FROM {{ history }} WHERE replaced_by_batch_id = ANY (%(batch_ids)s) RETURNING *
), restored AS (
    INSERT INTO {{ table }} ({{ stored | names }})
    SELECT {{ stored | names }} FROM forgotten WHERE batch_id <> ALL (%(batch_ids)s)
    RETURNING *
)
{{ m.touch("restored") }}

DELETE FROM raw.quarantine WHERE batch_id = ANY (%(batch_ids)s) AND NOT dismissed;
UPDATE raw.quarantine SET closed_by_batch_id = NULL WHERE closed_by_batch_id = ANY (%(batch_ids)s);
DELETE FROM raw.alias_use WHERE batch_id = ANY (%(batch_ids)s);
INSERT INTO touched (dataset, asset_id, from_day)
SELECT 'attributes', NULL, '1900-01-01' FROM work.attribute_change
WHERE batch_id = ANY (%(batch_ids)s) HAVING count(*) > 0;
DELETE FROM work.attribute_change WHERE batch_id = ANY (%(batch_ids)s);
