{% import "macros.sql" as m with context %}
-- Applies the changes that compare.sql found.
WITH replaced AS (
    DELETE FROM {{ table }} c USING changed n
    WHERE {{ m.same_key("c", "n") }} AND NOT n.held
    RETURNING c.*
), kept AS (
    INSERT INTO {{ history }} ({{ stored | names }}, replaced_by_batch_id)
    SELECT {{ stored | names }}, %(batch_id)s FROM replaced
)
{{ m.touch("replaced") }}

WITH corrected AS (
    INSERT INTO {{ table }} ({{ stored | names }})
    SELECT {{ stored | names }} FROM changed WHERE NOT held
    RETURNING *
)
{{ m.touch("corrected") }}

SELECT count(*) FILTER (WHERE NOT held) AS corrected,
    count(*) FILTER (WHERE held) AS held,
    count(*) FILTER (WHERE moved AND NOT held) AS moved,
    count(*) FILTER (WHERE overwritten_manual_rows AND NOT held) AS overwritten_manual_rows
FROM changed
