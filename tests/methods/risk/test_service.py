"""Lost supply with partners out: three transformers of 30 MVA under a peak of 54."""

import numpy as np
import pandas as pd
import pytest

from pipeline.methods.risk.supply.parallel import parallel_groups, shortfalls
from pipeline.methods.risk.supply.service import with_service
from pipeline.methods.standards.thermal.load_year import DAYS, LoadYear
from pipeline.words.codes import Action
from tests.support import frame

IDS = ["A", "B", "C"]


def found(verdicts=("routine",) * 3, states=("in service",) * 3, year=None, growth=(1.0,)):
    registry = frame("transformers", {"transformer_id": IDS, "substation": "S", "rated_mva": 30})
    due_on = pd.to_datetime(["2025-03-02", "2025-03-01", "2025-03-03"])
    told = {"transformer_id": IDS, "verdict": verdicts, "service_state": states, "due_on": due_on}
    fleet = with_service(registry, pd.DataFrame(told).assign(action=None))
    fleet = fleet.assign(group=parallel_groups(fleet), cooling_share=1.0)
    year = year or LoadYear.without_readings(3)
    return shortfalls(fleet, year, np.full(12, 30.0), 0.6, np.array(growth))


def test_of_two_take_outs_the_later_waits_for_load_to_be_moved():
    rows = found(["take out", "take out", "routine"])
    assert rows["shortfall_mva"].tolist() == [24, 24, 54]
    assert rows["to_move_mva"][:2].tolist() == [24, 0]
    assert rows["usual_shortfall_mva"].tolist() == [0, 0, 0]


@pytest.mark.parametrize("state", ["switched out", "in workshop"])
def test_an_idle_transformer_backs_nobody_and_its_load_is_counted_once(state):
    days = np.tile(np.datetime64("2025-03-01") - np.arange(DAYS), (3, 1))
    load = np.full((3, DAYS, 24), 0.6, np.float32)
    load[0, :30], load[1:, :30] = np.nan, 0.9
    rows = found(states=[state, "in service", "in service"], year=LoadYear(days, load, load))
    assert rows["group_peak_mva"].tolist() == pytest.approx([54] * 3)
    assert rows["mean_shortfall_mva"][1:].tolist() == pytest.approx([24, 24])


def test_a_growing_load_outgrows_the_partners():
    assert found(growth=[1, 1.1, 1.2])["yearly_shortfall_mva"][0] == pytest.approx([0, 0, 4.8])


def test_a_worn_out_spare_is_no_stock():
    told = {"transformer_id": IDS, "service_state": "spare", "due_on": None}
    told |= {"verdict": ["routine", "replace", "maintain"], "action": [None, None, Action.KEEP_OUT]}
    fleet = with_service(frame("transformers", {"transformer_id": IDS}), pd.DataFrame(told))
    assert fleet["is_unfit"].tolist() == [False, True, True]
