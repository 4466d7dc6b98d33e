"""Breaker operations and the network's topology."""

from dataclasses import replace

from pipeline.datasets import headers
from pipeline.datasets.common import PROVENANCE, RECORD_ID, SUBSTATION
from pipeline.datasets.model import Column, Dataset, Kind
from pipeline.datasets.wording import words

_KINDS = {
    "breaker": words("circuit breaker, cb, disjuntor, interruptor, disyuntor"),
    "switch": words("disconnector, tie, tie switch, chave, seccionadora, seccionador"),
    "transformer": words("trafo, transformador, autotransformador"),
    "line": words("cable, linha, linha de transmissão, lt, línea"),
    "busbar": words("bus, barra, barramento"),
    "generator": words("gerador, generador"),
    "source": words("infeed, external grid, fonte, fuente"),
    "load": words("carga"),
    "junction": words("node, nó, nodo"),
    "other": words("outro, otro"),
}

_REACTANCE = words("reactance, x, reatância, reactancia")
_LIMIT = words("limit, flow limit, thermal limit, rate a, limite, límite")

NETWORK_COMPONENTS = Dataset(
    "network_components",
    "component of the network",
    (
        Column(
            "component_id",
            Kind.TEXT,
            "The component; a transformer or line has its id in the registry",
            required=True,
            synonyms=headers.COMPONENT_ID,
        ),
        Column(
            "kind",
            Kind.TEXT,
            "What it is",
            required=True,
            choices=_KINDS,
            synonyms=headers.KIND,
        ),
        SUBSTATION,
        Column(
            "cost",
            Kind.NUMBER,
            "The loss if an accident reaches it",
            "money",
            synonyms=headers.COST,
        ),
        Column(
            "fault_probability",
            Kind.NUMBER,
            "Probability of a fault in a year",
            synonyms=headers.FAULT_PROBABILITY,
        ),
        Column(
            "failure_probability",
            Kind.NUMBER,
            "A breaker's, per trip command",
            synonyms=headers.FAILURE_PROBABILITY,
        ),
        Column(
            "load_mva",
            Kind.NUMBER,
            "The load drawn there",
            "MVA",
            synonyms=words("load, demand, carga, demanda"),
        ),
        Column(
            "is_source",
            Kind.BOOLEAN,
            "It can supply the loads; blank is yes for a source or a generator",
        ),
        Column("rated_mva", Kind.NUMBER, "Rated power, for a default cost", "MVA"),
        Column(
            "voltage_kv", Kind.NUMBER, "Rated voltage, for a default cost and probability", "kV"
        ),
        Column(
            "reactance_pu",
            Kind.NUMBER,
            "A branch's series reactance on 100 MVA, times its tap ratio",
            "pu",
            synonyms=_REACTANCE,
        ),
        Column(
            "limit_mva",
            Kind.NUMBER,
            "The most that a branch may carry; blank is its rated_mva",
            "MVA",
            synonyms=_LIMIT,
        ),
        Column(
            "load_mw",
            Kind.NUMBER,
            "The active load, negative if it feeds in; blank is its load_mva",
            "MW",
            synonyms=words("active load, active power, pd, potência ativa, potencia activa"),
        ),
        Column(
            "max_mw",
            Kind.NUMBER,
            "The most that it can generate; blank is no limit for a source",
            "MW",
            synonyms=words("pmax, p max, max p, max generation, geração máxima, generación máxima"),
        ),
        Column(
            "is_open",
            Kind.BOOLEAN,
            "It is normally open, and can be closed to restore supply",
            synonyms=words("open, normally open, normalmente aberta, normalmente abierto"),
        ),
        Column(
            "customers",
            Kind.INTEGER,
            "The customers supplied there",
            synonyms=words("consumers, clientes, consumidores, unidades consumidoras"),
        ),
        Column("name_in_model", Kind.TEXT, "What a network file calls it, beside its id"),
        PROVENANCE,
    ),
    key=("component_id",),
    is_snapshot=True,
)

NETWORK_LINKS = Dataset(
    "network_links",
    "pair of components that are electrical neighbours",
    (
        Column("from_id", Kind.TEXT, "One component", required=True, synonyms=headers.FROM_ID),
        Column("to_id", Kind.TEXT, "Its neighbour", required=True, synonyms=headers.TO_ID),
        Column(
            "reactance_pu",
            Kind.NUMBER,
            "Of the transformer's winding at this link, on 100 MVA",
            "pu",
            synonyms=_REACTANCE,
        ),
        Column("limit_mva", Kind.NUMBER, "The most that it may carry", "MVA", synonyms=_LIMIT),
        Column(
            "phase_shift_deg",
            Kind.NUMBER,
            "Degrees by which it delays the voltage on the way into the transformer",
            synonyms=words("phase shift, defasagem, desfase"),
        ),
    ),
    key=("from_id", "to_id"),
    is_snapshot=True,
)

BREAKER_OPERATIONS = Dataset(
    "breaker_operations",
    "trip command given to a breaker",
    (
        Column("breaker_id", Kind.TEXT, "The breaker", required=True, synonyms=headers.BREAKER_ID),
        Column(
            "operated_at",
            Kind.INSTANT,
            "When it was commanded",
            required=True,
            synonyms=headers.OPERATED_AT,
        ),
        Column("failed", Kind.BOOLEAN, "It failed to open", required=True, synonyms=headers.FAILED),
        replace(RECORD_ID, synonyms=headers.EVENT_ID),
    ),
    key=("breaker_id", "operated_at"),
    record_key=("record_id", "breaker_id"),
    asset="breaker_id",
    registries=("network_components",),
    time="operated_at",
)
