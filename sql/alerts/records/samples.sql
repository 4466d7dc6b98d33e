{% set columns = (["transformer_id", "sampled_at", "compartment", "laboratory", "below_detection", "batch_id"] + results) | names %}
-- The reviewed transformers' samples with a few before them, and those that the batches replaced.
WITH sample AS (
    SELECT {{ columns }}, NULL::bigint AS replaced_by_batch_id
    FROM reviewed r
    JOIN {{ table }} ON transformer_id = r.asset_id AND sampled_at >= r.since
    UNION ALL
    SELECT earlier.*, NULL
    FROM reviewed r
    CROSS JOIN LATERAL (
        SELECT {{ columns }} FROM {{ table }}
        WHERE transformer_id = r.asset_id AND sampled_at < r.since
        ORDER BY sampled_at DESC LIMIT 8
    ) earlier
    UNION ALL
    SELECT {{ columns }}, replaced_by_batch_id FROM {{ history }} WHERE replaced_by_batch_id = ANY (%(batch_ids)s::bigint[])
), ever_doubted AS (
    SELECT a.batch_id, d.asset_id AS transformer_id, d.observed_at AS sampled_at,
        bool_and(a.dismissed_at IS NOT NULL) AS is_accepted
    FROM raw.alert a
    JOIN raw.doubted_record d USING (alert_id)
    WHERE a.kind IN ('swapped_columns', 'wrong_scale', 'implausible_value')
    GROUP BY 1, 2, 3
), treatment AS (
    -- An order may be closed some days after the work, so those days are a series of their own.
    SELECT transformer_id, array_agg(edge ORDER BY edge) AS edges
    FROM core.work_orders, unnest(ARRAY[closed_at - interval '7 days', closed_at]) AS edge
    WHERE kind = 'oil_treatment' AND transformer_id IN (SELECT asset_id FROM reviewed)
    GROUP BY transformer_id
)
SELECT transformer_id AS asset_id, sampled_at AS observed_at, compartment, coalesce(laboratory, '') AS laboratory, origin,
    coalesce(replaced_by_batch_id, batch_id) AS batch_id,
    replaced_by_batch_id IS NOT NULL AS is_replaced,
    coalesce(is_accepted, false) AS is_accepted,
    dense_rank() OVER (ORDER BY transformer_id, compartment, width_bucket(sampled_at, edges)) AS series
    {% for name in results %}
    , CASE WHEN below_detection IS NULL OR '{{ name }}' <> ALL (string_to_array(below_detection, ' '))
        THEN {{ name }} END AS {{ name }}
    {% endfor %}
FROM sample
JOIN raw.batch USING (batch_id)
LEFT JOIN ever_doubted USING (batch_id, transformer_id, sampled_at)
LEFT JOIN treatment USING (transformer_id)
WHERE replaced_by_batch_id IS NULL OR is_accepted IS NOT FALSE
ORDER BY transformer_id, sampled_at, compartment, sample.batch_id
