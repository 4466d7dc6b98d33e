"""Breaker operations and the network's topology."""

from dataclasses import replace

from pipeline.datasets import headers
from pipeline.datasets.common import PROVENANCE, RECORD_ID, SUBSTATION
from pipeline.datasets.model import Column, Dataset, Kind
from pipeline.datasets.wording import words

_KINDS = {
    "breaker": words("circuit breaker, cb, disjuntor, interruptor, disyuntor"),
    "transformer": words("trafo, transformador, autotransformador"),
    "line": words("cable, linha, linha de transmissão, lt, línea"),
    "busbar": words("bus, barra, barramento"),
    "generator": words("gerador, generador"),
    "source": words("infeed, external grid, fonte, fuente"),
    "load": words("carga"),
    "junction": words("node, nó, nodo"),
    "other": words("outro, otro"),
}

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
