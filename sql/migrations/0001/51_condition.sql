-- One row per transformer, technique and scoring date: the grade of its newest result, and why.
CREATE TABLE mart.evidence_history (
    as_of date NOT NULL,  -- The date scored
    transformer_id text NOT NULL,  -- The transformer
    technique text NOT NULL,  -- One of the 14 techniques
    status text NOT NULL,  -- current, expired or missing
    grade text,  -- A (best) to E; NULL unless current
    observed_at timestamptz,  -- When the result was obtained; NULL if missing
    reason text NOT NULL,  -- The value, the limit and the date, or why there is no grade
    PRIMARY KEY (as_of, transformer_id, technique)
);
CREATE INDEX ON mart.evidence_history (transformer_id, as_of);
CALL work.expose_newest('evidence');

-- One row per transformer in service and scoring date: its reliability, and what to do.
CREATE TABLE mart.transformer_reliability_history (
    as_of date NOT NULL,  -- The date scored
    transformer_id text NOT NULL,  -- The transformer
    provenance text NOT NULL,  -- own, published or synthetic
    published_reliability double precision,  -- The score of Dias's network as published, 0.2 to 1; NULL with no evidence
    published_class text,  -- Its class, A+ (best) to E-
    reliability double precision,  -- Condition score, 0.2 to 1, with no time horizon; NULL with no evidence
    reliability_class text NOT NULL,  -- A+ (best) to E-, or unassessed
    reliability_low double precision NOT NULL,  -- The score if every missing test showed E
    reliability_high double precision NOT NULL,  -- The score if every missing test showed A
    evidence_share double precision NOT NULL,  -- Share of the 14 techniques with a current grade, 0 to 1
    dangerous boolean NOT NULL,  -- Has a gas fault that is active or still gassing, or an E in gas, paper or a dielectric test
    criticality text NOT NULL,  -- very low, low, considerable, high, very high or unassessed
    criticality_pt text NOT NULL,  -- The criticality in Portuguese
    priority integer NOT NULL,  -- Place in the queue for attention; 1 is first
    action text NOT NULL,  -- plan outage, investigate urgently, test first, watch or operate normally
    action_pt text NOT NULL,  -- The action in Portuguese
    next_test text,  -- The missing technique that would tell most; NULL if none is missing
    reason text NOT NULL,  -- Why, in short
    PRIMARY KEY (as_of, transformer_id)
);
CREATE INDEX ON mart.transformer_reliability_history (transformer_id, as_of);
CALL work.expose_newest('transformer_reliability');

-- One row per assessed transformer, inner node of the network and scoring date: its likely grade.
CREATE TABLE mart.subsystem_reliability_history (
    as_of date NOT NULL,  -- The date scored
    transformer_id text NOT NULL,  -- The transformer
    node text NOT NULL,  -- The subsystem
    probability_a double precision NOT NULL,  -- Probability of grade A, 0 to 1
    probability_b double precision NOT NULL,  -- Probability of grade B, 0 to 1
    probability_c double precision NOT NULL,  -- Probability of grade C, 0 to 1
    probability_d double precision NOT NULL,  -- Probability of grade D, 0 to 1
    probability_e double precision NOT NULL,  -- Probability of grade E, 0 to 1
    evidence_share double precision NOT NULL,  -- Share of its techniques with a current grade; at 0 the probabilities are only the fleet's
    PRIMARY KEY (as_of, transformer_id, node)
);
CREATE INDEX ON mart.subsystem_reliability_history (transformer_id, as_of);
CALL work.expose_newest('subsystem_reliability');

