-- One row per line model, term and scoring date: a fitted coefficient.
CREATE TABLE mart.line_model_history (
    as_of date NOT NULL,  -- The date scored
    model text NOT NULL,  -- published (gamma GLM of log days) or forecast (Weibull, log of its scale in days)
    term text NOT NULL,  -- intercept, voltage_kv, length_km, environment, third_party, shape or frailty_variance
    estimate double precision NOT NULL,  -- The coefficient, per unit of the term
    std_error double precision,  -- Its standard error; NULL for a value that was assumed
    PRIMARY KEY (as_of, model, term)
);
CALL work.expose_newest('line_model');

-- One row per line model and scoring date: how its fit went.
CREATE TABLE mart.line_fit_history (
    as_of date NOT NULL,  -- The date scored
    model text NOT NULL,  -- published or forecast
    status text NOT NULL,  -- fitted, fallback or not fitted
    records integer NOT NULL,  -- Spells in the fit
    failures integer NOT NULL,  -- Those that ended in a failure
    deviance double precision,  -- Residual deviance of the published model
    null_deviance double precision,  -- Its deviance with an intercept alone
    dispersion double precision,  -- Its Pearson dispersion
    log_likelihood double precision,  -- Log-likelihood of the forecast model, with time in days
    note text,  -- What was left out or assumed, and why
    provenance text NOT NULL,  -- Of the records fitted: own, published or synthetic
    PRIMARY KEY (as_of, model)
);
CALL work.expose_newest('line_fit');

-- One row per record in the published line model and scoring date: its influence on the fit.
CREATE TABLE mart.line_diagnostics_history (
    as_of date NOT NULL,  -- The date scored
    line_id text NOT NULL,  -- The line
    record text NOT NULL,  -- The record_id in line_lifetimes, or the UTC start of the outage
    days double precision NOT NULL,  -- Days in service before the failure
    cause text NOT NULL,  -- The group of the cause
    fitted double precision NOT NULL,  -- Fitted mean of log(days + 0.5)
    anscombe_residual double precision NOT NULL,  -- Anscombe residual, not scaled by the dispersion
    leverage double precision NOT NULL,  -- Diagonal of the hat matrix, 0 to 1
    cooks_distance double precision,  -- Cook's distance
    PRIMARY KEY (as_of, line_id, record)
);
CALL work.expose_newest('line_diagnostics');

-- One row per line, model, cause, horizon and scoring date: the chance of no failure.
CREATE TABLE mart.line_reliability_history (
    as_of date NOT NULL,  -- The date scored
    line_id text NOT NULL,  -- The line
    model text NOT NULL,  -- published (counts from a repair) or forecast (counts from the date scored)
    cause text NOT NULL,  -- The group of the cause, or all
    months integer NOT NULL,  -- The horizon, in months of 30 days
    reliability double precision NOT NULL,  -- Probability of no failure within the horizon
    hazard double precision,  -- Failures a day at the horizon, given none before
    provenance text NOT NULL,  -- own, published or synthetic
    PRIMARY KEY (as_of, line_id, model, cause, months)
);
CREATE INDEX ON mart.line_reliability_history (line_id, as_of);
CALL work.expose_newest('line_reliability');

-- One row per line and scoring date: its history and its coming year.
CREATE TABLE mart.line_forecast_history (
    as_of date NOT NULL,  -- The date scored
    line_id text NOT NULL,  -- The line
    failures integer NOT NULL,  -- Failures on record
    days_observed double precision NOT NULL,  -- Days in service on record
    days_survived double precision,  -- Days in service since the last failure or the start of observation
    relative_rate double precision NOT NULL,  -- Its failure rate over that of lines of its voltage and length
    failure_probability_1y double precision NOT NULL,  -- Probability of at least one forced outage within a year
    cumulative_hazard_1y double precision NOT NULL,  -- Minus the log of the probability of none: roughly the trips to expect
    construction_share double precision,  -- Share of its failures expected from construction, 0 to 1
    environment_share double precision,  -- Share of its failures expected from the environment, 0 to 1
    maintenance_share double precision,  -- Share of its failures expected from maintenance, 0 to 1
    own_cause_share double precision,  -- Share of its failures expected from own causes, 0 to 1
    third_party_share double precision,  -- Share of its failures expected from third parties, 0 to 1
    provenance text NOT NULL,  -- own, published or synthetic
    PRIMARY KEY (as_of, line_id)
);
CREATE INDEX ON mart.line_forecast_history (line_id, as_of);
CALL work.expose_newest('line_forecast');

