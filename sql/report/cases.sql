-- The newest date's cases, the overdue first, each with the work that is planned for it.
SELECT c.*, a.substation, v.service_state, CASE WHEN is_overdue THEN c.as_of - c.due_on END AS days_overdue,
    (
        SELECT string_agg(order_id, ', ' ORDER BY order_id) FROM mart.planned_work w
        WHERE (w.transformer_id, w.case_id) = (c.transformer_id, c.case_id)
    ) AS planned_work
FROM mart.cases c
JOIN mart.verdict v USING (transformer_id)
LEFT JOIN mart.dim_asset a ON a.asset_id = c.transformer_id
WHERE c.status <> 'closed' OR %(with_closed)s
ORDER BY c.status = 'closed', is_overdue DESC, c.urgency DESC, c.due_on, c.closed_on DESC, c.case_id
