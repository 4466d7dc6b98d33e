-- The data dictionary describes the columns. `batch_id` and `source_row` trace a row to raw.batch
-- and its line there. `row_key` stands for a key that has optional parts or a source's record id.

-- One row per transformer.
CREATE TABLE core.transformers (
    transformer_id text NOT NULL,
    substation text,
    manufacturer text,
    commissioned_on date,
    rated_mva double precision,
    hv_kv double precision,
    cooling text,
    thermal_class bigint,
    hv_connection text,
    has_tap_changer boolean,
    has_capacitive_bushings boolean,
    fluid text,
    replacement_cost double precision,
    retired_on date,
    retired_reason text,
    top_oil_rise_k double precision,
    hot_spot_gradient_k double precision,
    loss_ratio double precision,
    provenance text NOT NULL DEFAULT 'own',
    batch_id bigint NOT NULL,
    source_row bigint NOT NULL,
    PRIMARY KEY (transformer_id)
);
CALL work.keep_history('transformers', 'transformer_id');

-- One row per line.
CREATE TABLE core.lines (
    line_id text NOT NULL,
    voltage_kv double precision,
    length_km double precision,
    from_substation text,
    to_substation text,
    commissioned_on date,
    provenance text NOT NULL DEFAULT 'own',
    batch_id bigint NOT NULL,
    source_row bigint NOT NULL,
    PRIMARY KEY (line_id)
);
CALL work.keep_history('lines', 'line_id');

-- One row per component of the network.
CREATE TABLE core.network_components (
    component_id text NOT NULL,
    kind text NOT NULL,
    substation text,
    cost double precision,
    fault_probability double precision,
    failure_probability double precision,
    provenance text NOT NULL DEFAULT 'own',
    batch_id bigint NOT NULL,
    source_row bigint NOT NULL,
    source_file text NOT NULL,
    PRIMARY KEY (component_id)
);
CALL work.keep_history('network_components', 'component_id');

-- One row per system, alias and start of validity.
CREATE TABLE core.aliases (
    system text NOT NULL,
    alias text NOT NULL,
    asset_id text NOT NULL,
    valid_from date,
    valid_to date,
    batch_id bigint NOT NULL,
    source_row bigint NOT NULL,
    row_key uuid NOT NULL,
    PRIMARY KEY (row_key)
);
CALL work.keep_history('aliases', 'row_key');

-- One row per dissolved gas sample.
CREATE TABLE core.chromatography (
    transformer_id text NOT NULL,
    sampled_at timestamptz NOT NULL,
    compartment text NOT NULL DEFAULT 'main',
    laboratory text,
    h2_ppm double precision,
    ch4_ppm double precision,
    c2h2_ppm double precision,
    c2h4_ppm double precision,
    c2h6_ppm double precision,
    co_ppm double precision,
    co2_ppm double precision,
    o2_ppm double precision,
    n2_ppm double precision,
    below_detection text,
    record_id text,
    batch_id bigint NOT NULL,
    source_row bigint NOT NULL,
    row_key uuid NOT NULL,
    PRIMARY KEY (row_key)
);
CREATE INDEX ON core.chromatography (transformer_id, sampled_at);
CALL work.keep_history('chromatography', 'row_key');

-- One row per oil sample.
CREATE TABLE core.oil_tests (
    transformer_id text NOT NULL,
    sampled_at timestamptz NOT NULL,
    compartment text NOT NULL DEFAULT 'main',
    laboratory text,
    breakdown_kv double precision,
    water_ppm double precision,
    acidity_mg_koh_g double precision,
    interfacial_tension_mn_m double precision,
    colour double precision,
    power_factor_25c_pct double precision,
    power_factor_100c_pct double precision,
    dbds_ppm double precision,
    furfural_ppm double precision,
    paper_dp double precision,
    iso4406_code text,
    below_detection text,
    record_id text,
    batch_id bigint NOT NULL,
    source_row bigint NOT NULL,
    row_key uuid NOT NULL,
    PRIMARY KEY (row_key)
);
CREATE INDEX ON core.oil_tests (transformer_id, sampled_at);
CALL work.keep_history('oil_tests', 'row_key');

-- One row per measurement of an electrical test.
CREATE TABLE core.electrical_tests (
    transformer_id text NOT NULL,
    tested_at timestamptz NOT NULL,
    test text NOT NULL,
    value double precision NOT NULL,
    point text,
    tap text,
    unit text,
    reference_value double precision,
    temperature_c double precision,
    bushing_installed_on date,
    record_id text,
    batch_id bigint NOT NULL,
    source_row bigint NOT NULL,
    row_key uuid NOT NULL,
    PRIMARY KEY (row_key)
);
CREATE INDEX ON core.electrical_tests (transformer_id, tested_at);
CALL work.keep_history('electrical_tests', 'row_key');

