{% import "macros.sql" as m with context %}
{% set order, asset, time = dataset.shared_id, dataset.asset, dataset.time %}
-- An order that comes with a new transformer, and without one that it had, has moved: if it closed
-- at the same time, or if the file is the same. Otherwise it has grown.
CREATE TEMP TABLE left_behind ON COMMIT DROP AS
SELECT {{ key | of("c") }}, n.position,
    c.{{ time }} = n.{{ time }} OR b.origin = %(origin)s AND b.query IS NULL AS has_moved,
    NOT %(forced)s AND (
        coalesce({{ m.priority("b") }} > %(priority)s, false)
        -- Only the origin of a correction can take it back.
        OR b.origin <> %(origin)s AND NOT %(is_whole_truth)s AND EXISTS (SELECT FROM {{ history }} h WHERE {{ m.same_key("h", "n") }})
    ) AS held
FROM (
    SELECT position, {{ order }}, {{ asset }}, {{ time }} FROM unlike WHERE is_new
    UNION ALL
    SELECT position, {{ order }}, {{ asset }}, {{ time }} FROM rejected q, {{ m.as_record("q") }} r WHERE q.kind = 'unknown_asset'
) n
JOIN {{ table }} c USING ({{ order }})
JOIN raw.batch b USING (batch_id)
WHERE NOT (b.lists_all AND %(lists_all)s) AND {{ m.is_unlisted("c") }};

CREATE TEMP TABLE unlisted ON COMMIT DROP AS
SELECT DISTINCT {{ key | names }} FROM left_behind WHERE has_moved AND NOT held;

WITH held AS (
    DELETE FROM unlike WHERE position IN (SELECT position FROM left_behind WHERE has_moved AND held) RETURNING 1
)
SELECT (SELECT count(*) FROM held), ARRAY(SELECT DISTINCT {{ order }} FROM left_behind WHERE NOT has_moved ORDER BY 1)
