{% import "macros.sql" as m with context %}
-- Incoming rows whose key is in core with other values: each corrects its row, or is held back.
CREATE TEMP TABLE changed ON COMMIT DROP AS
SELECT merged.*, {{ lineage | of("i") }}{{ ", i.row_key" if not natural }},
    {{ "merged.%s <> c.%s" % (dataset.asset, dataset.asset) if dataset.asset else "false" }} AS moved,
    b.priority IS NULL AND %(priority)s IS NOT NULL AND clash.disagrees AS overwritten_manual_rows,
    -- A row let out of quarantine does not replace one that came after it.
    (c.batch_id, c.source_row) > (i.batch_id, i.source_row)
    OR NOT %(forced)s AND (
        coalesce(greatest(b.priority, earlier.priority) > %(priority)s, false) AND clash.disagrees
        -- Only the origin of a correction can take it back.
        OR b.origin <> %(origin)s AND earlier.had_these_values
    ) AS held
FROM incoming i
JOIN {{ table }} c ON {{ m.same_key("c", "i") }}
JOIN raw.batch b ON b.batch_id = c.batch_id
CROSS JOIN LATERAL (
    SELECT max(hb.priority) AS priority,
        coalesce(bool_or(hb.origin <> %(origin)s), false) AS had_other_origin,
        coalesce(bool_or(
            {% for name in supplied if name != "below_detection" %}
            {{ "AND " if not loop.first }}(i.{{ name }} IS NULL OR i.{{ name }} = h.{{ name }})
            {% endfor %}
        ), false) AS had_these_values
    FROM {{ history }} h
    JOIN raw.batch hb ON hb.batch_id = h.batch_id
    WHERE {{ m.same_key("h", "i") }}
) earlier
-- A blank clears a value only where it can be nobody else's.
CROSS JOIN LATERAL (
    SELECT %(forced)s OR b.origin = %(origin)s AND NOT earlier.had_other_origin AS clears
) blank
CROSS JOIN LATERAL (
    SELECT
    {% for name in dataset.names %}
        {% if name == "below_detection" %}
        -- Each mark follows its value.
        nullif(concat_ws(' '
            {% for result in numbers %}
            , CASE WHEN '{{ result }}' = ANY (string_to_array(
                {% if result in supplied %}
                CASE WHEN blank.clears OR i.{{ result }} IS NOT NULL THEN i.below_detection ELSE c.below_detection END
                {% else %}
                c.below_detection
                {% endif %}
                , ' ')) THEN '{{ result }}' END
            {% endfor %}
        ), '')
        {% elif name in supplied %}
        CASE WHEN blank.clears THEN i.{{ name }} ELSE coalesce(i.{{ name }}, c.{{ name }}) END
        {% else %}
        c.{{ name }}
        {% endif %}
        AS {{ name }}{{ "," if not loop.last }}
    {% endfor %}
) merged
-- To fill in blanks is not to disagree.
CROSS JOIN LATERAL (
    SELECT
    {% for name in supplied if name != "below_detection" %}
        {{ "OR " if not loop.first }}c.{{ name }} IS NOT NULL AND c.{{ name }} IS DISTINCT FROM merged.{{ name }}
    {% endfor %}
    AS disagrees
) clash
WHERE ({{ supplied | of("i") }}) IS DISTINCT FROM ({{ supplied | of("c") }})
    AND ({{ dataset.names | of("merged") }}) IS DISTINCT FROM ({{ dataset.names | of("c") }});
ANALYZE changed;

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
