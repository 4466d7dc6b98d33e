"""Recognise a transformer's own protection in free text, in English, Portuguese and Spanish."""

import re
from functools import lru_cache

from pipeline.text import without_accents
from pipeline.words.codes import EventKind


def _any_of(*patterns: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(patterns)})\b")


_DEVICES = {
    EventKind.DIFFERENTIAL_TRIP: _any_of(
        r"diff?eren[tc]ial", "diff", r"87 ?(?:t[a-z]?\d?|n|ref)", r"(?:f|ansi)87t?", "64 ?ref",
        r"restricted (?:earth|ground)", r"ref (?:trip\w*|relay|protection)",
        r"ti?erra restri\w+",
    ),
    EventKind.GAS_RELAY_TRIP: _any_of(
        r"bu[ck]h*[h]?olt?[zs]", r"gas (?:\w+ )?(?:relay|trip|alarm|accumulation|detector)",
        r"(?:rele|alarme?|trip|protecao|proteccion|disparo) (?:de |do |por )?gas(?:es)?",
        r"oil surge", r"63 ?(?:t|b|c|x|spr?)", r"(?:f|ansi)63",
    ),
    EventKind.PRESSURE_TRIP: _any_of(
        r"(?:sudden|rapid|fault) pressure", r"pressure (?:relief|relay|trip\w*)", "prd", "spr",
        r"(?:pressao|presion) (?:subita|repentina)", r"subita pressao", r"sobrepres(?:sao|ion)",
        r"(?:valvula|dispositivo) de (?:alivio|seguranca|seguridad)", r"alivio de pres(?:sao|ion)",
    ),
    EventKind.TEMPERATURE_TRIP: _any_of(
        r"over ?temp(?:erature)?", "sobretemperatura", r"(?:winding|oil) temp(?:erature)?",
        r"temperature trip", r"temperatura d\w+ (?:enrolamento|oleo|devanado|aceite)",
        r"(?:imagem|imagen) termica", r"(?:disparo|trip|desarme) por (?:alta )?temperatura",
    ),
}  # fmt: skip
_ANSI = {"87": EventKind.DIFFERENTIAL_TRIP, "63": EventKind.GAS_RELAY_TRIP}

_OPERATED = _any_of(
    r"trip\w*", r"operat\w+", r"opero\w*", r"operac\w+", r"a[c]?tu(?:ac\w+|ou|o|ad\w+|aram)",
    r"dispar\w+", r"desarm\w+", r"deslig\w+", r"lock ?out", r"bloque\w+",
)  # fmt: skip
_TRIPPED = _any_of(r"trip\w*", r"dispar\w+", r"desarm\w+", r"deslig\w+", r"lock ?out")
_RELAY = _any_of("ansi", r"rel[ae]y?s?", r"prote\w+", r"func\w+", "device", r"alarm\w*")
_ALARM = _any_of(r"alarm\w*", "accumulation", r"(?:1\w*|first|primei?ro?) (?:stage|estagio|etapa)")
_UPKEEP = _any_of(
    r"test\w*", r"replac\w+", r"calibrat\w+", "maintenance", r"inspec\w+", r"settings?",
    r"ensai\w+", "troca", r"substitui\w+", "manutencao", r"calibra\w+", r"ajustes?",
    r"pruebas?", "cambio", "reemplazo", "mantenimiento",
)  # fmt: skip

_ZONE = r"(?:bus ?bar|bus|line|feeder|cable|generator|barras?|barramento|linha|linea|lt|gerador)"
# The differential of another zone, and a number that counts or names something.
_NOT_OURS = _any_of(
    rf"{_ZONE} (?:current )?(?:diff\w*|87)", rf"(?:dif\w+|87) (?:de |da |do |la )*{_ZONE}",
    r"(?:63|87) ?(?:kv|k?a|mva|mw|ms|s|h|min\w*|hours?|hora\w*|%|customers|clientes|[blg])",
    rf"(?:{_ZONE}|bay|breaker|cb|pole|tower|km|wo|os|order|no|n|tr?|poste|torre|vao"
    r"|alimentador|circuito?|disjuntor|interruptor|transformer|trafo) (?:63|87)",
    r"\d+[.,:/-](?:63|87)(?<!63[,/-]87)(?<!87[,/-]63)(?<!86[,/-]..)", r"(?:63|87)[.:]\d+",
)  # fmt: skip
_DENIED_AFTER = re.compile(
    r"\b(?:no|not|without|sem|sin|nao houve|no hubo)\b(?! (?:trafo|transformador|tr?\b|\d|rele))"
)
_DENIED_BEFORE = _any_of(
    r"(?:did not|didn t|not|never|failed to) (?:operat|trip)\w*", r"(?:nao|no) (?:a[c]?tu|oper)\w+"
)


@lru_cache(maxsize=1 << 12)
def protection_event(text: str) -> EventKind | None:
    """Return the trip or gas alarm that a text reports. A trip comes before an alarm.

    A doubtful text is read as a trip: a person can close that, but cannot see one that was missed.
    """
    plain = " ".join(re.sub(r"[_'’]|-(?=[a-z])|(?<=[a-z])-", " ", _folded(text)).split())
    clauses = re.split(r"[;|()]|[.,] | - | (?:but|mas|pero|porem) ", plain)
    has_operated = bool(_OPERATED.search(plain))
    found = {kind for clause in clauses for kind in _reported(clause, has_operated)}
    return next((kind for kind in (*_DEVICES, EventKind.GAS_RELAY_ALARM) if kind in found), None)


def _folded(text: str) -> str:
    return without_accents(text).casefold()


def _reported(clause: str, has_operated: bool) -> set[EventKind]:
    if _DENIED_BEFORE.search(clause) or (_UPKEEP.search(clause) and not _OPERATED.search(clause)):
        return set()
    said = _DENIED_AFTER.split(_NOT_OURS.sub(" ", clause))[0]
    kinds = {kind for kind, device in _DEVICES.items() if device.search(said)}
    if has_operated or _RELAY.search(said) or not re.search("[a-z]{4}", said):
        kinds |= {_ANSI[number] for number in re.findall(r"\b(?:63|87)\b", said)}
    if _ALARM.search(said) and not _TRIPPED.search(said):
        # A differential has no alarm stage, and a warm transformer is judged by its readings.
        alarm = {EventKind.GAS_RELAY_ALARM} if EventKind.GAS_RELAY_TRIP in kinds else set()
        return alarm | (kinds & {EventKind.DIFFERENTIAL_TRIP})
    return kinds
