"""The SQL, held against the declarations and against what BI tools need."""

import pytest

from pipeline.datasets import DATASETS
from pipeline.errors import GridhealthError
from pipeline.warehouse import migrate, templates
from pipeline.warehouse.connection import Warehouse

MART_COLUMNS = (
    "FROM pg_class c JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum > 0 "
    "WHERE c.relnamespace = 'mart'::regnamespace AND c.relkind IN ('r', 'v')"
)


def columns_of(workspace, relation):
    return list(workspace.sql(f"SELECT * FROM {relation} LIMIT 0"))


@pytest.mark.parametrize(
    "relations",
    [
        "core.oil_tests core.oil_tests_history",
        "core.lines core.lines_history core.lines_versions",
        "mart.evidence mart.evidence_history",
        "mart.gas_diagnosis mart.gas_diagnosis_history work.gas_diagnosis",
    ],
)
def test_a_new_column_reaches_every_copy_of_its_table(workspace, relations):
    with workspace.warehouse.transaction() as transaction:
        transaction.execute(
            "CALL work.add_column(%(table)s, 'extra', 'text', 'More')", table=relations.split()[0]
        )
    for relation in relations.split():
        assert columns_of(workspace, relation)[-1] == "extra"


def test_core_matches_the_declarations(workspace):
    for dataset in DATASETS.values():
        found = workspace.rows(
            "SELECT column_name, data_type, is_nullable = 'NO' FROM information_schema.columns "
            f"WHERE table_schema = 'core' AND table_name = '{dataset.stored_in or dataset.name}' "
            "ORDER BY ordinal_position"
        )
        declared = [(c.name, c.kind, c.required or c.default is not None) for c in dataset.columns]
        bookkeeping = {*templates.lineage(dataset), "row_key"}
        assert {column for column in found if column[0] not in bookkeeping} == set(declared)
        assert set(columns_of(workspace, f"core.{dataset.name}_history")) >= set(dataset.names)
        key = workspace.rows(
            "SELECT column_name FROM information_schema.key_column_usage "
            f"WHERE table_schema = 'core' AND table_name = '{dataset.name}' "
            "ORDER BY ordinal_position"
        )
        is_own_key = templates.has_natural_key(dataset) or dataset.is_versioned
        expected = dataset.key if is_own_key else ("row_key",)
        assert tuple(name for (name,) in key) == expected


def test_every_mart_table_and_column_has_a_comment(workspace):
    assert (
        workspace.rows(
            f"SELECT relname, attname {MART_COLUMNS} AND "
            "(col_description(c.oid, attnum) IS NULL OR obj_description(c.oid, 'pg_class') IS NULL)"
        )
        == []
    )


def test_mart_has_plain_types(workspace):
    types = workspace.rows(f"SELECT DISTINCT atttypid::regtype::text {MART_COLUMNS}")
    plain = {"text", "double precision", "integer", "bigint", "boolean", "date"}
    assert {name for (name,) in types} <= plain | {"timestamp with time zone"}


def test_comments_become_database_comments():
    script = migrate.with_database_comments(
        "-- One row per unit;\n-- it's short.\nCREATE TABLE t (\n"
        "    a text,  -- The unit's id; never blank\n    PRIMARY KEY (a)\n);\nSELECT 1;\n"
    )
    assert script.endswith(
        ");\nCOMMENT ON TABLE t IS 'One row per unit; it''s short.';\n"
        "COMMENT ON COLUMN t.a IS 'The unit''s id; never blank';\nSELECT 1;\n"
    )


def test_an_empty_database_is_set_up_and_a_newer_format_refused(new_database):
    warehouse = Warehouse(new_database())
    migrate.ensure(warehouse, upgrade=False)
    assert migrate.current(warehouse) == migrate.revisions()[-1]

    with warehouse.transaction() as transaction:
        transaction.execute("UPDATE work.alembic_version SET version_num = '9999'")
    with pytest.raises(GridhealthError, match="newer release"):
        migrate.ensure(warehouse, upgrade=True)
