{% import "macros.sql" as m with context %}
-- Removes the rows whose keys are in the table `unlisted`.
WITH removed AS (
    DELETE FROM {{ table }} c USING unlisted u
    WHERE {{ m.same_key("c", "u") }}
    RETURNING c.*
), kept AS (
    INSERT INTO {{ history }} ({{ stored | names }}, replaced_by_batch_id)
    SELECT {{ stored | names }}, %(batch_id)s FROM removed
), noted AS (
    {{ m.touch("removed").rstrip(";") }}
)
SELECT count(*) FROM removed
