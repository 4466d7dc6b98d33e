-- Makes core.transformers and core.lines follow their versions: each has the newest of every asset.
CREATE FUNCTION work.show_newest_version() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    newest regclass := TG_ARGV[0];
    id text := TG_ARGV[1];
    ids text[];
    columns text;
BEGIN
    EXECUTE format('SELECT array_agg(DISTINCT %I) FROM changed_versions', id) INTO ids;
    IF ids IS NOT NULL THEN
        SELECT string_agg(quote_ident(attname), ', ') INTO columns
        FROM pg_attribute WHERE attrelid = newest AND attnum > 0 AND NOT attisdropped
            AND attname IN (SELECT attname FROM pg_attribute WHERE attrelid = TG_RELID);
        EXECUTE format('DELETE FROM %s WHERE %I = ANY ($1)', newest, id) USING ids;
        EXECUTE format(
            'INSERT INTO %1$s (%2$s) SELECT DISTINCT ON (%3$I) %2$s FROM %4$s WHERE %3$I = ANY ($1) '
            'ORDER BY %3$I, valid_from DESC NULLS LAST', newest, columns, id, TG_RELID::regclass
        ) USING ids;
    END IF;
    RETURN NULL;
END $$;

CALL work.add_column('core.transformers', 'valid_from', 'date', 'The day from which the row''s values hold');
CALL work.add_column('core.lines', 'valid_from', 'date', 'The day from which the row''s values hold');

-- One row per transformer and valid_from.
CREATE TABLE core.transformers_versions (
    LIKE core.transformers INCLUDING DEFAULTS,
    row_key uuid PRIMARY KEY
);
-- One row per line and valid_from.
CREATE TABLE core.lines_versions (
    LIKE core.lines INCLUDING DEFAULTS,
    row_key uuid PRIMARY KEY
);

DO $$
DECLARE
    registry record;
BEGIN
    FOR registry IN SELECT * FROM (VALUES ('transformers', 'transformer_id'), ('lines', 'line_id')) AS r (name, id) LOOP
        EXECUTE format($sql$
            INSERT INTO core.%1$s_versions SELECT *, md5(jsonb_build_array(%2$s, NULL)::text)::uuid FROM core.%1$s;
            CREATE INDEX ON core.%1$s_versions (%2$s, valid_from);
            ALTER TABLE core.%1$s_history ADD row_key uuid;
            UPDATE core.%1$s_history SET row_key = md5(jsonb_build_array(%2$s, NULL)::text)::uuid;
            CREATE INDEX ON core.%1$s_history (row_key);
            CREATE TRIGGER added AFTER INSERT ON core.%1$s_versions REFERENCING NEW TABLE AS changed_versions
                EXECUTE FUNCTION work.show_newest_version('core.%1$s', '%2$s');
            CREATE TRIGGER removed AFTER DELETE ON core.%1$s_versions REFERENCING OLD TABLE AS changed_versions
                EXECUTE FUNCTION work.show_newest_version('core.%1$s', '%2$s');
        $sql$, registry.name, registry.id);
    END LOOP;
END $$;

-- As before, and now a registry's versions gain the column too.
CREATE OR REPLACE PROCEDURE work.add_column(target text, name text, type text, description text) LANGUAGE plpgsql AS $$
DECLARE
    copy record;
BEGIN
    FOR copy IN
        SELECT oid::regclass AS relation, relkind FROM pg_class
        WHERE oid IN (
            to_regclass(target), to_regclass(target || '_history'), to_regclass(target || '_versions'),
            to_regclass(replace(target, 'mart.', 'work.'))
        )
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

-- The list of kinds has outgrown a comment.
COMMENT ON COLUMN raw.alert.kind IS 'What is doubted, such as swapped_columns or undated_change. The page on data quality lists them all';
COMMENT ON COLUMN mart.data_alert.kind IS 'What is doubted, such as swapped_columns or undated_change. The page on data quality lists them all';
COMMENT ON COLUMN mart.doubted_record.kind IS 'What is doubted, such as swapped_columns or undated_change. The page on data quality lists them all';
