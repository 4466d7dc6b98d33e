"""Which part of a transformer an inspection item is about."""

import re
from functools import lru_cache

import pandas as pd

from pipeline.text import without_accents

# English, Portuguese and Spanish word beginnings, without accents. The first match wins, so a
# part comes before what it is a part of: a bushing's oil leak is the bushing's.
_RULES = (
    # Dias lists the on-line bushing monitor with protection and control (Table 3.27).
    ("protection", r"tap capacitivo.*funcionamento|bushing monitor|monitor\w* de buchas?"),
    ("bushings", r"bushing|bucha|boquilla|pasatapa|bujes?\b|aislador|isolador|insulator"),
    ("oil_level", r"(oil level|nivel d\w+ (oleo|aceite)).*(main tank|(tanque|cuba) principal)"),
    (
        "protection",
        r"rele|relays?\b|buchholz|pressure relief|alivio de pres|sobrepres|termometr|thermometer"
        r"|temperature (gauge|indicator)|indicador\w* de (temperatura|ruptura|rotura)"
        r"|rupture (indicator|detector)|fibra optica|fib(re|er) optic|optical fib",
    ),
    (
        "tap_changer",
        r"tap ?changer|comutador|conmutador|cambiador|(o?ltc|detc|cdc|cdst|cbc)\b|tap position",
    ),
    ("breather", r"breather|silica|secador|secagem|secado\b|desecador|deshidratador|respir|desicc"),
    ("grounding", r"ground|earth|aterramento|tierra|equalizador|equipoten|bonding"),
    (
        "protection",
        r"protec(tion|ao|cion)|control|cabinet|cubicle|armario|gabinete|tablero|painel|alarm",
    ),
    ("oil_leaks", r"leak|seep|vazamento|fugas?\b|perdidas? de aceite|derrame"),
    ("oil_level", r"oil level|level of (the )?oil|nivel d\w+ (oleo|aceite)"),
    (
        "gaskets",
        r"gasket|seal|vedac|juntas?\b|gaxeta|empaque|sello|estanqu|hermetic"
        r"|(pressao|presion) positiva|positive pressure|(gas|nitrogen) (blanket|cushion)",
    ),
    (
        "conservator",
        r"conservator|conservador|expansion tank|(tanque|deposito) de expans|tanque (de )?oleo",
    ),
    (
        "foundation",
        r"foundation|plinth|anchor|fundac|ancoragem|anclaje|cimenta|cimiento|bases?\b|bancada",
    ),
    ("main_tank", r"(corros|rust|oxid).*(tank|tanque|cuba)|registros\b|drain valve|sampling valve"),
    (
        "cooling",
        r"cool|fans?\b|pump|radiator|radiador|ventila|bombas?\b|arrefec|refrigera|resfria|enfria"
        r"|heat exchanger|trocador de calor|intercambiador",
    ),
    ("connections", r"connect|terminal|conex|conector|bornes?\b|bornas?\b|clamp"),
    ("main_tank", r"tanks?\b|tanque|cubas?\b|paint|pintura|corros|rust|ferrugem|oxid|valv"),
    ("general", r"general|geral|overall|vibra|noise|ruido|deforma|pcb|nameplate|placa"),
)
_PATTERNS = [(component, re.compile(rf"\b(?:{words})")) for component, words in _RULES]


def component_of(inspections: pd.DataFrame) -> pd.Series:
    """Each row's `component` if given, else the one that its `item` names, else "other"."""
    codes, items = pd.factorize(inspections["item"].fillna(""))
    named = pd.array([_named_in(item) for item in items], dtype="str").take(codes)
    told = pd.Series(named, index=inspections.index, name="component")
    if "component" not in inspections:
        return told
    return inspections["component"].astype("str").fillna(told)


@lru_cache(maxsize=4096)
def _named_in(item: str) -> str:
    words = re.sub(r"[^a-z0-9]+", " ", without_accents(item).casefold())
    return next((component for component, rule in _PATTERNS if rule.search(words)), "other")
