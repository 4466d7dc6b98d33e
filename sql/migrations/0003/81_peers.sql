CALL work.add_column('raw.alert', 'laboratory', 'text', 'The laboratory of a laboratory_shift; empty for samples that name none');
CALL work.add_column('raw.alert', 'since', 'date', 'The day of a laboratory_shift, as it was first found');

-- One row per step in a laboratory's results, and scoring date.
CREATE TABLE mart.laboratory_shift_history (
    as_of date NOT NULL,  -- The date scored
    dataset text NOT NULL,  -- chromatography or oil_tests
    laboratory text NOT NULL,  -- The laboratory; empty for the samples that name none
    quantity text NOT NULL,  -- The dataset's column that stepped
    since date NOT NULL,  -- The day of the first sample at the new level
    factor double precision NOT NULL,  -- The new level over the old, beyond the fleet's usual change
    transformers bigint NOT NULL,  -- How many were sampled on both sides of the step
    is_allowed_for boolean NOT NULL,  -- The verdict judges the gas's movement net of it
    PRIMARY KEY (as_of, laboratory, quantity, since)
);
CALL work.expose_newest('laboratory_shift');

-- One row per fluid, gas and scoring date: the fleet's own 90th percentile.
CREATE TABLE mart.gas_percentile_history (
    as_of date NOT NULL,  -- The date scored
    fluid text NOT NULL,  -- The insulating fluid
    gas text NOT NULL,  -- h2, ch4, c2h2, c2h4, c2h6, co or co2
    transformers bigint NOT NULL,  -- How many have a current laboratory sample of it
    percentile_90_ppm double precision NOT NULL,  -- Of their newest levels, ppm
    typical_ppm double precision,  -- The limit of usual gas that the verdict took from it; NULL if it kept the table's, ppm
    PRIMARY KEY (as_of, fluid, gas)
);
CALL work.expose_newest('gas_percentile');

-- One row per transformer with a current gas sample and others to compare it with, and scoring date.
CREATE TABLE mart.standing_history (
    as_of date NOT NULL,  -- The date scored
    transformer_id text NOT NULL,  -- The transformer
    peers bigint,  -- The others of its kind that have a current sample; NULL if they are too few
    h2_percentile bigint,  -- The percent of them that have less hydrogen
    ch4_percentile bigint,  -- The same for methane
    c2h2_percentile bigint,  -- The same for acetylene
    c2h4_percentile bigint,  -- The same for ethylene
    c2h6_percentile bigint,  -- The same for ethane
    co_percentile bigint,  -- The same for carbon monoxide
    co2_percentile bigint,  -- The same for carbon dioxide
    gas text,  -- Of its gases that stand out, the one furthest over its usual limit; NULL if none does
    sisters bigint,  -- The others of its maker, rating and year that have a current level of that gas
    sisters_alike bigint,  -- Those of them that have at least half as much
    reason text,  -- The same in words
    reason_pt text,  -- The same in Portuguese
    reason_message text,  -- The same as keys and arguments, from which any language is rendered
    PRIMARY KEY (as_of, transformer_id)
);
CALL work.expose_newest('standing');
