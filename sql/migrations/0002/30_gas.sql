CALL work.add_column('core.transformers', 'tap_changer_type', 'text', 'How the tap changer switches, which decides what gas is normal in its oil');

CALL work.add_column('mart.gas_diagnosis', 'second_fault', 'text', 'The next likeliest fault; where `fault` is none but a gas is over half its limit, the likeliest. Mineral oil only');
CALL work.add_column('mart.gas_diagnosis', 'fault_confidence', 'double precision', 'The chance, 0 to 1, that `fault` is the right name, given that there is a fault. Mineral oil only');
CALL work.add_column('mart.gas_diagnosis', 'high_gases', 'text', 'The gases over their 90th percentile, separated by spaces');
CALL work.add_column('mart.gas_diagnosis', 'duval_triangle_2', 'text', 'Zone of Duval triangle 2, for a tap changer that arcs in oil: N, D1, X1, X3, T2, T3 or none');
CALL work.add_column('mart.gas_diagnosis', 'duval_triangle_3', 'text', 'Zone of Duval triangle 3, for an ester or silicone: PD, D1, D2, DT, T1, T2, T3 or none');
CALL work.add_column('mart.gas_diagnosis', 'duval_triangle_4', 'text', 'Zone of Duval triangle 4, after PD, T1 or T2: PD, S (stray gassing), O (under 250 °C), C (paper may be charring), ND (no answer) or none');
CALL work.add_column('mart.gas_diagnosis', 'duval_triangle_5', 'text', 'Zone of Duval triangle 5, after T2 or T3: PD, S, O, C, T2, T3, ND or none');
CALL work.add_column('mart.gas_diagnosis', 'duval_pentagon_2', 'text', 'Zone of Duval pentagon 2: PD, D1, D2, S, O, C, T3-H (in the oil only) or none');
CALL work.add_column('mart.gas_diagnosis', 'stray_gassing', 'boolean', 'The named fault has the pattern of gas that the fluid makes with no fault');
CALL work.add_column('mart.gas_diagnosis', 'co2_co_ratio', 'double precision', 'Carbon dioxide over carbon monoxide');
CALL work.add_column('mart.gas_diagnosis', 'paper_sign', 'text', 'Paper in the fault: involved or possible; or overheated, with no fault needed');
CALL work.add_column('mart.gas_diagnosis', 'tap_changer_leak', 'boolean', 'The main tank''s acetylene looks like that of oil leaking from the tap changer');
CALL work.add_column('mart.gas_diagnosis', 'tap_changer_fault', 'text', 'For a tap changer''s sample: none, arcing, overheating, coking or undetermined');
CALL work.add_column('mart.gas_diagnosis', 'tap_changer_worsening', 'boolean', 'The tap changer''s gas has worsened against its own samples of the last five years');

COMMENT ON COLUMN mart.gas_diagnosis.compartment IS 'main or tap_changer';
COMMENT ON COLUMN mart.gas_diagnosis.ieee_status IS 'IEEE C57.104-2019 status, 1 (normal) to 3; an ester or silicone is held against its own limits';
COMMENT ON COLUMN mart.gas_diagnosis_history.compartment IS NULL;
COMMENT ON COLUMN mart.gas_diagnosis_history.ieee_status IS NULL;
CALL work.copy_comments('mart.gas_diagnosis', 'mart.gas_diagnosis_history');
