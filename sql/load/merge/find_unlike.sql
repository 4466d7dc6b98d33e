{% import "macros.sql" as m with context %}
-- Incoming rows that core does not have just as they are. Of a history sent again they are few, and
-- the later steps then need not join it whole.
CREATE TEMP TABLE unlike ON COMMIT DROP AS
SELECT i.*, c.batch_id IS NULL AS is_new
FROM incoming i
{% if is_small %}
-- OFFSET 0 keeps this a search of the index. The planner would read years of history for one day.
LEFT JOIN LATERAL (SELECT * FROM {{ table }} c WHERE {{ m.same_key("c", "i") }} OFFSET 0) c ON true
{% else %}
LEFT JOIN {{ table }} c ON {{ m.same_key("c", "i") }}
{% endif %}
WHERE c.batch_id IS NULL OR ({{ supplied | of("i") }}) IS DISTINCT FROM ({{ supplied | of("c") }});
ANALYZE unlike (is_new, {{ key | names }})
