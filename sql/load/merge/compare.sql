{% import "macros.sql" as m with context %}
-- Incoming rows whose key is in core with other values: each corrects its row, or is held back.
-- Gives how many values of each column they would clear. The columns `kept` are not cleared.
DROP TABLE IF EXISTS pg_temp.changed;
CREATE TEMP TABLE changed ON COMMIT DROP AS
SELECT merged.*, {{ lineage | of("i") }}{{ ", i.row_key" if not natural }},
    {{ "merged.%s <> c.%s" % (dataset.asset, dataset.asset) if dataset.asset else "false" }} AS moved,
    array_remove(ARRAY[
        {% for name in supplied if name != "below_detection" %}
        CASE WHEN i.{{ name }} IS NULL AND c.{{ name }} IS DISTINCT FROM merged.{{ name }}
            THEN '{{ name }}' END{{ "," if not loop.last }}
        {% endfor %}
    ], NULL) AS cleared,
    b.priority IS NULL AND %(priority)s IS NOT NULL AND clash.disagrees AS overwritten_manual_rows,
    -- A row let out of quarantine does not replace one that came after it.
    (c.batch_id, c.source_row) > (i.batch_id, i.source_row)
    OR NOT %(forced)s AND (
        coalesce(greatest({{ m.priority("b") }}, earlier.priority) > %(priority)s, false) AND clash.disagrees
        -- Only the origin of a correction can take it back.
        OR b.origin <> %(origin)s AND earlier.had_these_values AND NOT %(is_whole_truth)s
        {% if dataset.is_versioned and "valid_from" in supplied %}
            -- To date a change is to give the version before it its old values back.
            AND i.position NOT IN (
                SELECT one.position FROM incoming one JOIN incoming later USING ({{ dataset.key[0] }})
                WHERE later.valid_from > {{ m.start("one") }}
            )
        {% endif %}
    ) AS held
FROM unlike i
JOIN {{ table }} c ON {{ m.same_key("c", "i") }}
JOIN raw.batch b ON b.batch_id = c.batch_id
CROSS JOIN LATERAL (
    SELECT max({{ m.priority("hb") }}) AS priority,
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
-- A blank clears a value only where it can be nobody else's, and never stands for a bad cell.
CROSS JOIN LATERAL (
    SELECT (%(forced)s OR %(is_whole_truth)s OR b.origin = %(origin)s AND NOT earlier.had_other_origin)
        AND i.position NOT IN (SELECT unnest(%(with_bad_cells)s::bigint[])) AS clears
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
                CASE WHEN {{ "blank.clears OR " if result not in kept }}i.{{ result }} IS NOT NULL THEN i.below_detection ELSE c.below_detection END
                {% else %}
                c.below_detection
                {% endif %}
                , ' ')) THEN '{{ result }}' END
            {% endfor %}
        ), '')
        {% elif name in kept %}
        coalesce(i.{{ name }}, c.{{ name }})
        {% elif name in supplied and dataset.is_versioned and name not in retirement %}
        -- In a dated row a blank means "as before".
        CASE WHEN blank.clears AND ({{ "i.valid_from IS NULL" if "valid_from" in supplied else "true" }} OR %(forced)s OR %(is_whole_truth)s)
            THEN {{ m.or_default("i", name) }} ELSE coalesce(i.{{ name }}, c.{{ name }}) END
        {% elif name in supplied %}
        CASE WHEN blank.clears THEN {{ m.or_default("i", name) }} ELSE coalesce(i.{{ name }}, c.{{ name }}) END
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
WHERE NOT i.is_new AND ({{ dataset.names | of("merged") }}) IS DISTINCT FROM ({{ dataset.names | of("c") }});
ANALYZE changed;

SELECT name, count(*) FROM changed, unnest(cleared) AS name WHERE NOT held GROUP BY name
