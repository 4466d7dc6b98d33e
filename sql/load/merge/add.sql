{% import "macros.sql" as m with context %}
-- Incoming rows whose key is new.
WITH added AS (
    INSERT INTO {{ table }} ({{ stored | names }})
    SELECT {% for name in stored %}{{ m.or_default("i", name) }}{{ ", " if not loop.last }}{% endfor +%}
    FROM unlike i
    WHERE is_new
    ORDER BY position
    RETURNING *
), noted AS (
    {{ m.touch("added").rstrip(";") }}
)
SELECT count(*) FROM added
