"""Third-party files, unedited, with every value checked against the standard library's reading."""

import csv
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from tests.support import real_file


def cells(name, header, separator=","):
    with real_file(name).open(encoding="utf-8-sig", newline="") as file:
        return [row[header].strip() or None for row in csv.DictReader(file, delimiter=separator)]


def numbers(*where):
    return [cell and float(cell.replace(",", ".")) for cell in cells(*where)]


def times(written, pattern, zone):
    local = [cell and datetime.strptime(cell, pattern) for cell in written]
    return [t and f"{t.replace(tzinfo=ZoneInfo(zone)).astimezone(UTC):%F %H:%M}" for t in local]


def test_gas_monitor(read):
    name = "gas_monitor_u5a.csv"
    gas = read(real_file(name), set={"transformer_id": "U5A"})
    assert gas.problems == {}
    assert gas["sampled_at"] == times(cells(name, "Timestamp", ";"), "%d/%m/%Y %H:%M:%S", "UTC")
    for column, header in {
        "h2": "Hidrógeno",
        "ch4": "Metano",
        "c2h2": "Acetileno",
        "c2h4": "Etileno",
        "c2h6": "Etano",
        "co": "Monóxido de carbono",
        "co2": "Dióxido de carbono",
        "o2": "Oxígeno",
    }.items():
        assert gas[f"{column}_ppm"] == numbers(name, f"{header} (ppm)", ";")
    oil = read(real_file(name), "oil_tests", set={"transformer_id": "U5A"})
    assert oil["water_ppm"] == numbers(name, "Agua (ppm)", ";")


def test_ons_lines(read):
    name = "ons_lines.csv"
    lines = read(real_file(name), "lines")
    assert lines.problems == {}
    assert lines["line_id"] == cells(name, "cod_equipamento", ";")
    assert lines["from_substation"] == cells(name, "nom_subestacao_de", ";")
    assert lines["to_substation"] == cells(name, "nom_subestacao_para", ";")
    assert lines["voltage_kv"] == numbers(name, "val_niveltensao_kv", ";")
    assert lines["length_km"] == numbers(name, "val_comprimento", ";")
    days = cells(name, "dat_entradaoperacao", ";")
    assert lines["commissioned_on"] == times(days, "%Y-%m-%d", "UTC")


def test_bpa_outages(read):
    name, zone = "bpa_outages_2024.csv", "America/Los_Angeles"
    mapping = {"Name": "asset_id", "ID": "record_id"}
    outages = read(real_file(name), "outages", map=mapping, timezone=zone)
    assert outages.problems == {}
    assert (outages["asset_id"], outages["record_id"]) == (cells(name, "Name"), cells(name, "ID"))
    assert outages["started_at"] == times(cells(name, "OutDatetime"), "%m/%d/%Y %H:%M", zone)
    assert outages["ended_at"] == times(cells(name, "InDatetime"), "%m/%d/%Y %H:%M", zone)
    assert set(outages["kind"]) == {"forced"}
    groups = dict(zip(cells(name, "Cause"), outages["cause"], strict=True))
    assert (groups["Tree Blown"], groups["Vehicle"]) == ("environment", "third_party")


def test_ett_loading(read):
    name = "ETTh1.csv"
    mapping = {"HUFL": "load_mva", "OT": "top_oil_c"}
    loading = read(real_file(name), "loading", map=mapping, set={"transformer_id": "ETT1"})
    assert loading.problems == {}
    assert loading["measured_at"] == [cell[:16] for cell in cells(name, "date")]
    assert loading["load_mva"] == numbers(name, "HUFL")
    assert loading["top_oil_c"] == numbers(name, "OT")


def test_arias_gas_and_oil(read):
    name = "health_index_arias.csv"
    constants = {"transformer_id": "unit-{row}", "sampled_at": "2020-01-01"}
    mapping = {"Power factor": "power_factor_25c_pct", "Interfacial V": "interfacial_tension_mn_m"}
    gas = read(real_file(name), set=constants)
    oil = read(real_file(name), "oil_tests", set=constants, map=mapping)
    assert gas.problems == oil.problems == {}
    assert gas["transformer_id"] == oil["transformer_id"] and len(set(gas["transformer_id"])) == 470
    headers = "Hydrogen Oxigen Nitrogen Methane CO CO2 Ethylene Ethane Acethylene"
    formulas = "h2 o2 n2 ch4 co co2 c2h4 c2h6 c2h2"
    for header, formula in zip(headers.split(), formulas.split(), strict=True):
        assert gas[f"{formula}_ppm"] == numbers(name, header)
    known = {
        "DBDS": "dbds_ppm",
        "Dielectric rigidity": "breakdown_kv",
        "Water content": "water_ppm",
    }
    for header, column in (mapping | known).items():
        assert oil[column] == numbers(name, header)
