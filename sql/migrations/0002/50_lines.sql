CALL work.add_column('core.lines', 'retired_on', 'date', 'Day it left service');
CALL work.add_column('mart.line_forecast', 'main_cause', 'text', 'The commonest group of causes among its own failures; NULL if none is on record');
CALL work.add_column('mart.line_forecast', 'main_cause_failures', 'integer', 'Its failures from that cause');

COMMENT ON COLUMN mart.dim_asset.retired_on IS 'Day a transformer or line left service';
COMMENT ON COLUMN mart.line_model_history.model IS 'published (gamma GLM of log days) or forecast (log of the mean days between failures)';
COMMENT ON COLUMN mart.line_model_history.term IS 'intercept; voltage_kv, length_km, environment or third_party (published); log_voltage_kv, log_length_km (of the length plus 10 km), shape or frailty_variance (forecast)';
COMMENT ON COLUMN mart.line_model.model IS NULL;
COMMENT ON COLUMN mart.line_model.term IS NULL;
CALL work.copy_comments('mart.line_model_history', 'mart.line_model');
