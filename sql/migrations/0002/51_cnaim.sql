CALL work.add_column('mart.transformer_life', 'cnaim_health_score', 'double precision', 'Health score by Ofgem''s CNAIM v2.1, from 0.5 (new) to 10; NULL with no commissioning date');
CALL work.add_column('mart.transformer_life', 'cnaim_band', 'text', 'Its band, from HI1 (best) to HI5');
CALL work.add_column('mart.transformer_life', 'cnaim_failure_probability_1y', 'double precision', 'CNAIM''s yearly probability of failure. It counts lesser failures too, so it is no match for failure_probability_1y');
CALL work.add_column('mart.transformer_life', 'cnaim_defaults', 'text', 'The inputs of CNAIM that took defaults, separated by commas');
