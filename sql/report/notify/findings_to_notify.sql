SELECT c.*, v.provenance, v.verdict AS transformer_verdict
FROM mart.cases c
JOIN mart.verdict v USING (transformer_id)
WHERE c.status <> 'closed' AND c.verdict = ANY (%(verdicts)s)
ORDER BY c.due_on, transformer_id, c.mode
