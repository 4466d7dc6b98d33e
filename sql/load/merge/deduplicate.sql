{% import "macros.sql" as m with context %}
-- Leaves one incoming row for each key, or for each step of a record that has several.
DELETE FROM incoming WHERE position IN (SELECT unnest(%(superseded)s::bigint[]));
{% if dataset.is_versioned %}
{% include "date_undated.sql" %}
{% endif %}
{% if not natural %}
ALTER TABLE incoming ADD row_key uuid;
UPDATE incoming i SET row_key = {{ m.row_key("i") }};
{% endif %}
{% if dataset.step %}
{% include "match_steps.sql" %}
{% endif %}
ANALYZE incoming
