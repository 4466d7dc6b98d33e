"""Canonical rows, written the way five unlike source systems would export them.

The rows arrive under each system's own ids. gridhealth.toml, beside this file, reads them back.
"""

import sqlite3
from contextlib import closing
from datetime import date, datetime
from pathlib import Path

import pandas as pd
import xlsxwriter

from pipeline.demo.electrical import INSULATIONS, PHASES
from pipeline.demo.timeline import TIMEZONE

_LABORATORY_HEADERS = {
    "transformer_id": "Nº de série",
    "sampled_at": "Data da Coleta",
    "compartment": "Compartimento",
    "laboratory": "Laboratório",
    "h2_ppm": "Hidrogênio (ppm)",
    "ch4_ppm": "Metano (ppm)",
    "c2h2_ppm": "Acetileno (ppm)",
    "c2h4_ppm": "Etileno (ppm)",
    "c2h6_ppm": "Etano (ppm)",
    "co_ppm": "Monóxido de carbono (ppm)",
    "co2_ppm": "Dióxido de carbono (ppm)",
    "o2_ppm": "Oxigênio (ppm)",
    "n2_ppm": "Nitrogênio (ppm)",
    "breakdown_kv": "Rigidez dielétrica (kV)",
    "water_ppm": "Teor de água (ppm)",
    "acidity_mg_koh_g": "Índice de neutralização (mg KOH/g)",
    "interfacial_tension_mn_m": "Tensão interfacial (mN/m)",
    "colour": "Cor",
    "power_factor_25c_pct": "Fator de potência a 25 °C (%)",
    "power_factor_100c_pct": "Fator de potência a 100 °C (%)",
    "dbds_ppm": "DBDS (ppm)",
    "furfural_ppm": "Furfural (ppm)",
    "iso4406_code": "ISO 4406",
}
_WORKBOOK_HEADERS = {
    "transformer_id": "Asset number",
    "tested_at": "Test date",
    "test": "Test",
    "unit": "Unit",
    "reference_value": "Nameplate",
    "temperature_c": "Temperature (°C)",
}
_MAINTENANCE_SCHEMA = """
    CREATE TABLE orders (
        number TEXT PRIMARY KEY, equipment TEXT, type TEXT, part TEXT, status TEXT,
        finished TEXT, updated_at TEXT
    );
    CREATE TABLE rounds (id INTEGER PRIMARY KEY, equipment TEXT, walked TEXT);
    CREATE TABLE answers (round_id INTEGER REFERENCES rounds, question TEXT, answer TEXT);
"""
_ORDER_TYPES = {"corrective": "CM", "preventive": "PM", "oil_treatment": "OIL"}
_TAGS = {"load_mva": "MVA", "ambient_c": "TAMB", "top_oil_c": "OILTEMP"}
_SQL_TIME = "%Y-%m-%d %H:%M:%S"


def write_laboratory(folder: Path, gases: pd.DataFrame, oil: pd.DataFrame) -> None:
    """One CSV as a Brazilian spreadsheet saves it, with a sample's gas and oil on one line."""
    rows = gases.join(oil[oil.columns.difference(gases.columns)])[list(_LABORATORY_HEADERS)]
    for name in rows.select_dtypes("float"):
        rows[name] = rows[name].astype("str").str.removesuffix(".0").str.replace(".", ",")
    undetected = gases.below_detection.notna()
    rows.loc[undetected, "c2h2_ppm"] = "<" + rows.c2h2_ppm[undetected]
    rows.loc[oil.below_detection.notna(), "dbds_ppm"] = "ND"
    rows["sampled_at"] = _local(rows.sampled_at).dt.strftime("%d/%m/%Y %H:%M")
    rows["compartment"] = rows.compartment.map(
        {"main": "Tanque principal", "tap_changer": "Comutador"}
    )
    rows.rename(columns=_LABORATORY_HEADERS).to_csv(
        folder / "amostras_sinteticas.csv",
        sep=";",
        encoding="cp1252",
        lineterminator="\r\n",
        index=False,
    )


