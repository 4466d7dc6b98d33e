-- The decisions that fell on no case on the newest date scored.
SELECT d.batch_id, b.origin, d.source_row, d.transformer_id, d.decided_at, d.decided_at::date AS day, d.decision, d.decided_by,
    d.mode, d.case_id
FROM mart.case_decision c
JOIN core.decisions d USING (transformer_id, decided_at, decision)
JOIN raw.batch b USING (batch_id)
WHERE c.case_id IS NULL AND (c.given_mode, c.given_case_id) IS NOT DISTINCT FROM (d.mode, d.case_id)
ORDER BY d.batch_id, d.source_row
