{% import "macros.sql" as m with context %}
{% set id = dataset.key[0] %}
{% set values = dataset.names | reject("in", [id, "valid_from"]) | list %}
-- A new version takes what it does not state from the one before it or, with none, the one after.
UPDATE unlike u SET ({{ values | names }}) = (
    {% for name in values %}
    {% if name in supplied %}
    CASE WHEN ({{ "true" if name in retirement else "%(forced)s OR %(is_whole_truth)s" }})
        AND u.position <> ALL (%(with_bad_cells)s::bigint[]) THEN u.{{ name }} ELSE v.{{ name }} END
    {% else %}
    v.{{ name }}
    {% endif %}
    {{ "," if not loop.last }}
    {% endfor %}
)
FROM (
    SELECT i.position,
        {% for name in values %}
        coalesce(
            (array_agg(n.{{ name }} ORDER BY n.valid_from DESC NULLS LAST) FILTER (WHERE n.{{ name }} IS NOT NULL))[1],
            (array_agg(stored.{{ name }}))[1]
        ) AS {{ name }}{{ "," if not loop.last }}
        {% endfor %}
    FROM unlike i
    LEFT JOIN LATERAL (
        SELECT *, {{ m.start("c") }} < {{ m.start("i") }} AS is_before
        FROM {{ table }} c
        WHERE c.{{ id }} = i.{{ id }}
        ORDER BY is_before DESC, abs(coalesce(c.valid_from, '0001-01-01') - coalesce(i.valid_from, '0001-01-01'))
        LIMIT 1
    ) stored ON true
    -- Itself, and the batch's other new versions since the stored one.
    JOIN unlike n ON n.{{ id }} = i.{{ id }} AND n.is_new AND {{ m.start("n") }} <= {{ m.start("i") }}
        AND (stored.is_before IS NOT TRUE OR {{ m.start("n") }} > {{ m.start("stored") }})
    WHERE i.is_new
    GROUP BY i.position
    HAVING count(*) > 1 OR count(stored.row_key) > 0
) v
WHERE u.position = v.position;

-- An id that a batch of records registered has no values, and so is no version of its own.
CREATE TEMP TABLE unlisted ON COMMIT DROP AS
SELECT c.row_key
FROM {{ table }} c
JOIN raw.batch b USING (batch_id)
WHERE b.dataset <> %(dataset)s AND c.{{ id }} IN (SELECT {{ id }} FROM unlike WHERE is_new)
    AND c.row_key NOT IN (SELECT row_key FROM incoming)