def write_workbook(path: Path, readings: pd.DataFrame, today: date) -> None:
    """Title rows, then a row for each test and a column for each phase or insulation."""
    readings = readings.assign(tested_at=_local(readings.tested_at))
    with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy hh:mm"}) as book:
        # A fixed stamp keeps the bytes the same, so that writing the demo again loads nothing.
        book.set_properties({"created": datetime(today.year, today.month, today.day)})
        bold = book.add_format({"bold": True})
        for name, points in (("Phases", PHASES), ("Insulation", INSULATIONS)):
            long = readings[readings.point.isin(points)]
            key = ["tested_at", "transformer_id", "test"]
            values = long.pivot(index=key, columns="point", values="value")[list(points)]
            wide = long.drop_duplicates(key)[list(_WORKBOOK_HEADERS)].join(values, on=key)
            wide = wide.dropna(axis="columns", how="all").rename(columns=_WORKBOOK_HEADERS)

            sheet = book.add_worksheet(name)
            sheet.set_column(0, 2, 24)
            sheet.write(0, 0, "Transformer field tests (synthetic data)", bold)
            sheet.write(1, 0, f"Exported on {today:%d/%m/%Y}")
            sheet.write_row(3, 0, wide.columns, bold)
            cells = wide.astype(object).where(wide.notna(), None)
            for number, row in enumerate(cells.to_numpy(), start=4):
                sheet.write_row(number, 0, row)


def write_maintenance(path: Path, orders: pd.DataFrame, inspections: pd.DataFrame) -> None:
    """A SQLite database in local time, with its own codes, and inspections in two tables."""
    finished = _local(orders.closed_at).dt.strftime(_SQL_TIME)
    round_id = inspections.groupby(["inspected_at", "transformer_id"]).ngroup() + 1
    rounds = inspections.assign(id=round_id).drop_duplicates("id")
    tables = {
        "orders": {
            "number": orders.order_id,
            "equipment": orders.transformer_id,
            "type": orders.kind.map(_ORDER_TYPES),
            "part": orders.component,
            "status": "CLOSED",
            "finished": finished,
            "updated_at": finished,
        },
        "rounds": {
            "id": rounds.id,
            "equipment": rounds.transformer_id,
            "walked": _local(rounds.inspected_at).dt.strftime(_SQL_TIME),
        },
        "answers": {
            "round_id": round_id,
            "question": inspections["item"],
            "answer": inspections.finding,
        },
    }
    path.unlink(missing_ok=True)
    with closing(sqlite3.connect(path)) as database:
        database.executescript(_MAINTENANCE_SCHEMA)
        for name, columns in tables.items():
            pd.DataFrame(columns).to_sql(name, database, if_exists="append", index=False)
        database.commit()


def write_protection(folder: Path, outages: pd.DataFrame, operations: pd.DataFrame) -> None:
    """Logs in UTC: outages tab-separated, and trip commands as JSON Lines."""
    headers = {"asset_id": "BAY", "started_at": "OUT", "ended_at": "IN", "kind": "TYPE"}
    outages.rename(columns=headers).rename(columns=str.upper).to_csv(
        folder / "outages.tsv", sep="\t", date_format="%Y-%m-%dT%H:%M:%SZ", index=False
    )
    keys = {"breaker_id": "device", "operated_at": "ts", "failed": "breaker_failure"}
    operations.rename(columns=keys).to_json(
        folder / "trips.jsonl", orient="records", lines=True, date_format="iso", date_unit="s"
    )


def write_historian(path: Path, loading: pd.DataFrame) -> None:
    """A line for each tag and hour in local time, all of one tag before the next."""
    hours, instants = pd.factorize(_local(loading.measured_at))
    wide = loading.rename(columns=_TAGS).assign(
        Timestamp=instants.strftime("%d-%b-%Y %H:%M")[hours]
    )
    lines = wide.melt(["transformer_id", "Timestamp"], list(_TAGS.values()), "quantity", "Value")
    lines["Tag"] = "GRID." + lines.transformer_id + "." + lines.quantity
    # A tag with no sensor behind it has one line, which says so.
    lines = lines[lines.Value.notna() | ~lines.Tag.duplicated()].sort_values("Tag", kind="stable")
    lines[["Tag", "Timestamp", "Value"]].to_csv(path, index=False, na_rep="Pt Created")


def _local(instants: pd.Series) -> pd.Series:
    return instants.dt.tz_convert(TIMEZONE).dt.tz_localize(None)
