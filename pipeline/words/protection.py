"""Recognise a transformer's own protection in free text, in English, Portuguese and Spanish."""

import re
from functools import lru_cache

from pipeline.text import without_accents
from pipeline.words.codes import EventKind


def _any_of(*patterns: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(patterns)})\b")


# In the order in which they name a trip that several of them made.
_DEVICES = {
    EventKind.DIFFERENTIAL_TRIP: _any_of(
        r"diff?eren[tc]ial", "diff?", r"87 ?(?:t[a-z]?\d?|n|ref)", r"(?:f|ansi)87t?", "64 ?ref",
        r"restricted (?:earth|ground)", r"ref (?:trip\w*|operat\w+|relay|protection)",
        r"ti?erra restri\w+",
    ),
    EventKind.GAS_RELAY_TRIP: _any_of(
        r"bu[ck]h*olt?[zs]", "buch", r"gas (?:\w+ )?(?:relay|trip|alarm|accumulation|detector)",
        r"(?:rele|alarm[ae]?|trip\w*|protecao|proteccion|dis\w+) (?:de |do |por |on )?gas(?:es)?",
        "oil surge", "osr", r"rele de flu[xj]o", r"63 ?(?:t|x|spr?)", r"(?:f|ansi)63",
    ),
    EventKind.PRESSURE_TRIP: _any_of(
        r"(?:sudden|rapid|fault) pressure", r"pressure (?:relief|relay|trip\w*)", "pr[dv]", "spr",
        r"(?:pressao|presion) (?:subita|repentina)", "subita pressao", r"sobrepres(?:sao|ion)",
        r"(?:valvula|dispositivo) de (?:alivio|seguranca|seguridad)", r"alivio de pres(?:sao|ion)",
    ),
    EventKind.OTHER_TRIP: _any_of(
        r"(?:internal|winding|bushing|tap changer|oltc) (?:fault|failure|flashover)", "on fire",
        r"(?:transformer|tank) (?:fire|failed|failure|rupture\w*)", r"explo[ds]\w+",
        r"(?:falha|falla|defeito|curto|curto circuito) intern[ao]",
        r"(?:incendio|queima|falha|falla) (?:d[oa]|del?|no|na|en el) (?:trafo|transformador|bucha)",
    ),
    EventKind.TEMPERATURE_TRIP: _any_of(
        r"over ?temp(?:erature)?", "sobretemperatura", r"(?:winding|oil) temp(?:erature)?",
        "[wo]ti", "temperature trip", r"temperatura d\w+ (?:enrolamento|oleo|devanado|aceite)",
        r"(?:imagem|imagen) termica", r"(?:disparo|trip|desarme) por (?:alta )?temperatura",
    ),
}  # fmt: skip
_ANSI = {"87": EventKind.DIFFERENTIAL_TRIP, "63": EventKind.GAS_RELAY_TRIP}

_TRIPPED = _any_of(r"trip\w*", r"dispar\w+", r"desarm\w+", r"deslig\w+", "lock ?out")
_OPERATED = _any_of(
    _TRIPPED.pattern, r"opera[tc]\w+", r"opero\w*", r"ac?tu(?:ac\w+|ou|o|ad\w+|aram)", r"bloque\w+"
)
_RELAY = _any_of("ansi", r"rel[ae]y?s?", r"prote\w+", r"func\w+", "device", r"alarm\w*")
_ALARM = _any_of(r"alarm\w*", "accumulation", r"(?:1\w*|first|primei?ro?) (?:stage|estagio|etapa)")
_UPKEEP = _any_of(
    r"test\w*", r"replac\w+", r"calibra\w+", "maintenance", r"inspec\w+", r"settings?",
    r"ensai\w+", "troca", r"substitui\w+", "manutencao", r"ajustes?",
    r"pruebas?", "cambio", "reemplazo", "mantenimiento",
)  # fmt: skip
_QUIET = _any_of(
    "ok", "checked", "normal", "healthy", "stable", r"restrained", r"verificad[oa]", r"revisad[oa]"
)

