"""A language that nobody speaks, added as one file."""

import json
import re
import shutil
from pathlib import Path
from string import ascii_lowercase

import pytest

from pipeline.jobs.results.notify.destinations import WEBHOOK_VARIABLE
from pipeline.words import catalogue, listed, say
from tests import webhook as webhooks

CYRILLIC = "абцдефгхийклмнопярстувшжыз"
CIPHER = str.maketrans(ascii_lowercase + ascii_lowercase.upper(), CYRILLIC + CYRILLIC.upper())
CASE = "T1:main_tank_fault:"
GAS = """transformer_id,sampled_at,h2_ppm,ch4_ppm,c2h2_ppm,c2h4_ppm,c2h6_ppm,co_ppm,co2_ppm
T1,2024-01-10,20,10,0,5,10,200,2000
T1,2024-03-10,150,40,30,40,12,210,2100
T1,2024-05-10,600,130,250.5,220,20,230,2200
"""


def enciphered(entry):
    text = entry if isinstance(entry, str) else entry["other"]
    return "".join(p if p[:1] == "{" else p.translate(CIPHER) for p in re.split(r"(\{.*?\})", text))


@pytest.fixture
def _made_up(tmp_path, monkeypatch):
    """English in Cyrillic letters, with German numbers, dates and lists, and one key left out."""
    entries = {key: enciphered(entry) for key, entry in catalogue.entries("en").items()}
    entries |= {"format.locale": "de-DE", "format.date": "dd.MM.yyyy", "report.date_style": "short"}
    del entries["notice.run_failed"]
    lines = [
        f"{'.'.join(map(json.dumps, key.split('.')))} = {json.dumps(text)}"
        for key, text in entries.items()
    ]
    folder = shutil.copytree(catalogue.FOLDER, tmp_path / "catalogues")
    (folder / "xx.toml").write_text("\n".join(lines))
    monkeypatch.setattr(catalogue, "FOLDER", folder)


@pytest.mark.usefixtures("_made_up")
def test_one_file_gives_the_report_explain_and_notifications(workspace, monkeypatch):
    assert say("notice.run_failed", job="run", cause="x").text("xx") == "run failed: x"
    assert listed("abc").text("xx") == "a, b und c"
    workspace.configure('[report]\nlanguage = "xx"\n')
    workspace.inbox("transformers", "transformer_id,commissioned_on\nT1,1998-01-01\n")
    workspace.inbox("chromatography", GAS)
    with webhooks.listening() as webhook:
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv(WEBHOOK_VARIABLE, webhook.url)
        workspace.cli("run", "--as-of", "2024-06-01")
    [event] = webhook.bodies[0]["events"]
    explained = " ".join(workspace.cli("explain", "T1").out.split())
    index = Path(workspace.cli("report").out.strip())
    data = next(index.parent.glob("files-*/data/transformers-0.js")).read_text()
    tables = json.loads(data[data.index("{") : data.rindex("}") + 1])
    reported = {
        name: " ".join(row[tables[name]["columns"].index("reason_xx")] for row in rows)
        for name in ("verdict", "findings", "tests_due", "evidence", "life")
        if (rows := tables[name]["data"])
    }

    graded = "acetylene was 250,5 ".translate(CIPHER)
    assert graded in explained
    assert graded in reported["evidence"]
    for text in (event["message"], explained, reported["verdict"]):
        assert "on 10.05.2024".translate(CIPHER) in text
        assert "An arc can end in a rupture".translate(CIPHER) in text
    latin = re.findall(
        r"[a-z]{2,}", " ".join([event["message"], explained, *reported.values()]).replace(CASE, "")
    )
    assert set(latin) <= {"ppm", "und"}
    assert "This week".translate(CIPHER) in index.read_text()

    assert "TAKE OUT" in workspace.cli("explain", "T1", "--language", "en").out
    portuguese = " ".join(workspace.cli("explain", "T1", "--language", "pt").out.split())
    assert "Parecer RETIRAR DE OPERAÇÃO (falha no tanque principal)" in portuguese
    assert "acetileno foi de 250,5 ppm em 10/05/2024" in portuguese
    [(diagnosed,)] = workspace.rows("SELECT reason_pt FROM mart.gas_diagnosis WHERE h2_ppm = 20")
    assert diagnosed == "Status 1: nenhum gás acima de um limite."
    assert "use en or pt or xx" in workspace.cli("explain", "T1", "--language", "fr", code=2).err
