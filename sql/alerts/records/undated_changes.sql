{% set id = dataset.key[0] %}
-- Ratings and voltages that a correction replaced, and that no version of the asset has any more.
SELECT * FROM (
{% for name in ratings %}
{{ "UNION ALL" if not loop.first }} (
    SELECT DISTINCT ON (h.{{ id }}) h.{{ id }} AS asset_id, '{{ name }}' AS "column", h.replaced_by_batch_id AS batch_id,
        format('%%s -> %%s', h.{{ name }}, c.{{ name }}) AS example
    FROM reviewed r
    JOIN {{ history }} h ON h.{{ id }} = r.asset_id
    JOIN {{ table }} c USING (row_key)
    WHERE h.{{ name }} <> c.{{ name }}
        AND NOT EXISTS (SELECT FROM {{ table }} WHERE {{ id }} = h.{{ id }} AND {{ name }} = h.{{ name }})
        -- To go back to an earlier value is to mend a slip.
        AND NOT EXISTS (
            SELECT FROM {{ history }}
            WHERE row_key = h.row_key AND {{ name }} = c.{{ name }} AND replaced_by_batch_id < h.replaced_by_batch_id
        )
    ORDER BY h.{{ id }}, h.replaced_by_batch_id DESC
)
{% endfor %}
) changes
ORDER BY 1, 2
