"""Each system's ids lead to one asset."""

GAS = "transformer_id,sampled_at,h2_ppm\n"
ALIASES = "system,alias,asset_id,valid_from,valid_to\n"


def samples(workspace):
    return workspace.rows("SELECT transformer_id, h2_ppm FROM core.chromatography ORDER BY 2")


def test_a_bay_tag_means_the_unit_that_stood_there_on_the_local_date(fleet):
    fleet.configure('timezone = "America/Sao_Paulo"')
    fleet.load(
        "aliases", ALIASES + "lab,bay 1,T1,2010-01-01,2019-12-31\nlab,bay 1,T2,2020-01-01,\n"
    )
    fleet.load(
        "chromatography",
        GAS + "bay 1,2019-12-31 23:30,1\nbay 1,2020-01-01 00:30,2\nbay 1,2009-01-01,3\n",
        "--system=lab",
    )
    assert samples(fleet) == [("T1", 1), ("T2", 2)]
    assert "on that date" in fleet.rows("SELECT reason FROM mart.quarantine")[0][0]


def test_systems_may_use_one_number_for_different_assets(fleet):
    fleet.load("aliases", ALIASES + "lab,0042,T1,,\nerp,0042,T2,,\nerp,0077,T2,,\n")
    fleet.load("chromatography", GAS + "0042,2020-01-01,1\n0077,2020-01-01,5\n", "--system=lab")
    fleet.load("chromatography", GAS + "0042,2020-02-01,2\n", "--system=erp")
    fleet.load("chromatography", GAS + "0042,2020-03-01,3\n0077,2020-03-01,4\n")

    assert samples(fleet) == [("T1", 1), ("T2", 2), ("T2", 4)]
    assert fleet.rows("SELECT count(*) FROM mart.quarantine") == [(2,)]


def test_rows_wait_for_their_asset_however_many_they_are(workspace):
    text = GAS + "".join(f"T7,{year}-01-01,{year}\n" for year in range(1970, 2020))
    workspace.load("chromatography", text + "T8,2020-01-01,1\n", name="lab.csv")
    workspace.load("chromatography", GAS + "T7,1970-01-01,5\n")

    workspace.load("transformers", "transformer_id\nT7\n")

    assert len(samples(workspace)) == 50
    assert samples(workspace)[0] == ("T7", 5)
    assert workspace.rows(
        "SELECT origin, source_row, rows_loaded, rows_rejected FROM core.chromatography "
        "JOIN raw.batch USING (batch_id) WHERE h2_ppm = 1971"
    ) == [("lab.csv", 3, 50, 1)]


def test_a_released_row_does_not_undo_a_later_one(fleet):
    fleet.load("chromatography", GAS + "serial 1,2020-01-01,1\n")
    fleet.load("chromatography", GAS + "T1,2020-01-01,2\n")
    fleet.load("aliases", ALIASES + "lab,serial 1,T1,,\n")
    assert samples(fleet) == [("T1", 2)]
    assert fleet.rows("SELECT count(*) FROM mart.quarantine") == [(0,)]


def test_an_alias_that_comes_late_moves_its_records_and_their_scores(fleet):
    fleet.load("aliases", ALIASES + "lab,bay 1,T1,,\n")
    fleet.load("chromatography", GAS + "bay 1,2019-01-01,1\nbay 1,2021-01-01,2\n", "--system=lab")
    fleet.cli("score")

    fleet.load("aliases", ALIASES + "lab,bay 1,T2,2020-01-01,\n")
    fleet.cli("score")

    assert samples(fleet) == [("T1", 1), ("T2", 2)]
    assert fleet.rows("SELECT transformer_id FROM mart.gas_diagnosis ORDER BY day") == [
        ("T1",),
        ("T2",),
    ]


def test_register_assets_adds_the_ids_of_good_rows_and_clears_those_waiting(workspace):
    text = GAS + "T1,2020-01-01,1\nT2,2020-01-01,-1\n"
    workspace.load("chromatography", text, name="lab.csv")
    done = workspace.load("chromatography", text, "--register-assets", name="lab.csv")

    assert "1 assets registered" in done.out
    assert samples(workspace) == [("T1", 1)]
    assert workspace.rows("SELECT kind FROM mart.quarantine") == [("invalid",)]


def test_register_assets_knows_each_registry(workspace):
    workspace.load("outages", "asset_id,started_at\nL1,2020-01-01\n", "--register-assets")
    workspace.load(
        "breaker_operations",
        "breaker_id,operated_at,failed\nB1,2020-01-01,no\n",
        "--register-assets",
    )
    workspace.cli("score")
    assert workspace.rows("SELECT asset_id, kind FROM mart.dim_asset ORDER BY 1") == [
        ("B1", "breaker"),
        ("L1", "line"),
    ]
