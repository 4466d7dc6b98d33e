CALL work.add_column('mart.transformer_life', 'cohort_hazard_ratio', 'double precision', 'Its cohort''s hazard of wear over that of life_model''s lifetime; 1 where no cohort is shown to differ');
CALL work.add_column('mart.life_cohorts', 'cohort_hazard_ratio', 'double precision', 'The mean of its transformers'' cohort_hazard_ratio, the retired too');
CALL work.add_column('mart.transformer_life', 'thermal_ageing_grade', 'text', 'A to E, by the share of the paper''s life that is used; NULL if unknown');
CALL work.add_column('mart.transformer_life', 'harmonic_loading_grade', 'text', 'A to E, by the load loss that harmonics add; NULL if unknown');
CALL work.add_column('mart.transformer_life', 'extended_health_index', 'double precision', 'The health index with those two factors, at weights of ours; NULL with neither, or where it would show good health on too little');
CALL work.add_column('mart.transformer_life', 'extended_coverage', 'double precision', 'The share of the extended index''s weight that is known, 0 to 1');

-- Each attribute's newest value, while the source that gave it still keeps that attribute. The life
-- score reads this, since mart.asset_attribute is refreshed only after scoring.
CREATE VIEW work.attribute AS
SELECT asset_id, name, value
FROM (
    SELECT DISTINCT ON (asset_id, name) asset_id, name, value
    FROM work.attribute_change
    JOIN raw.batch b USING (batch_id)
    JOIN (
        SELECT DISTINCT ON (source) source, attributes FROM raw.batch
        WHERE status = 'loaded' AND dataset IN ('transformers', 'lines', 'network_components')
        ORDER BY source, batch_id DESC
    ) newest USING (source)
    WHERE b.priority IS NULL OR name = ANY (newest.attributes)
    ORDER BY asset_id, name, batch_id DESC
) attribute
WHERE value IS NOT NULL;
