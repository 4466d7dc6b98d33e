-- Adds a column to a dataset, a score or a series, and to the tables and views that mirror it.
-- `target` is core.DATASET or mart.NAME. Rows already there hold NULL, unless `type` has a default.
CREATE PROCEDURE work.add_column(target text, name text, type text, description text) LANGUAGE plpgsql AS $$
DECLARE
    copy record;
BEGIN
    FOR copy IN
        SELECT oid::regclass AS relation, relkind FROM pg_class
        WHERE oid IN (to_regclass(target), to_regclass(target || '_history'), to_regclass(replace(target, 'mart.', 'work.')))
        ORDER BY relkind
    LOOP
        IF copy.relkind = 'r' THEN
            EXECUTE format('ALTER TABLE %s ADD %I %s', copy.relation, name, type);
        ELSE
            EXECUTE format('CREATE OR REPLACE VIEW %s AS %s', copy.relation,
                regexp_replace(pg_get_viewdef(copy.relation), '\n +FROM ', format(', %I FROM ', name)));
        END IF;
        EXECUTE format('COMMENT ON COLUMN %s.%I IS %L', copy.relation, name, description);
    END LOOP;
END $$;
