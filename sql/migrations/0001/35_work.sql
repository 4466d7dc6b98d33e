-- A counter that each load advances as its last act. The row lock makes ticks follow commit order.
CREATE TABLE work.clock (
    tick bigint NOT NULL
);
INSERT INTO work.clock VALUES (0);

-- One row per tick and dataset: the first day whose scores the change can affect.
CREATE TABLE work.change (
    tick bigint NOT NULL,
    dataset text NOT NULL,
    from_day date NOT NULL,
    PRIMARY KEY (tick, dataset)
);

-- One row per tick, dataset and asset, until every series has taken the change in.
CREATE TABLE work.asset_change (
    tick bigint NOT NULL,
    dataset text NOT NULL,
    asset_id text NOT NULL,
    from_day date NOT NULL,
    PRIMARY KEY (asset_id, dataset, tick)
);

-- One row per series and transformer: how far its working copy and its mart table have come.
CREATE TABLE work.series_state (
    series text NOT NULL,
    transformer_id text NOT NULL,
    tick bigint NOT NULL DEFAULT -1,
    parameters_hash text,
    unpublished_from date NOT NULL DEFAULT '1900-01-01',
    PRIMARY KEY (series, transformer_id)
);

-- One row per table that a task of a scoring run has computed, until the run is published.
CREATE TABLE work.staged_table (
    run_key text NOT NULL,
    name text NOT NULL,
    content bytea NOT NULL,
    staged_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (run_key, name)
);

-- One row per file seen, so that an untouched file is not hashed again.
CREATE TABLE work.file_hash (
    path text PRIMARY KEY,
    stamp text NOT NULL,
    sha256 text NOT NULL
);

-- One row per source of the project.
CREATE TABLE work.source (
    source text PRIMARY KEY,
    dataset text NOT NULL,
    stale_after_days double precision,
    last_attempt_at timestamptz NOT NULL DEFAULT now(),
    last_success_at timestamptz,
    error text
);

-- One row per dataset: the aliases by which its records were last given their assets.
CREATE TABLE work.aliases_followed (
    dataset text PRIMARY KEY,
    aliases_hash text NOT NULL
);
