-- Each transformer's highest load in the year up to a date.
SELECT transformer.transformer_id, peak.max_load_pu
FROM core.transformers AS transformer
CROSS JOIN LATERAL (
    SELECT max(max_load_pu) AS max_load_pu
    FROM work.thermal_ageing
    WHERE transformer_id = transformer.transformer_id AND day BETWEEN %(as_of)s - 364 AND %(as_of)s
) AS peak
WHERE peak.max_load_pu IS NOT NULL
