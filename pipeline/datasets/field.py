"""What crews measure and see at the transformer."""

from pipeline.datasets import headers, vocabulary
from pipeline.datasets.common import RECORD_ID, TRANSFORMER_ID
from pipeline.datasets.model import Column, Dataset, Kind
from pipeline.datasets.wording import words

# These have no measurement to load: an engineer's grade is their result.
_GRADED_TECHNIQUES = vocabulary.TECHNIQUES | {
    "infrared": words("thermography, thermal imaging, thermovision, termografia, termovisão"),
    "frequency_response": words(
        "fra, sfra, frequency response analysis, resposta em frequência, respuesta en frecuencia"
    ),
    "partial_discharge": words("pd, partial discharges, descargas parciais, descargas parciales"),
}

ELECTRICAL_TESTS = Dataset(
    "electrical_tests",
    "measurement of an electrical test",
    (
        TRANSFORMER_ID,
        Column(
            "tested_at",
            Kind.INSTANT,
            "When it was tested",
            required=True,
            synonyms=headers.TESTED_AT,
        ),
        Column(
            "test",
            Kind.TEXT,
            "What was measured",
            required=True,
            choices=vocabulary.TESTS,
            synonyms=headers.TEST,
        ),
        Column(
            "value", Kind.NUMBER, "The reading, in `unit`", required=True, synonyms=headers.VALUE
        ),
        Column(
            "point",
            Kind.TEXT,
            "Phase, winding or bushing: H1, H2, H3, X1, H1-H2, HV-LV, ...",
            synonyms=headers.POINT,
        ),
        Column("tap", Kind.TEXT, "Tap position", synonyms=headers.TAP),
        Column(
            "unit",
            Kind.TEXT,
            "The value's unit; converted on load to the test's own",
            synonyms=headers.UNIT,
        ),
        Column(
            "reference_value",
            Kind.NUMBER,
            "The nameplate value, in `unit`",
            synonyms=headers.REFERENCE_VALUE,
        ),
        Column(
            "temperature_c",
            Kind.NUMBER,
            "Temperature of what was tested",
            "°C",
            synonyms=headers.TEMPERATURE,
        ),
        Column(
            "bushing_installed_on",
            Kind.DATE,
            "The bushing's date, if not the unit's",
            synonyms=headers.BUSHING_INSTALLED_ON,
        ),
        RECORD_ID,
    ),
    key=("transformer_id", "tested_at", "test", "point", "tap"),
    record_key=("record_id", "test", "point", "tap"),
    asset="transformer_id",
    registries=("transformers",),
    time="tested_at",
)

INSPECTIONS = Dataset(
    "inspections",
    "item looked at in an inspection",
    (
        TRANSFORMER_ID,
        Column(
            "inspected_at",
            Kind.INSTANT,
            "When it was inspected",
            required=True,
            synonyms=headers.INSPECTED_AT,
        ),
        Column(
            "item",
            Kind.TEXT,
            "What was looked at, in the checklist's words",
            required=True,
            synonyms=headers.ITEM,
        ),
        Column(
            "finding",
            Kind.TEXT,
            "What was found",
            required=True,
            choices=vocabulary.FINDINGS,
            synonyms=headers.FINDING,
        ),
        Column(
            "component",
            Kind.TEXT,
            "The part that the item belongs to; if blank, it is told from the item's words",
            choices=vocabulary.COMPONENTS,
            synonyms=headers.COMPONENT,
        ),
        RECORD_ID,
    ),
    key=("transformer_id", "inspected_at", "item"),
    record_key=("record_id", "item"),
    asset="transformer_id",
    registries=("transformers",),
    time="inspected_at",
)

GRADES = Dataset(
    "grades",
    "result that an engineer has already graded",
    (
        TRANSFORMER_ID,
        Column(
            "graded_at",
            Kind.INSTANT,
            "When the result was obtained",
            required=True,
            synonyms=headers.GRADED_AT,
        ),
        Column(
            "technique",
            Kind.TEXT,
            "The test",
            required=True,
            choices=_GRADED_TECHNIQUES,
            synonyms=headers.TECHNIQUE,
        ),
        Column(
            "grade",
            Kind.TEXT,
            "A (best) to E",
            required=True,
            choices=vocabulary.GRADES,
            synonyms=headers.GRADE,
        ),
        RECORD_ID,
    ),
    key=("transformer_id", "graded_at", "technique"),
    record_key=("record_id", "technique"),
    asset="transformer_id",
    registries=("transformers",),
    time="graded_at",
)