-- One row per asset, substation or whole system, year and scoring date: its outages.
CREATE TABLE mart.outage_indicators_history (
    as_of date NOT NULL,  -- The date scored
    scope text NOT NULL,  -- asset, substation or system
    name text NOT NULL,  -- The asset's id, the substation, or all
    year integer NOT NULL,  -- Calendar year, in the project's time zone
    forced_outages integer NOT NULL,  -- Forced outages begun in the year, reclosures and overlaps merged
    planned_outages integer NOT NULL,  -- Planned outages begun in the year
    outages_without_end integer NOT NULL,  -- Those of either kind with no end on record
    rate_per_100km_year double precision,  -- Forced outages of lines per 100 km and year observed
    mean_time_to_repair_hours double precision,  -- Mean length of the forced outages that have ended, hours
    availability double precision,  -- Share of the time observed spent in service, 0 to 1
    customers_served integer,  -- The divisor of DEC and FEC, from the settings
    customers_known_share double precision,  -- Share of the sustained outages that state their customers, 0 to 1
    dec_hours double precision,  -- DEC (SAIDI): hours of interruption per customer served
    fec double precision,  -- FEC (SAIFI): interruptions per customer served
    provenance text NOT NULL,  -- own, published or synthetic; synthetic if any asset counted is
    PRIMARY KEY (as_of, scope, name, year)
);
CREATE INDEX ON mart.outage_indicators_history (name, as_of);
CALL work.expose_newest('outage_indicators');

-- One row per sector and scoring date: the risk of a piece of the network bounded by breakers.
CREATE TABLE mart.sector_risk_history (
    as_of date NOT NULL,  -- The date scored
    sector_id text NOT NULL,  -- The sector, named after its first busbar, else its first component
    substation text,  -- The substation of that component
    components integer NOT NULL,  -- How many components it holds; 0 between breakers in series
    fault_probability double precision NOT NULL,  -- Probability of a fault in it within a year
    cost double precision NOT NULL,  -- The loss if an accident reaches it, money
    root_risk double precision NOT NULL,  -- Risk of the accidents that start in it, money a year
    total_risk double precision NOT NULL,  -- Risk of all the accidents that reach it, money a year
    external_risk double precision NOT NULL,  -- The part of root_risk in which a breaker fails, money a year
    unexplored_probability double precision NOT NULL,  -- Share of its faults not followed to their end, 0 to 1
    may_be_understated boolean NOT NULL,  -- A fault of the topology or too much left unexplored: see network_problems
    PRIMARY KEY (as_of, sector_id)
);
CREATE INDEX ON mart.sector_risk_history (sector_id, as_of);
CALL work.expose_newest('sector_risk');

-- One row per component other than a breaker and scoring date: its share of its sector's risk.
CREATE TABLE mart.component_risk_history (
    as_of date NOT NULL,  -- The date scored
    component_id text NOT NULL,  -- The component
    sector_id text NOT NULL,  -- Its sector
    kind text NOT NULL,  -- transformer, line, busbar, generator or other
    substation text,  -- Its substation
    fault_probability double precision NOT NULL,  -- Probability of a fault within a year
    probability_source text NOT NULL,  -- given, life model, line forecast or default
    cost double precision NOT NULL,  -- The loss if an accident reaches it, money
    cost_source text NOT NULL,  -- given, registry or default
    share double precision NOT NULL,  -- Its share of the sector's root_risk, 0 to 1
    risk double precision NOT NULL,  -- That share, money a year
    provenance text NOT NULL,  -- own, published or synthetic
    PRIMARY KEY (as_of, component_id)
);
CREATE INDEX ON mart.component_risk_history (component_id, as_of);
CALL work.expose_newest('component_risk');

