{% import "macros.sql" as m with context %}
-- Incoming rows whose key is new.
WITH added AS (
    INSERT INTO {{ table }} ({{ stored | names }})
    SELECT {{ stored | names }}
    FROM incoming i
    WHERE NOT EXISTS (SELECT FROM {{ table }} c WHERE {{ m.same_key("c", "i") }})
    ORDER BY position
    RETURNING *
), noted AS (
    {{ m.touch("added").rstrip(";") }}
)
SELECT count(*) FROM added
