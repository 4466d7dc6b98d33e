from pipeline.datasets.vocabulary import COMPONENTS
from pipeline.methods.standards.grading.components import component_of
from tests.support import frame

ITEMS = {
    "Vazamentos de óleo em buchas": "bushings",
    "Nivel de aceite de los pasatapas": "bushings",
    "Existência de vazamentos de óleo": "oil_leaks",
    "Fugas de aceite": "oil_leaks",
    "oil_level": "oil_level",
    "Existência de pontos de corrosão (tanques e radiadores)": "main_tank",
    "Funcionamento correto de ventiladores (vazão, ruído, vibração)": "cooling",
    "Pontos de aterramento (conexões e estado)": "grounding",
    "Dispositivo de secagem de ar do CDC": "tap_changer",
    "OLTC motor drive": "tap_changer",
    "Indicação e contatos do relé de fluxo do comutador": "protection",
    "SILICA-GEL": "breather",
    "Tanque de expansão": "conservator",
    "Cimentación": "foundation",
    "Cover gaskets": "gaskets",
    "HV terminals": "connections",
    "Estado geral": "general",
    "Fence": "other",
}


def test_items_are_told_in_three_languages():
    assert set(ITEMS.values()) == set(COMPONENTS)
    assert component_of(frame("inspections", {"item": list(ITEMS)})).tolist() == [*ITEMS.values()]


def test_a_given_component_wins():
    rows = frame("inspections", {"item": ["Fans", "Fans"], "component": ["protection", None]})
    assert component_of(rows).tolist() == ["protection", "cooling"]
