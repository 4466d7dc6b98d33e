-- Gas samples of some transformers. Of a monitor's readings, one stands for each day of the
-- last 90 and for each week before: the worst by status, then by fault gas. The newest is always kept.
WITH samples AS (
    SELECT
        g.*,
        row_number() OVER (
            PARTITION BY transformer_id, compartment ORDER BY sampled_at DESC, laboratory
        ) AS recency,
        row_number() OVER (
            PARTITION BY transformer_id, compartment, smoothed,
                CASE WHEN day > r.as_of - 90 THEN day ELSE date_trunc('week', day)::date END
            ORDER BY
                ieee_status DESC NULLS LAST,
                coalesce(h2_ppm, 0) + coalesce(ch4_ppm, 0) + coalesce(c2h2_ppm, 0)
                    + coalesce(c2h4_ppm, 0) + coalesce(c2h6_ppm, 0) DESC,
                sampled_at DESC
        ) AS place_in_period
    FROM mart.gas_diagnosis g
    JOIN (SELECT max(as_of) AS as_of FROM mart.score_run) r ON g.day <= r.as_of
    WHERE transformer_id = ANY(%(ids)s)
)
SELECT
    transformer_id, day, compartment, below_detection,
    h2_ppm, ch4_ppm, c2h2_ppm, c2h4_ppm, c2h6_ppm, co_ppm, co2_ppm,
    h2_p90_ppm, ch4_p90_ppm, c2h2_p90_ppm, c2h4_p90_ppm, c2h6_p90_ppm, co_p90_ppm, co2_p90_ppm,
    h2_p95_ppm, ch4_p95_ppm, c2h2_p95_ppm, c2h4_p95_ppm, c2h6_p95_ppm, co_p95_ppm, co2_p95_ppm,
    pentagon_x, pentagon_y,
    duval_triangle, duval_pentagon, iec_ratio, rogers, fault, second_fault, fault_confidence,
    duval_triangle_2, duval_triangle_3, duval_triangle_4, duval_triangle_5, duval_pentagon_2,
    ieee_status, stray_gassing, paper_sign, tap_changer_leak, tap_changer_fault, tap_changer_worsening,
    coalesce(day < a.commissioned_on, false) OR EXISTS (
        SELECT FROM mart.doubted_record d
        WHERE (d.dataset, d.asset_id, d.observed_at, d.compartment)
            = ('chromatography', s.transformer_id, s.sampled_at, s.compartment)
            AND coalesce(d.laboratory = coalesce(s.laboratory, ''), true)
            AND (d.kind = 'implausible_date' OR d.column_names ~ '(h2|ch4|c2h.)_ppm')
    ) AS is_set_aside
FROM samples s
LEFT JOIN mart.dim_asset a ON a.asset_id = s.transformer_id
WHERE NOT smoothed OR place_in_period = 1 OR recency = 1
ORDER BY transformer_id, recency DESC
