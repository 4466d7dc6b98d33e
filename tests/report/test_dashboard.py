"""The Superset dashboard and its views. tools/check_superset.py imports it for real."""

import json
from zipfile import ZipFile

from pipeline.report import dashboard
from tests.report import sample


def test_no_password_is_in_the_files():
    url = "postgresql://reader:hunter2@db.example:5432/grid?sslmode=require&sslpassword=hunter3"
    files = dict(dashboard.files(url, [], "en"))
    assert "hunter" not in "".join(files.values())
    assert json.loads(files["gridhealth/databases/gridhealth.yaml"])["sqlalchemy_uri"] == (
        "postgresql+psycopg2://reader:XXXXXXXXXX@db.example:5432/grid?sslmode=require"
    )


def test_every_chart_reads_columns_that_mart_has(scored):
    with ZipFile(scored.cli("dashboard").out.strip()) as archive:
        for chart in dashboard.charts():
            dataset = json.loads(archive.read(f"gridhealth/datasets/gridhealth/{chart.view}.yaml"))
            named = {*chart.columns, chart.x, chart.order.lstrip("-")} - {None, ""}
            assert named <= {column["column_name"] for column in dataset["columns"]}
            selected = ", ".join(["count(*)", *chart.metrics.values()])
            scored.rows(f"SELECT {selected} FROM mart.{chart.view} WHERE {chart.where or 'true'}")


def test_the_users_own_column_filters_every_chart_of_the_fleet(scored):
    with ZipFile(scored.cli("dashboard").out.strip()) as archive:
        files = {name: json.loads(archive.read(name)) for name in archive.namelist()}
    by_uuid = {asset.get("uuid"): asset for asset in files.values()}
    own, _ = files["gridhealth/dashboards/gridhealth.yaml"]["metadata"][
        "native_filter_configuration"
    ]
    [target] = own["targets"]
    column, query = target["column"]["name"], by_uuid[target["datasetUuid"]]["sql"]
    assert own["name"] == sample.OWN_COLUMN and "region" not in query
    assert scored.rows(f"SELECT transformer_id FROM ({query}) q WHERE {column} = 'South'") == [
        ("U03",)
    ]
    for number, chart in enumerate(dashboard.charts(), 1):
        if chart.tab == "fleet":
            dataset = by_uuid[files[f"gridhealth/charts/{number}.yaml"]["dataset_uuid"]]
            scored.rows(f"SELECT {column} FROM ({dataset['sql']}) q")


def test_each_overview_has_one_row_an_asset(scored):
    for kind, scores in [
        ("transformer", "verdict"),
        ("line", "line_forecast"),
        ("breaker", "breaker_risk"),
    ]:
        wide, narrow = (
            scored.rows(f"SELECT {kind}_id FROM mart.{table} ORDER BY 1")
            for table in (f"{kind}_overview", scores)
        )
        assert wide == narrow != []


def test_in_portuguese_it_replaces_the_english_charts(scored, tmp_path):
    def findings(*flags):
        with ZipFile(scored.cli("dashboard", "-o", tmp_path / "d.zip", *flags).out.strip()) as zip:
            return json.loads(zip.read("gridhealth/charts/11.yaml"))

    english, portuguese = findings(), findings("--language", "pt")
    assert (english["slice_name"], portuguese["slice_name"]) == ("Findings", "Constatações")
    assert english["uuid"] == portuguese["uuid"]
    shown = ["mode_pt", "verdict_pt", "remedy_pt", "due_on", "reason_pt"]
    assert portuguese["params"]["all_columns"] == shown