-- One row per breaker and scoring date: the risk that making it perfect would remove.
CREATE TABLE mart.breaker_risk_history (
    as_of date NOT NULL,  -- The date scored
    breaker_id text NOT NULL,  -- The breaker
    substation text,  -- Its substation
    from_sector_id text,  -- The sector on one side
    to_sector_id text,  -- The sector on the other; NULL unless it has exactly two neighbours
    failure_probability double precision NOT NULL,  -- Probability that it fails to open, per trip command
    probability_source text NOT NULL,  -- given, operations or default
    operations integer NOT NULL,  -- Trip commands on record
    failures integer NOT NULL,  -- Those on which it failed to open
    risk_removed double precision,  -- Money a year; NULL unless it has exactly two neighbours
    provenance text NOT NULL,  -- own, published or synthetic
    PRIMARY KEY (as_of, breaker_id)
);
CREATE INDEX ON mart.breaker_risk_history (breaker_id, as_of);
CALL work.expose_newest('breaker_risk');

-- One row per substation and scoring date: the risk of the faults that start there.
CREATE TABLE mart.substation_risk_history (
    as_of date NOT NULL,  -- The date scored
    substation text NOT NULL,  -- The substation, or (none) for assets that name none
    rank integer NOT NULL,  -- 1 is the highest risk
    assets integer NOT NULL,  -- Components and registered assets counted, breakers aside
    risk double precision NOT NULL,  -- network_risk plus the expected loss of its assets outside the network, money a year
    network_risk double precision NOT NULL,  -- Sum of its components' risk, money a year
    external_risk double precision NOT NULL,  -- The part of network_risk in which a breaker fails, money a year
    may_be_understated boolean NOT NULL,  -- True if that is so of any of its sectors
    provenance text NOT NULL,  -- own, published or synthetic; synthetic if any asset counted is
    PRIMARY KEY (as_of, substation)
);
CREATE INDEX ON mart.substation_risk_history (substation, as_of);
CALL work.expose_newest('substation_risk');

-- One row per accident and scoring date: the largest of those whose risk reaches the threshold.
CREATE TABLE mart.major_accidents_history (
    as_of date NOT NULL,  -- The date scored
    rank integer NOT NULL,  -- 1 is the highest risk
    root_sector_id text NOT NULL,  -- The sector where the fault starts
    failed_breakers text NOT NULL,  -- The breakers that fail to open, separated by commas; empty if none does
    sectors_reached text NOT NULL,  -- The sectors lost, separated by commas
    probability double precision NOT NULL,  -- Probability within a year
    cost double precision NOT NULL,  -- Cost of the sectors reached, money
    risk double precision NOT NULL,  -- Probability times cost, money a year
    PRIMARY KEY (as_of, rank)
);
CALL work.expose_newest('major_accidents');

-- One row per problem, subject and scoring date: what is wrong or missing in the network.
CREATE TABLE mart.network_problems_history (
    as_of date NOT NULL,  -- The date scored
    problem text NOT NULL,  -- The kind of problem, such as link to nothing or missing cost
    subject text NOT NULL,  -- The component, or the sector, concerned
    severity text NOT NULL,  -- error: the risks near it are unreliable; warning: something was assumed
    detail text NOT NULL,  -- What was found, and how it was scored
    PRIMARY KEY (as_of, problem, subject)
);
CALL work.expose_newest('network_problems');

-- One row per transformer, line or breaker and scoring date: its place in one list by money at risk.
CREATE TABLE mart.maintenance_priority_history (
    as_of date NOT NULL,  -- The date scored
    rank integer NOT NULL,  -- 1 is the highest loss
    asset_id text NOT NULL,  -- The asset
    kind text NOT NULL,  -- transformer, line or breaker
    substation text,  -- Its substation
    yearly_expected_loss double precision,  -- Money a year. A breaker's is also within the others', so do not sum the list; NULL if its links are broken
    probability double precision NOT NULL,  -- Of a damaging fault within a year; a breaker's is per trip command
    cost double precision,  -- The asset's own cost, money; NULL for a breaker
    in_network boolean NOT NULL,  -- The loss includes what its faults do to its neighbours
    uses_defaults boolean NOT NULL,  -- Its cost or probability is a default from the settings
    action text NOT NULL,  -- What to do
    action_pt text NOT NULL,  -- The action in Portuguese
    reason text NOT NULL,  -- Why it stands here
    provenance text NOT NULL,  -- own, published or synthetic
    PRIMARY KEY (as_of, kind, asset_id)
);
CREATE INDEX ON mart.maintenance_priority_history (asset_id, as_of);
CALL work.expose_newest('maintenance_priority');
