CALL work.add_column('core.network_components', 'reactance_pu', 'double precision', 'A branch''s series reactance on 100 MVA, times its tap ratio, pu');
CALL work.add_column('core.network_components', 'limit_mva', 'double precision', 'The most that a branch may carry; blank is its rated_mva, MVA');
CALL work.add_column('core.network_components', 'load_mw', 'double precision', 'The active load, negative if it feeds in; blank is its load_mva, MW');
CALL work.add_column('core.network_components', 'max_mw', 'double precision', 'The most that it can generate; blank is no limit for a source, MW');
CALL work.add_column('core.network_components', 'is_open', 'boolean', 'It is normally open, and can be closed to restore supply');
CALL work.add_column('core.network_components', 'customers', 'bigint', 'The customers supplied there');
CALL work.add_column('core.network_links', 'reactance_pu', 'double precision', 'Of the transformer''s winding at this link, on 100 MVA, pu');
CALL work.add_column('core.network_links', 'limit_mva', 'double precision', 'The most that it may carry, MVA');
CALL work.add_column('core.network_links', 'phase_shift_deg', 'double precision', 'Degrees by which it delays the voltage on the way into the transformer');

-- One row per line or transformer that the power flow covers, and scoring date: the load shed without it.
CREATE TABLE mart.contingency_history (
    as_of date NOT NULL,  -- The date scored
    asset_id text NOT NULL,  -- The line or transformer
    kind text NOT NULL,  -- line or transformer
    shed_mw double precision,  -- The least load shed with it out, before any switching, MW; NULL if no flow keeps the ratings
    limiting_id text,  -- The branch whose rating binds most; NULL if load is only cut off, or generation is short
    intact_shed_mw double precision,  -- The least load shed with it in, MW
    added_mw double precision,  -- What its outage adds to that, MW
    lasting_mw double precision,  -- What its outage adds once open switches are closed, MW
    added_customers double precision,  -- The customers of added_mw; NULL unless every load states them
    lasting_customers double precision,  -- The customers of lasting_mw
    usual_lasting_mw double precision,  -- lasting_mw once the transformers that are out today are back, for the plan, MW
    flow_mw double precision,  -- What it carries with generators sharing the load by capacity, within ratings, MW
    shed_curve text,  -- lasting_mw at 33 even steps from no load to the whole, as JSON; NULL with no readings or nothing shed
    inputs_hash text NOT NULL,  -- Of all that the power flow read. A score with the same one reuses these rows
    PRIMARY KEY (as_of, asset_id)
);
CREATE INDEX ON mart.contingency_history (inputs_hash, as_of);
CALL work.expose_newest('contingency');

CALL work.add_column('mart.supply_risk', 'load_to_move_mva', 'double precision', 'For a take out that still carries load: what must be moved before it is switched out, MVA');
CALL work.add_column('mart.supply_risk', 'dec_hours', 'double precision', 'What its damaging faults are expected to add to the system''s DEC (SAIDI), hours a year; NULL with no customers');
CALL work.add_column('mart.supply_risk', 'fec', 'double precision', 'The same for FEC (SAIFI), interruptions a year');

CREATE PROCEDURE work.comment_column(target text, name text, description text) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('COMMENT ON COLUMN %1$s.%2$I IS %3$L; COMMENT ON COLUMN %1$s_history.%2$I IS %3$L', target, name, description);
END $$;

CALL work.comment_column('mart.supply_risk', 'basis', 'Where the load until its repair comes from: power flow, network, measured load or assumed load');
CALL work.comment_column('mart.supply_risk', 'partners', 'The transformers in parallel with it that are in service, and need not be taken out');