_ZONE = r"(?:bus ?bar|bus|line|feeder|cable|generator|barras?|barramento|linha|linea|lt|gerador)"
_OTHER_PLANT = rf"(?:{_ZONE}|breaker|cb|sf6|ct|vt|arrester|capacitor|disjuntor|interruptor|tc|tp)"
# What other plant did, and a number that counts or names something.
_NOT_OURS = _any_of(
    rf"{_ZONE} (?:current )?(?:diff\w*|87)", rf"(?:dif\w*|87) (?:de |da |do |la )*{_ZONE}",
    rf"{_OTHER_PLANT} (?:(?:low|gas|is|was) )*(?:pressure \w+|explo\w+|on fire|internal \w+)",
    rf"explo\w+ (?:\w\w\w? )*{_OTHER_PLANT}",
    r"(?:63|87) ?(?:kv|k?a|mva|mw|ms|s|h|min\w*|hours?|hora\w*|%|customers|clientes|[blg])",
    rf"(?:{_OTHER_PLANT}|bay|pole|tower|km|wo|os|order|n|tr?|poste|torre|vao"
    r"|alimentador|circuito?|transformer|trafo) (?:63|87)",
    r"\d+[.,:/-](?:63|87)(?<!63[,/-]87)(?<!87[,/-]63)(?<!86[,/-]..)", r"(?:63|87)[.:]\d+",
)  # fmt: skip
_ELSEWHERE = _any_of(
    r"(?:neighbou?ring|adjacent|an ?other|other|sister|parallel|upstream) (?:transformer|unit)",
    r"(?:trafo|transformador) (?:vizinho|vecino|paralelo|adjacente)",
    r"ou?tro (?:trafo|transf\w+)",
)  # fmt: skip
_NOT_OPERATED = _any_of(
    r"(?:did not|didn t|not|never|failed to) (?:operat|trip)\w*", r"(?:nao|no) (?:ac?tu|oper)\w+"
)
# A denial reaches only the devices that follow it at once: "no reclose" denies none. In Portuguese,
# "no" after a noun is "in the".
_DENIED = re.compile(
    r"(?<!falha )(?<!curto )(?<!defeito )(?<!atuacao )(?<!desarme )"
    r"\b(?:no|not|without|sem|sin|nao houve|no hubo)(?! diferencial)\b"
    rf"(?: (?:{'|'.join(one.pattern for one in (*_DEVICES.values(), _OPERATED, _RELAY))}"
    r"|(?:63|87|of|or|and|nor|any|the|d[eoa]l?|la|e|y|ou?|ni|nem)\b))+"
)


@lru_cache(maxsize=1 << 12)
def protection_event(text: str, is_planned: bool = False) -> EventKind | None:
    """Return the trip or gas alarm that a text reports. A trip comes before an alarm.

    A doubtful text is read as a trip: a person can close that, but cannot see one that was missed.
    That of a planned outage must say that something tripped.
    """
    folded = without_accents(text).casefold()
    plain = " ".join(re.sub(r"[_'’]|-(?=[a-z])|(?<=[a-z])-", " ", folded).split())
    clauses = re.split(r"[;|()]|[.,] | - | (?:but|mas|pero|porem) ", plain)
    if is_planned:
        clauses = [
            one
            for one in clauses
            if re.search(r"\b(?:trip|dispar|desarm)", one) and not _is_upkeep(one)
        ]
    has_operated = bool(_OPERATED.search(plain))
    found = {kind for clause in clauses for kind in _reported(clause, has_operated)}
    return next((kind for kind in (*_DEVICES, EventKind.GAS_RELAY_ALARM) if kind in found), None)


def _is_upkeep(clause: str) -> bool:
    """Tell work on a relay, such as its trip test, from a trip during work."""
    return bool(_UPKEEP.search(re.split(r"\b(?:during|after|durante|apos|tras)\b", clause)[0]))


def _reported(clause: str, has_operated: bool) -> set[EventKind]:
    is_idle = (_UPKEEP.search(clause) or _QUIET.search(clause)) and not _OPERATED.search(clause)
    if is_idle or _NOT_OPERATED.search(clause) or _ELSEWHERE.search(clause):
        return set()
    said = _DENIED.sub(" ", _NOT_OURS.sub(" ", clause))
    kinds = {kind for kind, device in _DEVICES.items() if device.search(said)}
    if has_operated or _RELAY.search(said) or not re.search("[a-z]{4}", said):
        kinds |= {_ANSI[number] for number in re.findall(r"\b(?:63|87)\b", said)}
    if _ALARM.search(said) and not _TRIPPED.search(said):
        # A differential has no alarm stage, and a warm transformer is judged by its readings.
        alarm = {EventKind.GAS_RELAY_ALARM} if EventKind.GAS_RELAY_TRIP in kinds else set()
        return alarm | (kinds & {EventKind.DIFFERENTIAL_TRIP})
    return kinds
