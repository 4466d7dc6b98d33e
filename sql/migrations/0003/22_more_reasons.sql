CALL work.add_column('mart.gas_diagnosis', 'reason_pt', 'text', 'The reason in Portuguese');
CALL work.add_column('mart.evidence', 'reason_pt', 'text', 'The reason in Portuguese');
CALL work.add_column('mart.life_model', 'reason_pt', 'text', 'The reason in Portuguese');
CALL work.add_column('mart.evidence', 'reason_message', 'text',
    'The reason''s catalogue key and arguments as JSON, from which gridhealth says it in other languages; NULL if it has only English and Portuguese');
CALL work.add_column('mart.life_model', 'reason_message', 'text',
    'The reason''s catalogue key and arguments as JSON, from which gridhealth says it in other languages');
CALL work.add_column('mart.backtest', 'reason_pt', 'text', 'The reason in Portuguese');
