"""A registry's columns of the user's own."""

import json

SOURCE = "[sources.erp]\ndataset = 'transformers'\nfiles = 'erp.txt'\nattributes = {}\n"
HEADER = "transformer_id,REGION,Cost centre,Substation\n"


def run(workspace, content):
    workspace.write("erp.txt", HEADER + content)
    told = workspace.cli("run", "--as-of", "2024-01-31").err
    return workspace.rows("SELECT * FROM mart.asset_attribute ORDER BY 1, 2"), told


def test_attributes_follow_their_source_into_mart(workspace):
    workspace.configure(SOURCE.format(["Region", "Cost centre", "Substation"]))
    rows, told = run(workspace, "T1, North ,0041,A\nT2,O'Hare %s,,\n")
    assert "Ignored" not in told
    assert rows == [
        ("T1", "Cost centre", "0041"),
        ("T1", "Region", "North"),
        ("T1", "Substation", "A"),
        ("T2", "Region", "O'Hare %s"),
    ]
    [(substation, own)] = workspace.rows(
        "SELECT substation, attributes FROM mart.dim_asset WHERE asset_id = 'T1'"
    )
    assert json.loads(own) == {"Region": "North", "Cost centre": "0041", "Substation": substation}

    workspace.configure(SOURCE.format(["Region"]))
    assert run(workspace, "T1,South,0041,A\nT2,,,\n")[0] == [("T1", "Region", "South")]
    workspace.cli("batches", "rollback", 2)
    assert workspace.rows("SELECT count(*) FROM mart.outdated_score") == [(1,)]
    workspace.cli("score", "--as-of", "2024-01-31")
    assert workspace.rows("SELECT * FROM mart.asset_attribute ORDER BY 1, 2") == rows


def test_an_attribute_that_cannot_be_kept_is_named(workspace):
    workspace.configure(SOURCE.format(["Regoin"]))
    path = workspace.write("erp.txt", HEADER + "T1,North,,\n")
    refusal = workspace.cli("load", "transformers", path, "--source", "erp", code=1).err
    assert 'erp.txt: `attributes` names the header "Regoin"' in refusal

    workspace.configure(SOURCE.format(["Region"]).replace("transformers", "oil_tests"))
    assert "sources.erp: attributes are for" in workspace.cli("status", code=1).err
