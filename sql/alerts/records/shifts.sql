-- The recent shifts of the newest date scored. One that has an alert already keeps that alert's batch
-- and day. Another takes the batch of its laboratory's first sample since.
SELECT s.dataset, s.laboratory, s.quantity, s.since, s.factor, s.transformers, s.is_allowed_for,
    coalesce(known.since, s.since) AS first_since,
    coalesce(known.batch_id, sample.batch_id) AS batch_id
FROM mart.laboratory_shift s
LEFT JOIN LATERAL (
    SELECT batch_id, since FROM raw.alert a
    WHERE (a.laboratory, a.column_names) = (s.laboratory, s.quantity) AND abs(a.since - s.since) <= %(same_days)s
    ORDER BY abs(a.since - s.since), alert_id
    LIMIT 1
) known ON true
LEFT JOIN LATERAL (
    SELECT batch_id FROM (
        SELECT batch_id, sampled_at, laboratory FROM core.chromatography WHERE s.dataset = 'chromatography'
        UNION ALL
        SELECT batch_id, sampled_at, laboratory FROM core.oil_tests WHERE s.dataset = 'oil_tests'
    ) samples
    WHERE known.batch_id IS NULL AND coalesce(laboratory, '') = s.laboratory AND sampled_at >= s.since
    ORDER BY sampled_at, batch_id
    LIMIT 1
) sample ON true
WHERE s.as_of - s.since <= %(recent_days)s AND coalesce(known.batch_id, sample.batch_id) IS NOT NULL
ORDER BY s.since, s.laboratory, s.quantity
