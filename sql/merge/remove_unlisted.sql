{% import "macros.sql" as m with context %}
-- Rows that a snapshot no longer lists. One that it lists but the gate rejected stays as it was.
WITH removed AS (
    DELETE FROM {{ table }} c
    USING raw.batch b
    WHERE b.batch_id = c.batch_id
        AND (%(replaces_all)s OR b.origin = %(origin)s)
        AND NOT EXISTS (SELECT FROM incoming i WHERE {{ m.same_key("c", "i") }})
        AND NOT EXISTS (
            SELECT FROM rejected, jsonb_populate_record(NULL::{{ table }}, typed) r
            WHERE {{ m.same_key("c", "r") }}
        )
    RETURNING c.*
), kept AS (
    INSERT INTO {{ history }} ({{ stored | names }}, replaced_by_batch_id)
    SELECT {{ stored | names }}, %(batch_id)s FROM removed
), noted AS (
    {{ m.touch("removed").rstrip(";") }}
)
SELECT count(*) FROM removed
