{% set results = dataset.names | reject("in", ["transformer_id", "sampled_at", "compartment", "laboratory", "record_id", "below_detection"]) | list %}
{% macro result_bits(but=()) -%}
({% for name in results %}{{ " | " if not loop.first }}{{ 0 if name in but else "((%s IS NOT NULL)::int << %d)" % (name, loop.index0) }}{% endfor %})
{%- endmacro %}
{% macro measured(from_years, to_years) -%}
bit_or({{ result_bits(but=("furfural_ppm", "paper_dp")) }}) FILTER (
    WHERE sampled_at BETWEEN %(first)s - interval '{{ from_years }} years' AND %(first)s - interval '{{ to_years }} years'
)
{%- endmacro %}
{% set is_asked = "transformer_id = ANY (%(ids)s)" if has_ids else "true" %}
-- A dataset in key order, so that no score depends on the order of loading.
{% if "sampled_at" in dataset.names %}
-- No score of the date `first`, or of a later one, looks at a sample from over eight years before
-- if its laboratory has regularly measured the same things since. Paper's results always count, and
-- so does the whole history of a transformer with a sample in doubt.
WITH regular AS MATERIALIZED (
    SELECT transformer_id, compartment, coalesce(laboratory, '') AS laboratory, in_service_since,
        {{ measured(2, 0) }} & {{ measured(4.5, 2.5) }} & {{ measured(7, 5) }} AS result_bits
    FROM {{ table }}
    JOIN (
        SELECT transformer_id, coalesce(commissioned_on + 1, '-infinity') AS in_service_since
        FROM core.transformers
        WHERE transformer_id NOT IN (SELECT asset_id FROM mart.doubted_record WHERE dataset = '{{ dataset.name }}')
    ) undoubted USING (transformer_id)
    WHERE {{ is_asked }} AND sampled_at > %(first)s - interval '7 years'
    GROUP BY 1, 2, 3, 4
)
{% endif %}
SELECT {{ dataset.names | names }}
FROM {{ table }} r
WHERE {{ is_asked }}
{% if "sampled_at" in dataset.names %}
    AND NOT EXISTS (
        SELECT FROM regular
        WHERE (transformer_id, compartment, laboratory) = (r.transformer_id, r.compartment, coalesce(r.laboratory, ''))
            AND r.sampled_at BETWEEN in_service_since AND %(first)s - interval '8 years'
            AND {{ result_bits() }} & ~result_bits = 0
    )
{% endif %}
ORDER BY {{ (dataset.key + (dataset.record_key or ())) | unique | names }}
