-- One row per transformer in service and scoring date: its health, remaining life and money.
CREATE TABLE mart.transformer_life_history (
    as_of date NOT NULL,  -- The date scored
    transformer_id text NOT NULL,  -- The transformer
    provenance text NOT NULL,  -- own, published or synthetic
    age_years double precision,  -- Calendar age, years; NULL with no commissioning date
    health_index double precision,  -- Silva's equation 3.4 over the known factors, 0 (worst) to 100
    coverage double precision NOT NULL,  -- Share of the index's weight that is known, 0 to 1
    worst_factor text,  -- The factor with the worst grade; of several, the heaviest
    worst_grade text,  -- That factor's grade, A (best) to E
    critical_finding text,  -- The gas, paper or dielectric test with an E, or with a fault at work, that no average may hide
    condition text NOT NULL,  -- excellent, very good, good, fair, poor, very poor or unknown
    condition_pt text NOT NULL,  -- The condition in Portuguese
    action text NOT NULL,  -- normal maintenance, periodic follow-up, plan replacement, replace now or test first
    action_pt text NOT NULL,  -- The action in Portuguese
    band_low_years double precision,  -- Least life of the condition's band in Silva's Table 3.9, years
    band_high_years double precision,  -- Most life of that band, years; NULL if it is open-ended
    trend_health_index double precision,  -- The fleet's trend at this unit's age, 0 to 100
    is_outlier boolean NOT NULL,  -- Grubbs' test left this unit out of the trend's fit
    index_age_years double precision,  -- The age at which the trend has this unit's index, years
    published_life_years double precision,  -- Silva's equation 3.5 as printed, years; for comparison only
    effective_age_years double precision,  -- The age that its condition suggests, years; with a critical finding, the limit of wear
    added_failure_rate double precision,  -- Random failures and critical findings, on top of that age's rate, per year
    remaining_life_years double precision,  -- Median remaining life, bounded by the paper's, years
    remaining_life_low_years double precision,  -- Low end of the 90% interval, years
    remaining_life_high_years double precision,  -- High end of the 90% interval, years
    failure_probability_1y double precision,  -- Probability of failure within a year, 0 to 1
    failure_probability_5y double precision,  -- Probability of failure within five years, 0 to 1
    failure_probability_10y double precision,  -- Probability of failure within ten years, 0 to 1
    paper_life_used double precision,  -- Share of the paper's life used; 1 or more is its end
    paper_life_years double precision,  -- Paper life left at its present rate, years, at most 100
    paper_basis text,  -- What the share used rests on: measured DP, furfural or thermal
    replacement_cost double precision NOT NULL,  -- Cost of a new unit, the registry's or the default, money
    years_short double precision,  -- How far its life falls short of the regulatory life, years
    stranded_value double precision,  -- Value not yet depreciated at the end of its life, money
    band_stranded_value double precision,  -- The same at the top of its band, money; NULL if that is open-ended
    due_year integer,  -- Calendar year in which it should be replaced
    planned_year integer,  -- Year in which the budget allows it; NULL if not within the plan
    reason text NOT NULL,  -- What the figures rest on, and what was assumed
    PRIMARY KEY (as_of, transformer_id)
);
CREATE INDEX ON mart.transformer_life_history (transformer_id, as_of);
CALL work.expose_newest('transformer_life');

-- One row per transformer in service, factor of its health index and scoring date.
CREATE TABLE mart.health_factors_history (
    as_of date NOT NULL,  -- The date scored
    transformer_id text NOT NULL,  -- The transformer
    factor text NOT NULL,  -- One of the 22 of Silva's Table 3.8; 19 with no tap changer
    grade text,  -- A (best) to E; NULL with no current evidence
    weight double precision NOT NULL,  -- Its weight in Table 3.8
    value double precision,  -- What was graded: a mean score, a count of orders or a percentage
    source text,  -- Where the grade came from: a dataset, or evidence for a technique's grade
    observed_at timestamptz,  -- The newest record behind the grade
    PRIMARY KEY (transformer_id, as_of, factor)
);
CREATE INDEX ON mart.health_factors_history (as_of);
CALL work.expose_newest('health_factors');

-- One row per scoring date: the fleet's trend of health on age, and its lifetime distribution.
CREATE TABLE mart.life_model_history (
    as_of date NOT NULL,  -- The date scored
    trend_basis text NOT NULL,  -- fitted or default
    trend_intercept double precision NOT NULL,  -- The trend's health index at age zero
    trend_slope_per_year double precision NOT NULL,  -- Its change, index points a year; negative
    trend_scatter double precision NOT NULL,  -- Standard deviation about the trend, index points
    trend_units integer NOT NULL,  -- Units available to the trend, outliers left out
    outliers integer NOT NULL,  -- Units that Grubbs' test left out
    lifetime_basis text NOT NULL,  -- fitted, fitted scale or default
    weibull_shape double precision NOT NULL,  -- Shape of the Weibull lifetime
    weibull_scale_years double precision NOT NULL,  -- Its scale: the age by which 63% have failed, years
    lifetime_units integer NOT NULL,  -- Units observed, retired ones included
    failures integer NOT NULL,  -- Failures observed among them
    records_since date,  -- The day from which failures are taken to be recorded
    mean_failure_probability_1y double precision,  -- Mean over the dated units in service that inform the fits, 0 to 1; CIGRE TB 642 found 0.0053
    expected_failure_probability_1y double precision,  -- What the lifetime gives those units at their calendar ages, 0 to 1
    reason text NOT NULL,  -- Why each part is fitted or a default
    PRIMARY KEY (as_of)
);
CALL work.expose_newest('life_model');

