-- Each transformer's most urgent finding among some verdicts. `order` is every verdict, by urgency.
WITH leading_finding AS (
    SELECT DISTINCT ON (transformer_id) *, array_position(%(order)s, verdict) AS place
    FROM mart.finding
    WHERE verdict = ANY(%(verdicts)s)
    ORDER BY transformer_id, place DESC, due_on, mode
)
SELECT
    f.transformer_id, r.provenance, a.substation, f.verdict, f.mode,
    f.remedy, f.due_on, f.needs_outage, f.reason, f.reason_pt, f.reason_message,
    nullif(v.verdict, f.verdict) AS overall_verdict
FROM leading_finding f
JOIN mart.verdict v USING (transformer_id)
JOIN mart.transformer_reliability r USING (transformer_id)
LEFT JOIN mart.dim_asset a ON a.asset_id = f.transformer_id
ORDER BY f.place DESC, f.due_on, r.priority
