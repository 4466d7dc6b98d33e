-- Each run of `gridhealth backtest` replaces the rows of these four tables.

-- One row per model and horizon: how its past forecasts fared, in the last backtest.
CREATE TABLE mart.backtest (
    model text NOT NULL,  -- transformer_failure (retired by failure, or any forced outage), transformer_major_failure (retired by failure, or forced out for a week) or line_trip
    horizon_months integer NOT NULL,  -- How far each forecast looked ahead
    first_date date NOT NULL,  -- The first date whose forecasts were asked for
    last_date date NOT NULL,  -- The last such date
    observed_until date NOT NULL,  -- The last day of the records of what happened
    assets integer NOT NULL,  -- Assets with a forecast whose horizon has ended
    forecasts integer NOT NULL,  -- Those forecasts: one for each asset and date, the dates a horizon apart
    censored integer NOT NULL,  -- Those cut short by a retirement, or by a repair after an alarm. They count only in the expected events
    unfinished integer NOT NULL,  -- Further forecasts, left out because their horizon has not ended
    events integer NOT NULL,  -- Forecasts whose asset failed within the horizon
    expected double precision NOT NULL,  -- The events that the forecasts expected
    auc double precision,  -- The chance that an asset which failed was ranked above one that did not; 0.5 is no skill
    auc_low double precision,  -- Lower end of the 95% interval of auc; NULL with too few events
    auc_high double precision,  -- Its upper end
    brier double precision,  -- The mean squared error of the probabilities; lower is better
    brier_low double precision,  -- Lower end of the 95% interval of brier; NULL with too few events
    brier_high double precision,  -- Its upper end
    top_tenth_share double precision,  -- The share of the events that fell in the riskiest tenth of the assets; 0.1 is no skill
    top_tenth_share_low double precision,  -- Lower end of the 95% interval of top_tenth_share; NULL with too few events
    top_tenth_share_high double precision,  -- Its upper end
    baseline text NOT NULL,  -- What the plain forecast goes by alone: age or length
    baseline_expected double precision NOT NULL,  -- The events that it expected
    baseline_auc double precision,  -- The plain forecast's auc
    baseline_auc_low double precision,  -- Lower end of the 95% interval of baseline_auc; NULL with too few events
    baseline_auc_high double precision,  -- Its upper end
    baseline_brier double precision,  -- The plain forecast's brier
    baseline_brier_low double precision,  -- Lower end of the 95% interval of baseline_brier; NULL with too few events
    baseline_brier_high double precision,  -- Its upper end
    baseline_top_tenth_share double precision,  -- The plain forecast's top_tenth_share
    baseline_top_tenth_share_low double precision,  -- Lower end of the 95% interval of baseline_top_tenth_share; NULL with too few events
    baseline_top_tenth_share_high double precision,  -- Its upper end
    one_rate_expected double precision NOT NULL,  -- The events expected by one rate for all assets, taken from the time before each date
    one_rate_brier double precision,  -- That rate's brier
    one_rate_brier_low double precision,  -- Lower end of the 95% interval of one_rate_brier; NULL with too few events
    one_rate_brier_high double precision,  -- Its upper end
    conclusion text NOT NULL,  -- Of the ranking: too few events, no skill shown, better than chance or better than baseline
    reason text NOT NULL,  -- The conclusion in words
    provenance text NOT NULL,  -- own, published or synthetic; synthetic if any asset counted is
    PRIMARY KEY (model, horizon_months)
);

-- One row per model, horizon and band of probability: expected against observed, in the last backtest.
CREATE TABLE mart.backtest_band (
    model text NOT NULL,  -- As in mart.backtest
    horizon_months integer NOT NULL,  -- How far each forecast looked ahead
    probability_from double precision NOT NULL,  -- The band's least probability
    probability_to double precision NOT NULL,  -- Where the next band begins
    forecasts integer NOT NULL,  -- Forecasts in the band whose horizon has ended
    expected double precision NOT NULL,  -- The events that they expected
    events integer NOT NULL,  -- The events that came
    events_low integer NOT NULL,  -- Lower end of the 95% range of events, if the forecasts were right
    events_high integer NOT NULL,  -- Its upper end
    PRIMARY KEY (model, horizon_months, probability_from)
);

-- One row per failure of a transformer: the verdict that stood before it, in the last backtest.
CREATE TABLE mart.backtest_failure (
    transformer_id text NOT NULL,  -- The transformer
    failed_on date NOT NULL,  -- The day it failed
    kind text NOT NULL,  -- retired, long outage (a week or more) or short outage
    verdict text,  -- Its last verdict before that day; NULL if it had none
    mode text,  -- That verdict's failure mode
    verdict_on date,  -- The date scored that gave it
    verdict_since date,  -- The first date scored from which that verdict, or any alarm, stood unbroken
    days_standing integer,  -- Days from then to the failure, counted from the backtest's first date at most; NULL if verdict_on is over a month before it
    was_alarmed boolean NOT NULL,  -- The verdict was investigate, take out or replace
    failure_probability_1y double precision,  -- Its probability of failing within a year, on verdict_on
    provenance text NOT NULL,  -- own, published or synthetic
    PRIMARY KEY (transformer_id, failed_on)
);

-- One row per alarm (an unbroken run of investigate, take out or replace): what came of it, in the last backtest.
CREATE TABLE mart.backtest_alarm (
    transformer_id text NOT NULL,  -- The transformer
    raised_on date NOT NULL,  -- The first date scored that showed it
    last_seen_on date NOT NULL,  -- The last
    verdict text NOT NULL,  -- The verdict as first raised
    mode text,  -- Its failure mode
    outcome text NOT NULL,  -- failed, repaired, retired, came to nothing or too soon to say
    outcome_on date,  -- The day of the failure, repair or retirement
    provenance text NOT NULL,  -- own, published or synthetic
    PRIMARY KEY (transformer_id, raised_on)
);
