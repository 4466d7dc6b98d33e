CREATE SCHEMA raw;
CREATE SCHEMA core;
CREATE SCHEMA mart;
COMMENT ON SCHEMA raw IS 'Every batch, and what it held';
COMMENT ON SCHEMA core IS 'One table per dataset: one asset id, one unit per column, UTC instants';
COMMENT ON SCHEMA work IS 'The pipeline''s own bookkeeping; not for queries';
COMMENT ON SCHEMA mart IS 'Results, for BI tools';

-- Gives a relation's columns the comments of their namesakes in another.
CREATE PROCEDURE work.copy_comments(source regclass, target regclass) LANGUAGE plpgsql AS $$
DECLARE
    described record;
BEGIN
    FOR described IN
        SELECT s.attname, col_description(source, s.attnum) AS description
        FROM pg_attribute s
        JOIN pg_attribute t ON t.attrelid = target AND t.attname = s.attname
        WHERE s.attrelid = source AND s.attnum > 0 AND col_description(target, t.attnum) IS NULL
    LOOP
        EXECUTE format('COMMENT ON COLUMN %s.%I IS %L', target, described.attname, described.description);
    END LOOP;
END $$;

-- One row per score that is kept by date, in mart.NAME_history.
CREATE TABLE work.score_table (
    name text PRIMARY KEY
);

-- Makes mart.NAME, the newest date of mart.NAME_history.
CREATE PROCEDURE work.expose_newest(name text) LANGUAGE plpgsql AS $$
DECLARE
    history regclass := format('mart.%I', name || '_history');
BEGIN
    INSERT INTO work.score_table VALUES (name);
    EXECUTE format(
        'CREATE VIEW mart.%I AS SELECT * FROM %s WHERE as_of = (SELECT max(as_of) FROM mart.score_run)',
        name, history);
    EXECUTE format('COMMENT ON VIEW mart.%I IS %L', name,
        obj_description(history, 'pg_class') || ' The newest date only.');
    CALL work.copy_comments(history, format('mart.%I', name)::regclass);
END $$;

-- Makes work.NAME, where a series is brought up to date before a scoring run publishes it.
CREATE PROCEDURE work.keep_series(name text) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('CREATE TABLE work.%1$I (LIKE mart.%1$I INCLUDING ALL)', name);
END $$;

-- Makes core.NAME_history, which keeps each row that a later batch corrected or removed.
CREATE PROCEDURE work.keep_history(name text, key text) LANGUAGE plpgsql AS $$
DECLARE
    history text := format('core.%I', name || '_history');
BEGIN
    EXECUTE format('CREATE TABLE %s (LIKE core.%I, replaced_by_batch_id bigint NOT NULL)', history, name);
    EXECUTE format('CREATE INDEX ON %s (%s)', history, key);
    EXECUTE format('COMMENT ON TABLE %s IS %L', history,
        format('One row per earlier version of a row of core.%s.', name));
END $$;

-- Opens a user's query. A cursor takes one statement only, so the text cannot end the
-- read-only transaction and go on to write.
CREATE FUNCTION work.open_query(query text) RETURNS refcursor LANGUAGE plpgsql AS $$
DECLARE
    result refcursor := 'user_query';
BEGIN
    OPEN result NO SCROLL FOR EXECUTE query;
    RETURN result;
END $$;
