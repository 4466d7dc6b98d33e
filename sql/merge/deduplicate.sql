{% import "macros.sql" as m with context %}
-- Leaves one incoming row for each key.
DELETE FROM incoming WHERE position IN (SELECT unnest(%(superseded)s::bigint[]));
{% if not natural %}
ALTER TABLE incoming ADD row_key uuid;
UPDATE incoming i SET row_key = {{ m.row_key("i") }};
{% endif %}
ANALYZE incoming
