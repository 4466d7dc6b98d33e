-- Two laboratories can report on one instant, and a doubt about one is none about the other.
CALL work.add_column('raw.doubted_record', 'laboratory', 'text',
    'A sample''s laboratory, empty if it names none; NULL where the doubt is of every record of that time');
CREATE OR REPLACE VIEW mart.doubted_record AS
SELECT alert_id, a.dataset, r.asset_id, r.observed_at, r.compartment, a.kind, a.column_names, r.laboratory
FROM mart.data_alert a
JOIN raw.doubted_record r USING (alert_id);
CALL work.copy_comments('raw.doubted_record', 'mart.doubted_record');

-- What the sensors read on a day, even where the thermal model could make nothing of it.
ALTER TABLE work.thermal_ageing
    ADD COLUMN measured_top_oil_c double precision,
    ADD COLUMN impossible_load_pu double precision;

-- The verdict used to set aside samples of zeros by itself, and now leaves that to the alerts. This
-- doubts those already loaded. The next run judges them again, as it does every open alert.
WITH empty AS (
    SELECT batch_id, transformer_id, sampled_at, compartment, laboratory
    FROM core.chromatography s
    WHERE co2_ppm IS NOT NULL
        AND greatest(h2_ppm, ch4_ppm, c2h2_ppm, c2h4_ppm, c2h6_ppm, co_ppm, co2_ppm) < 0.2
        AND NOT EXISTS (
            SELECT FROM raw.doubted_record r WHERE (r.asset_id, r.observed_at) = (s.transformer_id, s.sampled_at)
        )
), raised AS (
    INSERT INTO raw.alert (batch_id, dataset, subject, kind, column_names, is_of_whole_batch, reason, reason_pt)
    SELECT DISTINCT batch_id, 'chromatography', md5('zeros'), 'implausible_value',
        'h2_ppm ch4_ppm c2h2_ppm c2h4_ppm c2h6_ppm co_ppm co2_ppm o2_ppm n2_ppm', false,
        'There is less gas than any oil holds. Load it again corrected',
        'Há menos gás do que em qualquer óleo. Carregue-o de novo, corrigido'
    FROM empty
    RETURNING alert_id, batch_id
)
INSERT INTO raw.doubted_record (alert_id, asset_id, observed_at, compartment, laboratory)
SELECT alert_id, transformer_id, sampled_at, compartment, coalesce(laboratory, '')
FROM empty
JOIN raised USING (batch_id);
