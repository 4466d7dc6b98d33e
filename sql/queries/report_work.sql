-- The findings that call for work, the first due first.
SELECT
    f.transformer_id, r.provenance, a.substation, f.verdict, f.verdict_pt, f.mode, f.mode_pt,
    f.remedy, f.remedy_pt, f.due_on, f.needs_outage, f.reason, f.reason_pt
FROM mart.finding f
JOIN mart.transformer_reliability r USING (transformer_id)
LEFT JOIN mart.dim_asset a ON a.asset_id = f.transformer_id
WHERE f.verdict = ANY(%(verdicts)s)
ORDER BY array_position(%(verdicts)s, f.verdict), f.due_on, r.priority
