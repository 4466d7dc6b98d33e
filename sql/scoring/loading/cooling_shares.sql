-- The transformers whose cooling fell short on their last day of readings, with the share of their rating left.
SELECT transformer_id, newest.cooling_share
FROM core.transformers AS transformer
CROSS JOIN LATERAL (
    SELECT available_cooling_share AS cooling_share
    FROM work.thermal_ageing
    WHERE transformer_id = transformer.transformer_id AND day <= %(as_of)s
    ORDER BY day DESC
    LIMIT 1
) AS newest
WHERE newest.cooling_share < 1