-- One row per item looked at in an inspection.
CREATE TABLE core.inspections (
    transformer_id text NOT NULL,
    inspected_at timestamptz NOT NULL,
    item text NOT NULL,
    finding text NOT NULL,
    component text,
    record_id text,
    batch_id bigint NOT NULL,
    source_row bigint NOT NULL,
    row_key uuid NOT NULL,
    PRIMARY KEY (row_key)
);
CREATE INDEX ON core.inspections (transformer_id, inspected_at);
CALL work.keep_history('inspections', 'row_key');

-- One row per result that an engineer has already graded.
CREATE TABLE core.grades (
    transformer_id text NOT NULL,
    graded_at timestamptz NOT NULL,
    technique text NOT NULL,
    grade text NOT NULL,
    record_id text,
    batch_id bigint NOT NULL,
    source_row bigint NOT NULL,
    row_key uuid NOT NULL,
    PRIMARY KEY (row_key)
);
CREATE INDEX ON core.grades (transformer_id, graded_at);
CALL work.keep_history('grades', 'row_key');

-- One row per closed work order.
CREATE TABLE core.work_orders (
    order_id text NOT NULL,
    transformer_id text NOT NULL,
    closed_at timestamptz NOT NULL,
    kind text NOT NULL,
    component text,
    batch_id bigint NOT NULL,
    source_row bigint NOT NULL,
    PRIMARY KEY (order_id, transformer_id)
);
CREATE INDEX ON core.work_orders (transformer_id, closed_at);
CALL work.keep_history('work_orders', 'order_id, transformer_id');

-- One row per transformer and instant.
CREATE TABLE core.loading (
    transformer_id text NOT NULL,
    measured_at timestamptz NOT NULL,
    load_mva double precision,
    load_pu double precision,
    ambient_c double precision,
    top_oil_c double precision,
    batch_id bigint NOT NULL,
    source_row bigint NOT NULL,
    PRIMARY KEY (transformer_id, measured_at)
);
CALL work.keep_history('loading', 'transformer_id, measured_at');

-- One row per transformer, instant and harmonic order.
CREATE TABLE core.harmonics (
    transformer_id text NOT NULL,
    measured_at timestamptz NOT NULL,
    harmonic_order bigint NOT NULL,
    current_a double precision NOT NULL,
    batch_id bigint NOT NULL,
    source_row bigint NOT NULL,
    PRIMARY KEY (transformer_id, measured_at, harmonic_order)
);
CALL work.keep_history('harmonics', 'transformer_id, measured_at, harmonic_order');

-- One row per outage of an asset.
CREATE TABLE core.outages (
    asset_id text NOT NULL,
    started_at timestamptz NOT NULL,
    ended_at timestamptz,
    kind text,
    cause text,
    customers bigint,
    record_id text,
    batch_id bigint NOT NULL,
    source_row bigint NOT NULL,
    row_key uuid NOT NULL,
    PRIMARY KEY (row_key)
);
CREATE INDEX ON core.outages (asset_id, started_at);
CALL work.keep_history('outages', 'row_key');

-- One row per spell of a line in service, for histories kept as durations.
CREATE TABLE core.line_lifetimes (
    record_id text NOT NULL,
    line_id text NOT NULL,
    days double precision NOT NULL,
    cause text,
    failed boolean NOT NULL DEFAULT true,
    batch_id bigint NOT NULL,
    source_row bigint NOT NULL,
    PRIMARY KEY (record_id, line_id)
);
CALL work.keep_history('line_lifetimes', 'record_id, line_id');

-- One row per pair of components that are electrical neighbours.
CREATE TABLE core.network_links (
    from_id text NOT NULL,
    to_id text NOT NULL,
    batch_id bigint NOT NULL,
    source_row bigint NOT NULL,
    source_file text NOT NULL,
    PRIMARY KEY (from_id, to_id)
);
CALL work.keep_history('network_links', 'from_id, to_id');

-- One row per trip command given to a breaker.
CREATE TABLE core.breaker_operations (
    breaker_id text NOT NULL,
    operated_at timestamptz NOT NULL,
    failed boolean NOT NULL,
    record_id text,
    batch_id bigint NOT NULL,
    source_row bigint NOT NULL,
    row_key uuid NOT NULL,
    PRIMARY KEY (row_key)
);
CREATE INDEX ON core.breaker_operations (breaker_id, operated_at);
CALL work.keep_history('breaker_operations', 'row_key');
