-- One row per trip, alarm, switching or note.
CREATE TABLE core.events (
    transformer_id text NOT NULL,
    occurred_at timestamptz NOT NULL,
    kind text NOT NULL,
    current_ka double precision,
    duration_ms double precision,
    note text,
    record_id text,
    batch_id bigint NOT NULL,
    source_row bigint NOT NULL,
    row_key uuid NOT NULL,
    PRIMARY KEY (row_key)
);
CREATE INDEX ON core.events (transformer_id, occurred_at);
CALL work.keep_history('events', 'row_key');

-- One row per decision on a case.
CREATE TABLE core.decisions (
    transformer_id text NOT NULL,
    mode text,
    decided_at timestamptz NOT NULL,
    decision text NOT NULL,
    decided_by text NOT NULL,
    reason text NOT NULL,
    until timestamptz,
    verdict text,
    case_id text,
    rules_verdict text,
    evidence_at timestamptz,
    batch_id bigint NOT NULL,
    source_row bigint NOT NULL,
    row_key uuid NOT NULL,
    PRIMARY KEY (row_key)
);
CREATE INDEX ON core.decisions (transformer_id, decided_at);
CALL work.keep_history('decisions', 'row_key');

CALL work.add_column('core.outages', 'cause_text', 'text', 'The cause, in the source''s words');
CALL work.add_column('core.outages', 'note', 'text', 'Remarks, in the source''s words');

CALL work.add_column('core.work_orders', 'status', 'text NOT NULL DEFAULT ''done''', 'Whether the work was done');
CALL work.add_column('core.work_orders', 'case_id', 'text', 'The case that it answers');
ALTER TABLE core.work_orders_history ALTER closed_at DROP NOT NULL;

-- One row per work order, whether it is done, open, deferred or cancelled.
CREATE TABLE core.all_work_orders (
    LIKE core.work_orders INCLUDING DEFAULTS INCLUDING INDEXES
);
ALTER TABLE core.all_work_orders ALTER closed_at DROP NOT NULL;
INSERT INTO core.all_work_orders SELECT * FROM core.work_orders;

-- Keeps core.work_orders to the work that is done, which is what its readers take it for.
CREATE FUNCTION work.show_done_orders() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM core.work_orders WHERE (order_id, transformer_id) IN (SELECT order_id, transformer_id FROM changed_orders);
    INSERT INTO core.work_orders (order_id, transformer_id, closed_at, kind, component, case_id, batch_id, source_row)
    SELECT order_id, transformer_id, closed_at, kind, component, case_id, batch_id, source_row
    FROM core.all_work_orders
    WHERE (order_id, transformer_id) IN (SELECT order_id, transformer_id FROM changed_orders)
        AND status = 'done' AND closed_at IS NOT NULL;
    RETURN NULL;
END $$;
CREATE TRIGGER added AFTER INSERT ON core.all_work_orders REFERENCING NEW TABLE AS changed_orders
    EXECUTE FUNCTION work.show_done_orders();
CREATE TRIGGER removed AFTER DELETE ON core.all_work_orders REFERENCING OLD TABLE AS changed_orders
    EXECUTE FUNCTION work.show_done_orders();

-- The hot days are few, and a case of overheating begins with the first of them.
CREATE INDEX ON work.thermal_ageing (transformer_id, day)
WHERE measured_top_oil_c > 95 OR max_hot_spot_c > 120 OR impossible_load_pu > 0;
