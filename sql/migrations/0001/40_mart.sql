-- One row per date scored: what the scores were computed from.
CREATE TABLE mart.score_run (
    as_of date PRIMARY KEY,  -- The date scored
    scored_at timestamptz NOT NULL,  -- When the run was published
    version text NOT NULL,  -- The release of gridhealth that scored it
    parameters text NOT NULL,  -- The settings used, as JSON
    parameters_hash text NOT NULL,  -- Hash of the release, the settings and the files they name
    inputs text NOT NULL,  -- The newest batch of each dataset when the run began, as JSON
    input_tick bigint NOT NULL  -- The warehouse's change counter when the run began
);

-- One row per scored date that a later load has affected, until it is scored again.
CREATE VIEW mart.outdated_score AS
SELECT
    r.as_of  -- The date whose scores are out of date
FROM mart.score_run r
WHERE EXISTS (SELECT FROM work.change c WHERE c.tick > r.input_tick AND c.from_day <= r.as_of);

-- One row per transformer, line or network component. Join any table's asset id to asset_id.
CREATE TABLE mart.dim_asset (
    asset_id text PRIMARY KEY,  -- The registry's id
    kind text NOT NULL,  -- transformer, line, breaker, busbar, generator or other
    provenance text NOT NULL,  -- own, published or synthetic
    substation text,  -- The substation; for a line, the one it starts from
    to_substation text,  -- The substation where a line ends
    manufacturer text,  -- Who built a transformer
    commissioned_on date,  -- First day in service
    retired_on date,  -- Day a transformer left service
    rated_mva double precision,  -- A transformer's rated power, MVA
    voltage_kv double precision,  -- Rated voltage, kV
    length_km double precision,  -- A line's length, km
    cooling text,  -- A transformer's cooling code
    fluid text  -- A transformer's insulating fluid
);

-- One row per calendar day from 1900 to 2099. Join as_of or day to day.
CREATE TABLE mart.dim_date (
    day date PRIMARY KEY,  -- The day
    year integer NOT NULL,  -- Its year
    quarter integer NOT NULL,  -- Its quarter, 1 to 4
    month integer NOT NULL,  -- Its month, 1 to 12
    month_name text NOT NULL,  -- The month in English
    month_name_pt text NOT NULL,  -- The month in Portuguese
    is_month_end boolean NOT NULL  -- It is the month's last day
);
INSERT INTO mart.dim_date
SELECT
    day, extract(year FROM day), extract(quarter FROM day), extract(month FROM day),
    to_char(day, 'FMMonth'),
    (ARRAY['janeiro', 'fevereiro', 'março', 'abril', 'maio', 'junho', 'julho', 'agosto',
           'setembro', 'outubro', 'novembro', 'dezembro'])[extract(month FROM day)],
    extract(day FROM day + interval '1 day') = 1
FROM generate_series(timestamp '1900-01-01', timestamp '2099-12-31', '1 day') AS day;

-- One row per batch: how its rows fared.
CREATE VIEW mart.load_quality AS
SELECT
    batch_id, dataset, source, origin, status, loaded_at,
    rows_read, rows_loaded, rows_unchanged, rows_rejected, rows_removed, error
FROM raw.batch;
CALL work.copy_comments('raw.batch', 'mart.load_quality');

-- One row per rejected row that is still waiting for a fix.
CREATE VIEW mart.quarantine AS
SELECT
    batch_id, dataset, file, source_row, kind, reason, asset_id,
    received::text AS received  -- The row as it came, as JSON
FROM raw.quarantine
WHERE closed_by_batch_id IS NULL AND NOT dismissed;
CALL work.copy_comments('raw.quarantine', 'mart.quarantine');

-- One row per batch and Great Expectations rule.
CREATE VIEW mart.quality_check AS
SELECT
    b.dataset,  -- The dataset loaded
    q.batch_id, q.expectation, q.column_name, q.rows_checked, q.rows_failed
FROM raw.quality_check q
JOIN raw.batch b USING (batch_id);
CALL work.copy_comments('raw.quality_check', 'mart.quality_check');

-- One row per source: how fresh it is.
CREATE VIEW mart.source_status AS
SELECT
    s.source,  -- The source's name in gridhealth.toml, or inbox/DATASET
    s.dataset,  -- The dataset it feeds
    CASE
        WHEN s.error IS NOT NULL THEN 'failed'
        WHEN s.last_success_at IS NULL OR s.last_success_at < now() - interval '2 days' THEN 'stale'
        WHEN coalesce(b.last_new_rows_at, '-infinity') < now() - s.stale_after_days * interval '1 day' THEN 'stale'
        ELSE 'fresh'
    END AS state,  -- failed: the last attempt did; stale: not read for two days, or nothing new for its stale_after_days; else fresh
    s.last_attempt_at,  -- When it was last tried
    s.last_success_at,  -- When it was last read without a failure
    b.last_new_rows_at,  -- When it last brought a new or corrected row
    s.error  -- Why the last attempt failed
FROM work.source s
LEFT JOIN LATERAL (
    SELECT max(loaded_at) AS last_new_rows_at
    FROM raw.batch
    WHERE source = s.source AND status = 'loaded' AND rows_loaded > 0
) b ON true;
