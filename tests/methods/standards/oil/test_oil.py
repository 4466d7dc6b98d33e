import numpy as np
import pandas as pd
import pytest

from pipeline.methods.standards.grading.datafile import DataFileError
from pipeline.methods.standards.grading.limits import load_limits
from pipeline.methods.standards.oil import water
from pipeline.methods.standards.oil.quality import classify, load_borders
from tests.support import frame


def conditions(standard, name, values, override=None, hv_kv=138, fluid="mineral", **more):
    samples = frame("oil_tests", pd.DataFrame({name: values} | more)).assign(
        hv_kv=hv_kv, fluid=fluid
    )
    found = classify(samples, standard, load_borders(override, load_limits()))
    return "".join("GFP"[int(condition)] for condition in found["condition"])


def test_saturation_and_fesslers_equation_give_the_published_values():
    ppm, celsius = np.array([10, 10, 10, 20, 30, 20.0]), np.array([20, 40, 60, 60, 60, 80.0])
    saturated = 100 * ppm / water.relative_saturation_pct(ppm, celsius)
    assert saturated == pytest.approx([55, 122, 243, 243, 243, 449], abs=0.6)
    low, high = water.paper_water_pct(ppm, celsius)
    assert (low + high) / 2 == pytest.approx(
        [np.nan, 2.54, 1.26, 2, 2.62, 1.06], abs=0.01, nan_ok=True
    )
    # Another model's isotherms, for new kraft paper, to the tenth that the range is shown to.
    other = np.array([3.30, 2.14, 2.94, 3.56, 1.91])
    assert ((low[1:] <= other) & (other <= high[1:] + 0.05)).all()


@pytest.mark.parametrize(
    ("standard", "name", "values", "more", "expected"),
    [
        ("iec", "breakdown_kv", [50, 49, 40, 39], {}, "GFFP"),
        ("iec", "breakdown_kv", [50, 49, 40, 29], {"hv_kv": 69}, "GGGP"),
        ("iec", "water_ppm", [15, 16, 20, 21], {"hv_kv": 230}, "GFFP"),
        ("iec", "water_ppm", [20, 31], {"hv_kv": np.nan}, "GP"),
        ("iec", "water_ppm", [35], {"below_detection": "water_ppm"}, "G"),
        ("iec", "power_factor_100c_pct", [4, 11, 51], {}, "GFP"),
        ("iec", "breakdown_kv", [28, 27], {"breakdown_method": "astm_d1816_1mm"}, "GP"),
        ("ieee", "breakdown_kv", [47, 46], {}, "GP"),
        ("ieee", "breakdown_kv", [46], {"breakdown_method": "iec_60156"}, "F"),
        ("ieee", "interfacial_tension_mn_m", [30, 29], {}, "GP"),
        ("dias", "breakdown_kv", [70, 69, 55, 53], {}, "GFFP"),
        ("iec", "water_ppm", [140, 401], {"fluid": "natural_ester"}, "GP"),
        ("iec", "acidity_mg_koh_g", [0.5], {"fluid": "natural_ester"}, ""),
        ("iec", "water_ppm", [35, 41], {"compartment": "tap_changer"}, "FP"),
    ],
)
def test_each_standard_gives_its_classes(standard, name, values, more, expected):
    assert conditions(standard, name, values, **more) == expected


def test_a_project_can_change_a_table_and_is_told_of_a_bad_one(tmp_path):
    ours = tmp_path / "oil.toml"
    ours.write_text("[ester_water_ppm]\nlimits = [100, 200]")
    assert conditions("iec", "water_ppm", [140], ours, fluid="natural_ester") == "F"
    ours.write_text("[ester_water_ppm]\nlimits = [200, 100]")
    with pytest.raises(DataFileError, match=r"oil\.toml: ester_water_ppm: grades overlap"):
        conditions("iec", "water_ppm", [140], ours)
