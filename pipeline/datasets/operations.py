"""What happened to a transformer, what people decided, and the work that they ordered."""

from dataclasses import replace

from pipeline.datasets import headers, vocabulary
from pipeline.datasets.common import RECORD_ID, TRANSFORMER_ID
from pipeline.datasets.model import Column, Dataset, Kind
from pipeline.datasets.wording import words
from pipeline.words import catalogue
from pipeline.words.codes import Decision, EventKind, Mode, Verdict

NOTE = Column(
    "note",
    Kind.TEXT,
    "Remarks, in the source's words",
    synonyms=words(
        "notes, remark, remarks, comment, comments, description, details, observação, "
        "observações, descrição, comentário, observación, observaciones, descripción, comentarios"
    ),
)
_CASE_ID = Column(
    "case_id",
    Kind.TEXT,
    "The case that it answers",
    synonyms=words("case, case no, case number, caso, nº do caso, id caso"),
)

_EVENT_KINDS = {
    EventKind.GAS_RELAY_ALARM: "gas alarm, buchholz alarm, alarme de gás, alarma de gas",
    EventKind.GAS_RELAY_TRIP: "gas trip, buchholz trip",
    EventKind.DIFFERENTIAL_TRIP: "differential, diferencial",
    EventKind.PRESSURE_TRIP: "sudden pressure, pressão súbita, presión súbita",
    EventKind.TEMPERATURE_TRIP: "thermal trip, sobretemperatura",
    EventKind.OTHER_TRIP: "internal fault, failure, falha interna, falla interna",
    EventKind.THROUGH_FAULT: "external fault, feeder fault, falta passante, curto-circuito "
    "passante, falta externa, falla pasante, falla externa",
    EventKind.SWITCHED_OUT: "de-energised, de-energized, switched off, out of service, taken out, "
    "desenergizado, desenergização, desligado, fora de serviço, desenergización, fuera de servicio",
    EventKind.TO_WORKSHOP: "workshop, in workshop, sent to workshop, to factory, oficina, enviado "
    "à oficina, enviado para oficina, taller, enviado al taller",
    EventKind.ENERGISED: "energized, re-energised, re-energized, switched in, in service, returned "
    "to service, return to service, energizado, energização, reenergizado, religado, "
    "energización, puesto en servicio",
    EventKind.NOTE: "remark, comment, nota, observação, observación",
}
_DECISIONS = {
    Decision.ACCEPT: "accepted, acknowledge, acknowledged, aceitar, aceito, aceptar, aceptado",
    Decision.DEFER: "deferred, deferral, postpone, postponed, adiar, adiado, aplazar, aplazado",
    Decision.OVERRIDE: "overridden, overrule, overruled, sobrepor, sobreposto, anular",
    Decision.CLOSE: "closed, encerrar, encerrado, fechar, fechado, cerrar, cerrado",
}
_ORDER_STATUSES = {
    "done": "closed, close, comp, complete, completed, finished, teco, clsd, encerrada, encerrado, "
    "concluída, concluído, fechada, fechado, executada, finalizada, cerrada, cerrado, terminada",
    "open": "not done, not completed, not complete, incomplete, not started, new, draft, planned, "
    "scheduled, approved, appr, wappr, wsch, wmatl, inprg, in progress, pending, released, crtd, "
    "rel, reopened, aberta, aberto, pendente, planejada, programada, em andamento, em execução, "
    "não executada, não concluída, abierta, pendiente, en curso, no ejecutada",
    "deferred": "postponed, on hold, suspended, adiada, adiado, suspensa, aplazada, pospuesta",
    "cancelled": "can, canceled, cancel, cncl, void, rejected, deleted, dlfl, closed cancelled, "
    "closed canceled, cancelada, cancelado, anulada",
}


def _choices(listed: dict) -> dict[str, tuple[str, ...]]:
    return {str(value): words(others) for value, others in listed.items()}


def _as_shown(codes: type[Mode] | type[Verdict]) -> dict[str, tuple[str, ...]]:
    """Accept a coded word as the results show it, in English and Portuguese."""
    return {code.value: (catalogue.template(f"code.{code}", "pt"),) for code in codes}


