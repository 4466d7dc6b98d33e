SELECT f.*, v.provenance, v.verdict AS transformer_verdict
FROM mart.finding f
JOIN mart.verdict v USING (transformer_id)
WHERE f.verdict = ANY (%(verdicts)s)
ORDER BY f.due_on, transformer_id, f.mode
