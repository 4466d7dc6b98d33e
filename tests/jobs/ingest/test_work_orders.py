"""A work order may cover several transformers, and may be corrected from one to another."""

import pytest

HEADER = "order_id,transformer_id,closed_at,kind,component\n"


def orders(*transformers, day="2024-02-01"):
    return HEADER + "".join(f"W1,{name},{day},corrective,main_tank\n" for name in transformers)


def covered(workspace):
    rows = workspace.rows(
        "SELECT transformer_id FROM core.work_orders WHERE order_id = 'W1' ORDER BY 1"
    )
    return [name for (name,) in rows]


def alerts(workspace):
    return workspace.rows("SELECT kind, asset_id FROM mart.data_alert")


def test_an_order_corrected_to_another_transformer_no_longer_eases_the_firsts_verdict(fleet):
    def verdict():
        fleet.cli("score", "--as-of", "2024-02-05")
        return fleet.rows("SELECT verdict FROM mart.verdict WHERE transformer_id = 'T1'")[0][0]

    fleet.load(
        "chromatography",
        "transformer_id,sampled_at,h2_ppm,ch4_ppm,c2h2_ppm,c2h4_ppm,c2h6_ppm\n"
        "T1,2023-06-01,20,8,0,3,4\nT1,2024-01-10,600,150,300,220,20\n"
        "T1,2024-01-20,900,230,480,340,30\n",
    )
    fleet.load("work_orders", HEADER + "W2,T1,2024-02-01,oil_treatment,main_tank\n")
    fleet.load("work_orders", orders("T1"), name="orders.csv")
    assert verdict() != "take out"
    fleet.load("work_orders", orders("T2", day="2024-02-02"), name="orders.csv")
    assert (covered(fleet), alerts(fleet), verdict()) == (["T2"], [], "take out")


def test_a_move_by_another_file_is_told_of_and_no_old_copy_undoes_it(fleet):
    fleet.load("work_orders", orders("T1"))
    fleet.load("work_orders", orders("T2"))
    assert (covered(fleet), alerts(fleet)) == (["T2"], [("moved_order", "T1")])
    [(move,)] = fleet.rows("SELECT batch_id FROM mart.data_alert")

    assert "not applied" in fleet.load("work_orders", orders("T1") + "\n").err
    assert covered(fleet) == ["T2"]
    fleet.cli("batches", "rollback", move)
    assert (covered(fleet), alerts(fleet)) == (["T1"], [])


@pytest.mark.parametrize(
    ("deliveries", "expected"),
    [
        ([orders("T1", "T2"), orders("T2")], ["T1", "T2"]),
        ([orders("T1"), orders("T2"), orders("T1", "T2")], ["T1", "T2"]),
        ([orders("T1"), orders("T2", day="2024-02-09")], ["T1", "T2"]),
        ([orders("T1"), orders("T2") + "W1,T1,never,corrective,main_tank\n"], ["T1", "T2"]),
        ([orders("T1"), orders("T1", "T9")], ["T1", "T9"]),
        ([orders("T1"), orders("T9")], ["T9"]),
    ],
)
def test_an_order_may_cover_several_transformers(fleet, deliveries, expected):
    for delivery in deliveries:
        fleet.load("work_orders", delivery)
    if "T9" in expected:
        fleet.load("transformers", "transformer_id\nT9\n")
    assert covered(fleet) == expected
    assert alerts(fleet) == ([] if "T1" in expected else [("moved_order", "T1")])