EVENTS = Dataset(
    "events",
    "trip, alarm, switching or note",
    (
        TRANSFORMER_ID,
        Column(
            "occurred_at",
            Kind.INSTANT,
            "When it happened",
            required=True,
            synonyms=headers.OPERATED_AT
            + words("event time, event date, data do evento, data da ocorrência, fecha del evento"),
        ),
        Column(
            "kind",
            Kind.TEXT,
            "What happened",
            required=True,
            choices=_choices(_EVENT_KINDS),
            synonyms=headers.KIND + words("event, event type, evento, tipo de evento, ocorrência"),
        ),
        Column(
            "current_ka",
            Kind.NUMBER,
            "A through-fault's RMS current, on the faulted side",
            "kA",
            synonyms=words("fault current, corrente de falta, corriente de falla"),
        ),
        Column(
            "duration_ms",
            Kind.NUMBER,
            "How long that current flowed",
            "ms",
            # A bare "Duration" may be the hours out of service.
            synonyms=words(
                "clearing time, fault duration, tempo de eliminação, tiempo de despeje, "
                "duration s, duração s, duración s, duração ms, duración ms"
            ),
        ),
        NOTE,
        replace(RECORD_ID, synonyms=headers.EVENT_ID),
    ),
    key=("transformer_id", "occurred_at", "kind"),
    record_key=("record_id", "transformer_id", "kind"),
    asset="transformer_id",
    registries=("transformers",),
    time="occurred_at",
)

DECISIONS = Dataset(
    "decisions",
    "decision on a case",
    (
        TRANSFORMER_ID,
        Column(
            "mode",
            Kind.TEXT,
            "The case's failure mode; if blank, that of `case_id`, or else of the verdict",
            choices=_as_shown(Mode),
            synonyms=words("failure mode, modo, modo de falha, modo de falla"),
        ),
        Column(
            "decided_at",
            Kind.INSTANT,
            "When it was decided",
            required=True,
            synonyms=words("date, decided on, decision date, data, data da decisão, fecha"),
        ),
        Column(
            "decision",
            Kind.TEXT,
            "What was decided",
            required=True,
            choices=_choices(_DECISIONS),
            synonyms=words("decisão, decisión"),
        ),
        Column(
            "decided_by",
            Kind.TEXT,
            "Who answers for it",
            required=True,
            synonyms=words("by, engineer, decidido por, responsável, engenheiro, responsable"),
        ),
        Column(
            "reason",
            Kind.TEXT,
            "Why",
            required=True,
            synonyms=words("why, justification, motivo, justificativa, justificación, razón"),
        ),
        Column(
            "until",
            Kind.INSTANT,
            "The last day of a deferral or an override",
            synonyms=words("end, end date, valid until, deferred until, até, válido até, hasta"),
        ),
        Column(
            "verdict",
            Kind.TEXT,
            "What an override puts in place of the rules' verdict",
            choices={name: said for name, said in _as_shown(Verdict).items() if name != "no data"},
            synonyms=words("new verdict, veredito, veredicto"),
        ),
        _CASE_ID,
        Column(
            "rules_verdict",
            Kind.TEXT,
            "The case's verdict that the decider saw. A graver one reopens it",
            choices=_as_shown(Verdict),
        ),
        Column(
            "evidence_at",
            Kind.INSTANT,
            "The time of the newest evidence that the decider saw; if blank, `decided_at`",
        ),
    ),
    key=("transformer_id", "mode", "decided_at", "case_id"),
    asset="transformer_id",
    registries=("transformers",),
    time="decided_at",
)

WORK_ORDERS = Dataset(
    "work_orders",
    "work order that is done",
    (
        Column("order_id", Kind.TEXT, "The work order", required=True, synonyms=headers.ORDER_ID),
        TRANSFORMER_ID,
        Column(
            "closed_at",
            Kind.INSTANT,
            "When the work was finished, or else when it is planned",
            synonyms=headers.CLOSED_AT,
        ),
        Column(
            "kind",
            Kind.TEXT,
            "The kind of work",
            required=True,
            choices=vocabulary.WORK_KINDS,
            synonyms=headers.WORK_KIND,
        ),
        Column(
            "component",
            Kind.TEXT,
            "The part worked on",
            choices=vocabulary.COMPONENTS,
            synonyms=headers.COMPONENT,
        ),
        Column(
            "status",
            Kind.TEXT,
            "Whether the work was done. `core.all_work_orders` has the others too",
            choices=_choices(_ORDER_STATUSES),
            synonyms=headers.ORDER_STATUS,
            default="done",
        ),
        _CASE_ID,
    ),
    key=("order_id", "transformer_id"),
    shared_id="order_id",
    asset="transformer_id",
    registries=("transformers",),
    time="closed_at",
    stored_in="all_work_orders",
)
