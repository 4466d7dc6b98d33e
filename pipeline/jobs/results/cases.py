"""The cases job: list the cases, and write them as a workbook that loads back as decisions."""

import hashlib
import io
from collections.abc import Sequence
from datetime import date
from pathlib import Path

import xlsxwriter
from python_calamine import CalamineError, load_workbook

from pipeline.errors import GridhealthError
from pipeline.jobs.results.export import replacing
from pipeline.project import Project
from pipeline.resources import sql
from pipeline.warehouse.scores import results
from pipeline.warehouse.scores.results import Row
from pipeline.words import reason_of
from pipeline.words.codes import Decision, Verdict

# Each column's width. `decisions` knows every header, so the file loads with no options.
_COLUMNS = {
    **{"case_id": 38, "rules_verdict": 13, "case_status": 11, "due_on": 11, "remedy": 22},
    **{"decision": 11, "decided_by": 18, "reason": 36, "until": 11, "verdict": 12},
    **{"decided_at": 11, "finding": 90, "transformer_id": 14, "substation": 16, "mode": 16},
    **{"opened_on": 11, "as_of": 11, "evidence_at": 26},
}
_HINTS = {
    "decision": "Leave it blank to decide nothing.",
    "decided_by": "Every decision needs a name.",
    "reason": "Every decision needs a reason.",
    "until": "The last day of a deferral or an override.",
    "verdict": "For an override: the verdict in place of the rules'.",
    "decided_at": "If blank, the date of this list.",
}
_LISTS = {
    "decision": [one.value for one in Decision],
    "verdict": [one.value for one in Verdict if one != Verdict.NO_DATA],
}


def read(project: Project, *, with_closed: bool = False) -> list[Row]:
    """List the newest date's cases, the overdue first and then the most urgent."""
    with project.warehouse() as warehouse, warehouse.transaction(read_only=True) as transaction:
        results.require_cases(transaction)
        return transaction.rows(sql("report/cases"), with_closed=with_closed)


def write_workbook(project: Project, cases: Sequence[Row], path: Path, language: str) -> None:
    if path.suffix.lower() != ".xlsx":
        raise GridhealthError(f"{path} must end in .xlsx; for CSV, use --format csv")
    if _has_unloaded_decisions(project, path):
        raise GridhealthError(
            f"{path} has decisions that were never loaded: run `gridhealth load decisions {path}`, "
            "or give another name"
        )
    zipped = io.BytesIO()
    with xlsxwriter.Workbook(
        zipped, {"strings_to_formulas": False, "strings_to_urls": False}
    ) as book:
        sheet, day = book.add_worksheet("cases"), {"num_format": "yyyy-mm-dd"}
        for place, (name, width) in enumerate(_COLUMNS.items()):
            is_date = name in ("due_on", "until", "decided_at", "opened_on", "as_of")
            style = {
                "valign": "top",
                "text_wrap": True,
                **(day if is_date else {"num_format": "@"}),
            }
            style |= {"bg_color": "#FFF8DC"} if name in _HINTS else {}
            sheet.set_column(place, place, width, book.add_format(style))
            sheet.write(0, place, name, book.add_format(style | {"bold": True, "bottom": 1}))
            if name in _HINTS:
                check: dict[str, object] = {"validate": "any", "input_message": _HINTS[name]}
                if name in _LISTS:
                    check |= {"validate": "list", "source": _LISTS[name]}
                elif is_date:
                    check |= {"validate": "date", "criteria": ">", "value": date(1900, 3, 1)}
                sheet.data_validation(1, place, max(len(cases), 1), place, check)
        for number, case in enumerate(cases, 1):
            shown = case | dict.fromkeys(_HINTS) | {"case_status": case["status"]}
            shown["finding"] = reason_of(case).text(language)
            shown["evidence_at"] = case["evidence_at"].isoformat()
            sheet.write_row(number, 0, [shown[name] for name in _COLUMNS])
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, len(cases), len(_COLUMNS) - 1)
    with replacing(path) as draft:
        draft.write_bytes(zipped.getbuffer())


def _has_unloaded_decisions(project: Project, path: Path) -> bool:
    try:
        header, *rows = load_workbook(path).get_sheet_by_index(0).to_python()
        is_filled = any(row[header.index("decision")] for row in rows)
    except (CalamineError, OSError, ValueError):
        return False
    with project.warehouse() as warehouse, warehouse.transaction(read_only=True) as transaction:
        sha256 = hashlib.sha256(path.read_bytes()).hexdigest()
        return is_filled and not (
            results.sees_core(transaction)
            and transaction.value(sql("load/batches/is_loaded"), sha256=sha256)
        )