-- One row per dissolved gas sample: its diagnosis, from that sample and the ones before it.
CREATE TABLE mart.gas_diagnosis (
    transformer_id text NOT NULL,  -- The transformer
    day date NOT NULL,  -- The local date of the sample
    sampled_at timestamptz NOT NULL,  -- When the sample was drawn
    compartment text NOT NULL,  -- main or tap_changer; only main is diagnosed
    laboratory text,  -- The laboratory or monitor
    h2_ppm double precision,  -- Hydrogen as reported, ppm
    ch4_ppm double precision,  -- Methane as reported, ppm
    c2h2_ppm double precision,  -- Acetylene as reported, ppm
    c2h4_ppm double precision,  -- Ethylene as reported, ppm
    c2h6_ppm double precision,  -- Ethane as reported, ppm
    co_ppm double precision,  -- Carbon monoxide as reported, ppm
    co2_ppm double precision,  -- Carbon dioxide as reported, ppm
    below_detection text,  -- The gas columns that hold a detection limit, not an amount
    tdcg_ppm double precision,  -- Total of the combustible gases detected, ppm
    smoothed boolean NOT NULL,  -- A monitor's reading, judged together with its neighbours
    duval_triangle text,  -- Zone of Duval triangle 1: PD, D1, D2, DT, T1, T2, T3 or none
    duval_pentagon text,  -- Zone of Duval pentagon 1: PD, D1, D2, T1, T2, T3, S or none
    iec_ratio text,  -- IEC 60599 ratios: PD, D1, D2, T1, T2, T3, undetermined or none
    rogers text,  -- Rogers ratios: normal, PD, D2, T1, T2, T3, undetermined or none
    fault text,  -- The methods combined: PD, D1, D2, T1, T2, T3, undetermined, or none where gases are low
    active_fault boolean NOT NULL,  -- A fault with rising acetylene, or a D1, D2 or T3 at status 3 not shown to have stopped
    ieee_status integer,  -- IEEE C57.104-2019 status, 1 (normal) to 3; mineral oil only
    rising_gases text,  -- The gases over their limit of change or of rate, separated by spaces
    next_sample_due date,  -- When to sample again
    action text,  -- operate normally, exercise caution, plan outage or consider removal
    action_pt text,  -- The action in Portuguese
    reason text NOT NULL,  -- The gases and limits behind the status, or why there is none
    h2_rate_ppm_year double precision,  -- Hydrogen's least-squares trend, ppm a year
    ch4_rate_ppm_year double precision,  -- Methane's least-squares trend, ppm a year
    c2h2_rate_ppm_year double precision,  -- Acetylene's least-squares trend, ppm a year
    c2h4_rate_ppm_year double precision,  -- Ethylene's least-squares trend, ppm a year
    c2h6_rate_ppm_year double precision,  -- Ethane's least-squares trend, ppm a year
    co_rate_ppm_year double precision,  -- Carbon monoxide's least-squares trend, ppm a year
    co2_rate_ppm_year double precision,  -- Carbon dioxide's least-squares trend, ppm a year
    tdcg_rate_ppm_day double precision,  -- Change of the total since the previous sample, ppm a day
    h2_p90_ppm double precision,  -- IEEE 90th percentile of hydrogen for this sample, ppm
    ch4_p90_ppm double precision,  -- IEEE 90th percentile of methane for this sample, ppm
    c2h2_p90_ppm double precision,  -- IEEE 90th percentile of acetylene for this sample, ppm
    c2h4_p90_ppm double precision,  -- IEEE 90th percentile of ethylene for this sample, ppm
    c2h6_p90_ppm double precision,  -- IEEE 90th percentile of ethane for this sample, ppm
    co_p90_ppm double precision,  -- IEEE 90th percentile of carbon monoxide for this sample, ppm
    co2_p90_ppm double precision,  -- IEEE 90th percentile of carbon dioxide for this sample, ppm
    h2_p95_ppm double precision,  -- IEEE 95th percentile of hydrogen for this sample, ppm
    ch4_p95_ppm double precision,  -- IEEE 95th percentile of methane for this sample, ppm
    c2h2_p95_ppm double precision,  -- IEEE 95th percentile of acetylene for this sample, ppm
    c2h4_p95_ppm double precision,  -- IEEE 95th percentile of ethylene for this sample, ppm
    c2h6_p95_ppm double precision,  -- IEEE 95th percentile of ethane for this sample, ppm
    co_p95_ppm double precision,  -- IEEE 95th percentile of carbon monoxide for this sample, ppm
    co2_p95_ppm double precision,  -- IEEE 95th percentile of carbon dioxide for this sample, ppm
    triangle_ch4_pct double precision,  -- Methane's share in the triangle, %
    triangle_c2h4_pct double precision,  -- Ethylene's share in the triangle, %
    triangle_c2h2_pct double precision,  -- Acetylene's share in the triangle, %
    pentagon_x double precision,  -- The point in the pentagon, to the right, %
    pentagon_y double precision  -- The point in the pentagon, upwards, %
);
CREATE INDEX ON mart.gas_diagnosis (transformer_id, day);
CALL work.keep_series('gas_diagnosis');

-- One row per scoring date and gas sample drawn by then: its diagnosis.
CREATE VIEW mart.gas_diagnosis_history AS
SELECT
    dates.as_of,  -- The date scored
    samples.*
FROM mart.score_run AS dates
JOIN mart.gas_diagnosis AS samples ON samples.day <= dates.as_of;
CALL work.copy_comments('mart.gas_diagnosis', 'mart.gas_diagnosis_history');
