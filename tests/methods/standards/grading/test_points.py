import pytest

from pipeline.methods.standards.grading.points import parse_point


@pytest.mark.parametrize(
    ("texts", "winding", "phase"),
    [
        (["H2", "h2", "H2-H0", "H0H2", "1V-1N", "AT fase B", "HV phase S", "Bucha H2"], "H", "2"),
        (["B", "V", "S", "L2", "Fase B", "B-N", "VN", "2"], "", "2"),
        (["H1-H2", "H2H1", "H1 / H2", "1U1V", "H1-H2/X1-X0"], "H", "12"),
        (["X3-X1", "BT C-A", "2W-2U"], "X", "13"),
        (["", "somewhere"], "", ""),
    ],
)
def test_phases_and_windings(texts, winding, phase):
    assert {(parse_point(t).winding, parse_point(t).phase) for t in texts} == {(winding, phase)}


@pytest.mark.parametrize(
    ("texts", "path"),
    [
        (["HV-LV", "AT-BT", "AT x BT", "H-X", "CHL", "Primário/Secundário"], "between_windings"),
        (["HV-ground", "AT-Massa", "BT x terra", "H-G", "CH", "CL", "HV-LV+GND"], "to_ground"),
        (["core-ground", "Núcleo-terra"], "core"),
        (["", "H1", "HV-LV, guard ground"], ""),
    ],
)
def test_insulation_paths(texts, path):
    assert {text: parse_point(text).path for text in texts} == dict.fromkeys(texts, path)
