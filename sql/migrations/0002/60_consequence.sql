CALL work.add_column('core.transformers', 'parallel_group', 'text', 'Transformers of a substation that share it back each other up; blank goes by hv_kv');
CALL work.add_column('core.transformers', 'transfer_mva', 'double precision', 'Load that other substations can take over if it fails, MVA');
CALL work.add_column('core.transformers', 'is_spare', 'boolean', 'Held in reserve, and carrying no load');
CALL work.add_column('core.transformers', 'spare_group', 'text', 'Transformers that share it are interchangeable; blank goes by hv_kv and rated_mva');
CALL work.add_column('core.transformers', 'paper_water_pct', 'double precision', 'Water in its paper by weight, for ageing with water and oxygen, %');
CALL work.add_column('core.transformers', 'is_free_breathing', 'boolean', 'Its oil is open to the air, for ageing with water and oxygen');

CALL work.add_column('core.network_components', 'load_mva', 'double precision', 'The load drawn there, MVA');
CALL work.add_column('core.network_components', 'is_source', 'boolean', 'It can supply the loads; blank is yes for a source or a generator');
CALL work.add_column('core.network_components', 'rated_mva', 'double precision', 'Rated power, for a default cost, MVA');
CALL work.add_column('core.network_components', 'voltage_kv', 'double precision', 'Rated voltage, for a default cost and probability, kV');
CALL work.add_column('core.network_components', 'name_in_model', 'text', 'What a network file calls it, beside its id');

-- The day's hourly load and ambient, packed by methods/thermal/load_year.py.
ALTER TABLE work.thermal_ageing ADD COLUMN hourly text;

CALL work.add_column('mart.maintenance_priority', 'equipment_loss', 'double precision', 'The part of yearly_expected_loss that is equipment, money a year');
CALL work.add_column('mart.maintenance_priority', 'supply_loss', 'double precision', 'The part that is lost supply, money a year; NULL if that cannot be worked out');
CALL work.add_column('mart.maintenance_priority', 'reason_pt', 'text', 'The reason in Portuguese');
CALL work.add_column('mart.sector_risk', 'supply_risk', 'double precision', 'Supply lost by the faults that start in it, money a year; NULL if that cannot be worked out');
CALL work.add_column('mart.substation_risk', 'supply_risk', 'double precision', 'Supply lost by the faults that start there, beside risk, money a year; NULL if that cannot be worked out');
CALL work.add_column('mart.breaker_risk', 'supply_risk_removed', 'double precision', 'Lost supply that a perfect breaker would spare, beside risk_removed, money a year; NULL with no load or source');
CALL work.add_column('mart.major_accidents', 'unserved_mva', 'double precision', 'Load cut off from every source, MVA; NULL with no load or source');
CALL work.add_column('mart.major_accidents', 'supply_cost', 'double precision', 'The supply that it loses, beside cost, money; NULL if that cannot be worked out');

-- One row per transformer with a rated power, season and scoring date: the peak that it can carry.
CREATE TABLE mart.transformer_rating_history (
    as_of date NOT NULL,  -- The date scored
    transformer_id text NOT NULL,  -- The transformer
    season text NOT NULL,  -- Dec-Feb, Mar-May, Jun-Aug or Sep-Nov
    rated_mva double precision NOT NULL,  -- Its nameplate power, MVA
    normal_mva double precision NOT NULL,  -- The daily peak that ages it no faster than normal, MVA
    long_emergency_mva double precision NOT NULL,  -- The daily peak that it can carry for weeks, at a cost in life, MVA
    short_emergency_mva double precision NOT NULL,  -- The load that it can carry for 30 minutes, MVA
    limited_by text NOT NULL,  -- What binds normal_mva: ageing, hot spot, top oil, current or finding
    long_emergency_limited_by text NOT NULL,  -- What binds long_emergency_mva
    short_emergency_limited_by text NOT NULL,  -- What binds short_emergency_mva
    peak_mva double precision,  -- Its highest hourly load in the season, MVA; NULL with no readings
    ambient_c double precision NOT NULL,  -- Mean ambient of the day that it was rated on, °C
    basis text NOT NULL,  -- measured load; or flat load, in a season with no readings
    assumed text,  -- The nameplate values that were blank and took defaults
    provenance text NOT NULL,  -- own, published or synthetic
    PRIMARY KEY (transformer_id, as_of, season)
);
CREATE INDEX ON mart.transformer_rating_history (as_of);
CALL work.expose_newest('transformer_rating');