-- One row per calendar year of the replacement plan and scoring date.
CREATE TABLE mart.replacement_plan_history (
    as_of date NOT NULL,  -- The date scored
    year integer NOT NULL,  -- The calendar year
    units_due integer NOT NULL,  -- Units that fall due in the year
    units_planned integer NOT NULL,  -- Units replaced in the year
    units_deferred integer NOT NULL,  -- Units due by the year's end that the budget leaves waiting
    cost double precision NOT NULL,  -- Cost of the units replaced, in today's money
    budget double precision,  -- Most that the year may cost, money; NULL with no limit
    stranded_value double precision NOT NULL,  -- Value written off by replacing them then, money
    deferred_risk double precision NOT NULL,  -- The waiting units' cost times their chance of failing in the year, money
    PRIMARY KEY (as_of, year)
);
CALL work.expose_newest('replacement_plan');

-- One row per manufacturer, commissioning year, rating and scoring date: a batch of like units.
CREATE TABLE mart.life_cohorts_history (
    as_of date NOT NULL,  -- The date scored
    manufacturer text NOT NULL,  -- Who built them
    commissioned_year integer NOT NULL,  -- The year they entered service
    rated_mva double precision,  -- Their rated power, MVA
    provenance text NOT NULL,  -- own, published or synthetic
    units integer NOT NULL,  -- Units of the batch, retired ones included
    failures integer NOT NULL,  -- Those retired after a failure
    critical_units integer NOT NULL,  -- Those in service with a critical finding
    mean_health_index double precision,  -- Mean index of those in service, 0 to 100
    health_gap double precision,  -- Their mean distance from the trend, index points; negative is worse
    p_value double precision,  -- Chance of so poor a batch among ordinary units, 0 to 1
    is_suspect boolean NOT NULL,  -- Worse than chance explains, allowing for the number of batches
    common_worst_factor text,  -- The most frequent worst factor
    stranded_value double precision  -- Sum over those in service, money
);
CREATE INDEX ON mart.life_cohorts_history (as_of);
CALL work.expose_newest('life_cohorts');

-- One row per transformer and local day with loading readings: temperatures and paper ageing.
CREATE TABLE mart.thermal_ageing (
    transformer_id text NOT NULL,  -- The transformer
    day date NOT NULL,  -- The local day; a reading and the step that it ends count in its day
    standard text NOT NULL,  -- The loading guide applied: iec, ieee or nbr
    coverage double precision NOT NULL,  -- Share of the day that usable readings cover, 0 to 1
    max_load_pu double precision,  -- Highest load in either direction, per unit
    max_top_oil_c double precision,  -- Highest top-oil temperature, °C
    max_hot_spot_c double precision,  -- Highest hot-spot temperature, °C
    ageing_factor double precision,  -- Mean ageing rate over the covered hours; 1 is normal
    life_lost_hours double precision,  -- Paper life lost in the covered hours, hours
    life_used double precision NOT NULL,  -- Share of a normal paper life lost in all covered hours so far
    hours_normal double precision NOT NULL,  -- Time within the normal temperature limits, hours
    hours_planned_overload double precision NOT NULL,  -- Time in planned overload (ieee only), hours
    hours_long_emergency double precision NOT NULL,  -- Time in long emergency loading, hours
    hours_short_emergency double precision NOT NULL,  -- Time in short emergency loading, hours
    hours_beyond_limits double precision NOT NULL,  -- Time past the short emergency limits, hours
    hours_over_top_oil_limit double precision NOT NULL,  -- Time past the normal top-oil limit, hours
    hours_over_hot_spot_limit double precision NOT NULL,  -- Time past the normal hot-spot limit, hours
    hours_over_rating double precision NOT NULL,  -- Time above rated power, hours
    hours_over_ambient_rating double precision NOT NULL,  -- Time above the rating corrected for ambient, hours
    harmonic_loss_factor double precision,  -- Highest factor on winding eddy loss; NULL with no spectrum
    spikes integer NOT NULL,  -- Values set aside as sensor faults
    ambient_source text,  -- measured, climate, mixed, or top oil where that was measured throughout
    assumed text,  -- The nameplate values that were blank and took defaults
    PRIMARY KEY (transformer_id, day)
);
CALL work.keep_series('thermal_ageing');

-- What the next day needs in order to carry on, and running totals so that a score reads one row.
ALTER TABLE work.thermal_ageing
    ADD COLUMN state_us double precision,
    ADD COLUMN state_top_oil_c double precision,
    ADD COLUMN state_winding_k double precision,
    ADD COLUMN state_oil_flow_k double precision,
    ADD COLUMN total_hours double precision,
    ADD COLUMN total_life_lost_hours double precision,
    ADD COLUMN total_climate_hours double precision,
    ADD COLUMN month_peak_pu double precision,
    ADD COLUMN load_months double precision,
    ADD COLUMN load_points double precision;
