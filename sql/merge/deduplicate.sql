{% import "macros.sql" as m with context %}
-- Of a batch's rows with one key, the last is kept. Returns the others that differ from it.
{% if not natural %}
ALTER TABLE incoming ADD row_key uuid;
UPDATE incoming i SET row_key = {{ m.row_key("i") }};
{% endif %}
ANALYZE incoming;
WITH repeated AS (
    SELECT max(position) AS position FROM incoming GROUP BY {{ key | names }} HAVING count(*) > 1
), dropped AS (
    DELETE FROM incoming i
    USING repeated JOIN incoming kept USING (position)
    WHERE {{ m.same_key("i", "kept") }} AND i.position < kept.position
    RETURNING i.position, kept.source_row AS kept_row,
        ({{ supplied | of("i") }}) IS DISTINCT FROM ({{ supplied | of("kept") }}) AS differs
)
SELECT position, kept_row FROM dropped WHERE differs
