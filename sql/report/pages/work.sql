-- Each transformer's gravest finding among some verdicts, the first due first.
WITH leading_finding AS (
    SELECT DISTINCT ON (transformer_id) *, array_position(%(verdicts)s, verdict) AS place
    FROM mart.finding
    WHERE verdict = ANY(%(verdicts)s)
    ORDER BY transformer_id, place, due_on, mode
)
SELECT
    f.transformer_id, r.provenance, a.substation, f.verdict, f.verdict_pt, f.mode,
    f.remedy, f.remedy_pt, f.due_on, f.needs_outage, f.reason, f.reason_pt,
    nullif(v.verdict, f.verdict) AS graver_verdict
FROM leading_finding f
JOIN mart.verdict v USING (transformer_id)
JOIN mart.transformer_reliability r USING (transformer_id)
LEFT JOIN mart.dim_asset a ON a.asset_id = f.transformer_id
ORDER BY f.place, f.due_on, r.priority
