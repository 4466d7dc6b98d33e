CALL work.add_column('core.oil_tests', 'oil_temperature_c', 'double precision', 'The oil''s temperature when it was sampled, °C');
CALL work.add_column('core.oil_tests', 'breakdown_method', 'text', 'How the breakdown voltage was measured');
CALL work.add_column('core.oil_tests', 'passivator_ppm', 'double precision', 'Metal passivator, ppm');

-- One row per transformer in service, failure mode with something to say, and scoring date.
CREATE TABLE mart.finding_history (
    as_of date NOT NULL,  -- The date scored
    transformer_id text NOT NULL,  -- The transformer
    mode text NOT NULL,  -- main_tank_fault, tap_changer, bushing, winding, paper, moisture, oil, sulphur, overload or external
    mode_pt text NOT NULL,  -- The mode in Portuguese
    verdict text NOT NULL,  -- watch, resample, maintain, investigate, take out or replace
    verdict_pt text NOT NULL,  -- The verdict in Portuguese
    is_confirmed boolean NOT NULL,  -- A second sample, a second kind of test or an engineer bears it out
    remedy text NOT NULL,  -- What to do, such as dry, reclaim or change the bushing
    remedy_pt text NOT NULL,  -- The remedy in Portuguese
    due_on date NOT NULL,  -- By when, counted from the result; a past date is overdue
    needs_outage boolean NOT NULL,  -- The transformer must be switched out for it
    heat_worsens boolean NOT NULL,  -- An overload would make it worse
    technique text NOT NULL,  -- The test that showed it
    observed_at timestamptz NOT NULL,  -- When that result was obtained
    rule text NOT NULL,  -- Its row in the rule table
    rate_setting text,  -- The setting in [life] that gives its failure rate; NULL if it adds none
    added_failure_rate double precision NOT NULL,  -- What it adds to the failure rate, per year
    reason text NOT NULL,  -- The results, and what they call for
    reason_pt text NOT NULL,  -- The reason in Portuguese
    PRIMARY KEY (as_of, transformer_id, mode)
);
CREATE INDEX ON mart.finding_history (transformer_id, as_of);
CALL work.expose_newest('finding');

-- One row per transformer in service and scoring date: what to do, from its gravest finding.
CREATE TABLE mart.verdict_history (
    as_of date NOT NULL,  -- The date scored
    transformer_id text NOT NULL,  -- The transformer
    provenance text NOT NULL,  -- own, published or synthetic
    verdict text NOT NULL,  -- no data, routine, watch, resample, maintain, investigate, take out or replace
    verdict_pt text NOT NULL,  -- The verdict in Portuguese
    gravity integer NOT NULL,  -- The verdict's place in that order, 0 to 7
    mode text,  -- The failure mode; NULL with no finding
    mode_pt text,  -- The mode in Portuguese
    is_confirmed boolean,  -- Whether that finding is confirmed
    remedy text,  -- What to do about it
    remedy_pt text,  -- The remedy in Portuguese
    due_on date,  -- By when; with no finding, the day of the next gas sample
    action text NOT NULL,  -- The verdict in the words of the maintenance list
    action_pt text NOT NULL,  -- The action in Portuguese
    untested_modes text,  -- The modes with no current test, separated by spaces; NULL if none
    untested_modes_pt text,  -- The same in Portuguese, separated by commas
    reason text NOT NULL,  -- Why, and what else is to be done
    reason_pt text NOT NULL,  -- The reason in Portuguese
    PRIMARY KEY (as_of, transformer_id)
);
CREATE INDEX ON mart.verdict_history (transformer_id, as_of);
CALL work.expose_newest('verdict');

-- One row per transformer in service, test and scoring date: when it is next due.
CREATE TABLE mart.test_due_history (
    as_of date NOT NULL,  -- The date scored
    transformer_id text NOT NULL,  -- The transformer
    technique text NOT NULL,  -- The test
    technique_pt text NOT NULL,  -- The test in Portuguese
    due_on date NOT NULL,  -- Its next turn, or sooner for a finding; a past date is overdue
    last_tested_on date,  -- The day of its last result; NULL if there is none
    needs_outage boolean NOT NULL,  -- The transformer must be switched out for it
    reason text NOT NULL,  -- Why it is due then
    reason_pt text NOT NULL,  -- The reason in Portuguese
    PRIMARY KEY (transformer_id, as_of, technique)
);
CREATE INDEX ON mart.test_due_history (as_of);
CALL work.expose_newest('test_due');

-- One row per transformer in service with a current result for its main tank's oil, and scoring date.
CREATE TABLE mart.oil_condition_history (
    as_of date NOT NULL,  -- The date scored
    transformer_id text NOT NULL,  -- The transformer
    observed_at timestamptz NOT NULL,  -- When the newest result was sampled
    standard text NOT NULL,  -- What judged mineral oil: iec, ieee or dias
    condition text NOT NULL,  -- good, fair or poor: the worst of each property's newest result
    condition_pt text NOT NULL,  -- The condition in Portuguese
    relative_saturation_pct double precision,  -- Water over what mineral oil holds at the sample's temperature, %; NULL without one
    paper_water_low_pct double precision,  -- Low end of the water in the paper, % by weight; NULL for a sample under 35 °C
    paper_water_high_pct double precision,  -- Its high end, % by weight
    PRIMARY KEY (as_of, transformer_id)
);
CALL work.expose_newest('oil_condition');

CALL work.add_column('mart.subsystem_reliability', 'reliability', 'double precision', 'Dias''s partial reliability (equation 3.1), 0.55 to 1');
CALL work.add_column('mart.transformer_life', 'remaining_life_after_remedy_years', 'double precision', 'Median remaining life once its findings are remedied or cleared, years');
CALL work.add_column('mart.transformer_life', 'failure_probability_1y_after_remedy', 'double precision', 'Probability of failure within a year, once they are, 0 to 1');
CALL work.add_column('mart.transformer_life', 'reason_pt', 'text', 'The reason in Portuguese');

-- The released columns that now follow the verdict.
DO $$
DECLARE
    change record;
BEGIN
    FOR change IN VALUES
        ('transformer_reliability', 'dangerous', 'Has a finding that can end in a failure at any time'),
        ('transformer_reliability', 'priority', 'Place in the queue for attention, by verdict first; 1 is first'),
        ('transformer_reliability', 'action', 'The verdict''s action'),
        ('transformer_reliability', 'reason', 'The verdict''s reason'),
        ('transformer_life', 'critical_finding', 'The test behind its gravest dangerous finding'),
        ('transformer_life', 'action', 'The verdict''s action; the two mildest read normal maintenance and periodic follow-up'),
        ('transformer_life', 'effective_age_years', 'The age that its condition suggests, years'),
        ('transformer_life', 'added_failure_rate', 'Random failures and its findings, on top of that age''s rate, per year'),
        ('transformer_life', 'years_short', 'How far its life after the remedy falls short of the regulatory life, years')
    LOOP
        EXECUTE format('COMMENT ON COLUMN mart.%I.%I IS %L', change.column1, change.column2, change.column3);
        EXECUTE format('COMMENT ON COLUMN mart.%I.%I IS %L', change.column1 || '_history', change.column2, change.column3);
    END LOOP;
END $$;
