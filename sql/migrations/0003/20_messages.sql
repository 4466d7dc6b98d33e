DO $$
DECLARE
    target text;
BEGIN
    FOREACH target IN ARRAY '{finding,verdict,test_due,transformer_life,maintenance_priority,supply_risk}'::text[] LOOP
        CALL work.add_column('mart.' || target, 'reason_message', 'text',
            'The reason''s catalogue key and arguments as JSON, from which gridhealth says it in other languages');
    END LOOP;
END $$;

CALL work.add_column('raw.alert', 'reason_message', 'text',
    'The reason''s catalogue key and arguments as JSON, from which gridhealth says it in other languages');

CREATE OR REPLACE VIEW mart.data_alert AS
SELECT
    a.alert_id, a.dataset, b.source, a.batch_id, a.asset_id, a.kind, a.column_names,
    a.kind IN ('held_column', 'held_removal') AS is_held,
    a.raised_at, a.reason, a.reason_pt, a.reason_message
FROM raw.alert a
JOIN raw.batch b USING (batch_id)
WHERE a.ended_at IS NULL AND a.dismissed_at IS NULL;
CALL work.copy_comments('raw.alert', 'mart.data_alert');