-- One row per asset whose loss of supply can be worked out, and scoring date. Breakers are in breaker_risk.
CREATE TABLE mart.supply_risk_history (
    as_of date NOT NULL,  -- The date scored
    asset_id text NOT NULL,  -- The asset
    kind text NOT NULL,  -- transformer, line, busbar, generator or other
    substation text,  -- Its substation
    basis text NOT NULL,  -- Where the load until its repair comes from: measured load, assumed load or network
    partners integer,  -- The transformers in parallel with it, by the registry
    unserved_mva double precision NOT NULL,  -- Load unserved at the worst hour, if every breaker opens, MVA
    unserved_mwh double precision NOT NULL,  -- Mean energy unserved by a failure, stuck breakers included, MWh
    outage_hours double precision NOT NULL,  -- Mean wait for a spare or a repair, hours
    cost_per_failure double precision NOT NULL,  -- That energy at the value of lost load, money
    yearly_cost double precision NOT NULL,  -- That cost times its chance of failing, money a year
    reason text NOT NULL,  -- What goes dark, and what was assumed
    reason_pt text NOT NULL,  -- The reason in Portuguese
    provenance text NOT NULL,  -- own, published or synthetic
    PRIMARY KEY (asset_id, as_of, kind)
);
CREATE INDEX ON mart.supply_risk_history (as_of);
CALL work.expose_newest('supply_risk');

-- One row per group of interchangeable transformers and scoring date: the spares that it needs.
CREATE TABLE mart.spares_history (
    as_of date NOT NULL,  -- The date scored
    spare_group text NOT NULL,  -- The registry's, else the voltage and rating
    transformers integer NOT NULL,  -- Those in service, spares aside
    expected_failures double precision NOT NULL,  -- Failures to expect within one lead time
    spares_held integer NOT NULL,  -- Transformers of the group marked is_spare
    spares_needed integer NOT NULL,  -- The fewest that cover one lead time's failures with the confidence
    chance_of_running_out double precision NOT NULL,  -- Of more failures within a lead time than spares held, 0 to 1
    confidence double precision NOT NULL,  -- The confidence asked for, 0 to 1
    lead_time_months double precision NOT NULL,  -- How long it takes to buy a spare, months
    provenance text NOT NULL,  -- own, published or synthetic; synthetic if any transformer counted is
    PRIMARY KEY (as_of, spare_group)
);
CALL work.expose_newest('spares');

-- One row per job and scoring date: the work that makes discounted cost plus risk least, within the budget.
CREATE TABLE mart.work_plan_history (
    as_of date NOT NULL,  -- The date scored
    year integer NOT NULL,  -- The calendar year of the job
    asset_id text NOT NULL,  -- The asset
    kind text NOT NULL,  -- transformer or breaker
    substation text,  -- Its substation
    remedy text NOT NULL,  -- What is done: a finding's remedy, replace, or a breaker's overhaul
    remedy_pt text NOT NULL,  -- The remedy in Portuguese
    cost double precision NOT NULL,  -- Its cost, in today's money
    risk_removed double precision NOT NULL,  -- Equipment and supply risk that it removes in its first year, money a year
    total_risk_removed double precision NOT NULL,  -- The same up to the plan's end, discounted, money
    need text NOT NULL,  -- take out (never deferred), called for (by a verdict or a breaker's record) or pays
    is_over_budget boolean NOT NULL,  -- A take out that the first year's budget cannot hold
    provenance text NOT NULL,  -- own, published or synthetic
    PRIMARY KEY (as_of, kind, asset_id, remedy)
);
CREATE INDEX ON mart.work_plan_history (asset_id, as_of);
CALL work.expose_newest('work_plan');

-- One row per scoring date: the work plan's totals, and how near it is to the best possible.
CREATE TABLE mart.work_plan_summary_history (
    as_of date NOT NULL,  -- The date scored
    first_year integer NOT NULL,  -- The plan's first calendar year
    last_year integer NOT NULL,  -- Its last
    annual_budget double precision,  -- Most that a year may cost, money; NULL with no limit
    status text NOT NULL,  -- optimal, near optimal, or time limit if the solver was stopped
    gap double precision NOT NULL,  -- The most of the best plan's net benefit that this one may miss, 0 to 1
    jobs integer NOT NULL,  -- Jobs planned
    jobs_waiting integer NOT NULL,  -- Assets whose work is called for, and finds no money
    cost double precision NOT NULL,  -- Cost of the jobs, discounted, money
    total_risk_removed double precision NOT NULL,  -- Risk that they remove up to the plan's end, discounted, money
    greedy_cost double precision NOT NULL,  -- The same cost for replacement_plan over these years, money
    greedy_risk_removed double precision NOT NULL,  -- The same risk for replacement_plan over these years, money
    PRIMARY KEY (as_of)
);
CALL work.expose_newest('work_plan_summary');
