-- Adds what the newest date advises, for each transformer whose advice differs from its last entry.
-- With no finding, the day of the next sample is no change of advice.
WITH other AS (
    SELECT f.transformer_id, string_agg(concat_ws(' ', f.mode, f.verdict, f.due_on), '; ' ORDER BY f.mode) AS findings
    FROM mart.finding f
    JOIN mart.verdict v USING (transformer_id)
    WHERE f.mode <> v.mode AND (f.verdict <> 'watch' OR f.status = 'overridden')
    GROUP BY 1
), advice AS (
    SELECT v.*, f.status, other.findings AS other_findings
    FROM mart.verdict v
    LEFT JOIN mart.finding f USING (transformer_id, mode)
    LEFT JOIN other USING (transformer_id)
    WHERE v.as_of = %(as_of)s
)
INSERT INTO mart.advice_log (
    issued_at, as_of, transformer_id, verdict, rules_verdict, mode, remedy, due_on, case_id, status, other_findings, reason, reason_pt
)
SELECT now(), a.as_of, a.transformer_id, a.verdict, a.rules_verdict, a.mode, a.remedy, a.due_on, a.case_id, a.status,
    a.other_findings, a.reason, a.reason_pt
FROM advice a
LEFT JOIN LATERAL (
    SELECT * FROM mart.advice_log WHERE transformer_id = a.transformer_id ORDER BY advice_id DESC LIMIT 1
) AS last ON true
WHERE (a.verdict, a.rules_verdict, a.mode, a.remedy, a.case_id, a.status, a.other_findings)
        IS DISTINCT FROM (last.verdict, last.rules_verdict, last.mode, last.remedy, last.case_id, last.status, last.other_findings)
    OR a.mode IS NOT NULL AND a.due_on <> last.due_on
ORDER BY a.transformer_id
