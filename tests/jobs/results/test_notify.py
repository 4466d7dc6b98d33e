"""Notifications from `gridhealth run`, to a webhook, a mail server and chat tools on loopback."""

import html
import logging
import ssl
import subprocess

import pytest

from pipeline.jobs.ingest import steps
from pipeline.jobs.results import notify
from pipeline.jobs.results.notify import audience, destinations
from pipeline.jobs.results.notify.destinations import SERVICES_VARIABLE, WEBHOOK_VARIABLE
from pipeline.jobs.results.notify.events import Event
from pipeline.warehouse.connection import URL_VARIABLE
from tests import mailbox as mailboxes
from tests import servers
from tests import webhook as webhooks
from tests.workspace import gridhealth

GRADES = "transformer_id,graded_at,technique,grade\n"
MISSING_SOURCE = "[sources.lab]\ndataset = 'chromatography'\nfiles = 'lab/*.csv'\n"


@pytest.fixture(autouse=True)
def _no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def webhook(monkeypatch):
    with webhooks.listening() as server:
        monkeypatch.setenv(WEBHOOK_VARIABLE, server.url)
        yield server


@pytest.fixture
def mailbox(monkeypatch):
    with mailboxes.listening() as server:
        monkeypatch.setenv(SERVICES_VARIABLE, server.url)
        yield server


def send(url, monkeypatch, *messages, endpoint=None):
    """`endpoint` stands in for the host of a service whose URL cannot name one."""
    monkeypatch.setenv(SERVICES_VARIABLE, url)
    [service] = destinations.configured()
    if endpoint:
        monkeypatch.setattr(service._service, "notify_url", endpoint)
        service._service.request_rate_per_sec = 0
    service.send("fleet", [Event("unit_critical", "T1", message) for message in messages])


def test_new_advice_is_told_once_with_its_verdict_remedy_and_date(fleet, webhook, mailbox):
    history = [
        ("2024-02-01", "paper_dp,E", "unit_critical"),
        ("2024-02-02", "dbds,A", None),
        ("2024-02-03", "bushing_tests,E", "unit_critical"),  # The verdict is still the paper's.
    ]
    fleet.load("grades", GRADES + "".join(f"T1,{day},{grade}\n" for day, grade, _ in history))
    for day, _, kind in history:
        fleet.cli("run", "--as-of", day)
        assert webhook.take() == ([(kind, "T1")] if kind else []), day

    [(subject, paper), (_, bushing)] = mailbox.take()
    assert subject == "gridhealth: a project"
    assert paper.startswith("T1: replace (paper), as of 2024-02-01. Remedy: replace, due 2026-")
    assert bushing.startswith(
        "T1: take out (bushing), as of 2024-02-03. Remedy: change the bushing, due 2024-02-06."
    )
    assert "paper" not in bushing


def test_each_region_hears_of_its_own_transformers_and_all_of_the_rest(workspace, monkeypatch):
    workspace.configure(
        "[sources.erp]\ndataset = 'transformers'\nfiles = 'erp.txt'\nattributes = ['Region']"
    )
    workspace.write("erp.txt", "transformer_id,Region\nN1,North\nS1,Far South\nX1,\nN-1,North\n")
    failing = "".join(f"{name},2024-02-03,bushing_tests,E\n" for name in ("N1", "S1", "X1"))
    workspace.inbox("grades", GRADES + failing)
    with webhooks.listening() as north, webhooks.listening() as south:
        monkeypatch.setenv(WEBHOOK_VARIABLE, f"[region=NORTH,Region=Nrth]{north.url}")
        url = south.variables[SERVICES_VARIABLE]
        monkeypatch.setenv(SERVICES_VARIABLE, f"[Region=East, Region=Far South] {url}")
        assert "region=nrth, which no asset" in workspace.cli("run", "--as-of", "2024-02-03").err
        assert sorted(subject for _, subject in north.take()) == ["N1", "X1", "erp"]
        [body] = south.bodies
        assert sorted(part[:2] for part in body["message"].split("\n\n")) == ["S1", "X1"]
    assert workspace.rows("SELECT DISTINCT is_sent FROM work.notification") == [(True,)]


@pytest.mark.parametrize(
    ("asset", "heard"),
    [
        ({"Region": "A,B", "Owner": "Us"}, [True, True]),
        ({"Region": "A,B", "Owner": "Them"}, [False, True]),
        (None, [False, True]),
    ],
)
def test_a_destination_that_chooses_nothing_hears_everything(asset, heard):
    choices = [audience.split(entry)[0] for entry in ("[Region=A%2CB,Owner=Us]x://", "x://[::1]")]
    assert [audience.hears(one, choices, [asset] if asset else []) for one in choices] == heard


def test_news_comes_in_the_reports_language(fleet, mailbox):
    fleet.configure('[report]\nlanguage = "pt"')
    fleet.load("grades", GRADES + "T1,2024-02-03,bushing_tests,E\n")
    fleet.cli("run", "--as-of", "2024-02-03")

    [(_, message)] = mailbox.take()
    assert message.startswith(
        "T1: retirar de operação (bucha), em 03/02/2024. Solução: trocar a bucha, até 06/02/2024."
    )
    assert "Uma bucha neste estado pode explodir" in " ".join(message.split())


def test_old_dates_are_never_news_and_a_lesser_verdict_is_not_critical(fleet, webhook):
    rows = "T1,2024-01-01,paper_dp,E\nT1,2024-02-01,paper_dp,A\nT2,2024-02-01,dbds,E\n"
    fleet.load("grades", GRADES + rows)
    fleet.cli("run", "--as-of", "2024-02-02")
    assert ("unit_attention", "T2") in webhook.take()
    fleet.cli("run", "--as-of", "2024-01-06")
    assert fleet.rows("SELECT as_of::text FROM mart.verdict_history WHERE verdict = 'replace'") == [
        ("2024-01-06",)
    ]
    assert webhook.take() == []


def test_a_destination_that_is_down_catches_up_and_the_others_hear_once(fleet, webhook, mailbox):
    mailbox.is_full = True
    with pytest.raises(destinations.NotDeliveredError, match=r"URL 1 of GRIDHEALTH_NOTIFY_URLS"):
        notify.after_run(fleet.project, "the job", "a cause", None)
    assert webhook.take() == [("run_failed", "the job")]

    mailbox.is_full = False
    for _ in range(2):
        notify.after_run(fleet.project, "the job", None, None)
    assert [text.strip() for _, text in mailbox.take()] == ["the job failed: a cause"]
    assert webhook.take() == []
    assert fleet.rows("SELECT * FROM work.notification") == []


def test_teams_gets_a_card_in_which_users_text_is_no_mention(tmp_path, monkeypatch):
    key = tmp_path / "key.pem"
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost"
    subprocess.run(["openssl", *request.split(), "-keyout", key, "-out", key], check=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(key)
    with webhooks.listening(tls) as teams:
        teams.status = 202
        url = f"workflows://127.0.0.1:{teams.server_port}/flow/signature?verify=no"
        with pytest.warns(Warning, match="Unverified HTTPS"):
            send(url, monkeypatch, "<at>everyone</at> take out")
    [attachment] = teams.bodies[0]["attachments"]
    card = attachment["content"]
    assert attachment["contentType"] == "application/vnd.microsoft.card.adaptive"
    assert [block["text"].replace("\\", "") for block in card["body"]] == [
        "gridhealth: fleet",
        "<at>everyone</at> take out",
    ]
    assert "entities" not in card["msteams"]


def test_google_chat_gets_only_text_and_within_its_length(monkeypatch):
    with webhooks.listening() as chat:
        url = "gchat://space/key/token"
        news = [f"<users/all> T{number} {'word ' * 60}" for number in range(100)]
        send(url, monkeypatch, *news, endpoint=chat.url)
        chat.status = 302  # To a login page.
        with pytest.raises(destinations.NotDeliveredError, match="302"):
            send(url, monkeypatch, "lost", endpoint=chat.url)
    texts = [body.pop("text") for body in chat.bodies]
    assert not any(chat.bodies)
    assert 1 < len(texts) < 8 and max(map(len, texts)) <= 4000
    assert "<users/all> T0" in html.unescape(texts[0]) and "<users" not in texts[0]
    assert texts[-1].endswith("more")


@pytest.mark.parametrize(
    "url",
    [
        "mailto://me:s3cret-token@{closed}?from=a@example.org",
        "json://{closed}/hook?+key=s3cret-token",
        "nosuchservice://s3cret-token",
    ],
)
def test_no_failure_of_a_service_shows_its_secret(monkeypatch, caplog, url):
    caplog.set_level(logging.DEBUG)
    with servers.closed_address() as closed, pytest.raises(destinations.NotDeliveredError) as error:
        send(url.format(closed=closed), monkeypatch, "news")
    assert "s3cret" not in f"{error.value} {caplog.text}"


def test_a_chat_tools_address_as_the_json_webhook_is_warned_of(monkeypatch, caplog):
    monkeypatch.setenv(WEBHOOK_VARIABLE, "https://prod-1.westus.logic.azure.com:443/workflows/x")
    destinations.configured()  # Which sends nothing.
    assert f"Put that URL in {SERVICES_VARIABLE}" in caplog.text


def test_a_source_is_notified_once_when_it_fails_and_once_when_stale(fleet, webhook):
    def news_of_two_nights():
        for _ in range(2):
            steps.load_all(fleet.project)
            notify.after_run(fleet.project, "a run", None, None)
        return webhook.take()

    fleet.configure(MISSING_SOURCE + "stale_after_days = 30\n")
    assert news_of_two_nights() == [("source_failed", "lab")]

    fleet.write("lab/a.csv", "transformer_id,sampled_at,h2_ppm\nT1,2024-01-01,5\n")
    assert news_of_two_nights() == []

    with fleet.warehouse.transaction() as transaction:
        transaction.execute("UPDATE raw.batch SET loaded_at = now() - interval '31 days'")
    assert news_of_two_nights() == [("source_stale", "lab")]


def test_what_the_webhook_refuses_comes_later_even_if_it_is_over(fleet, webhook):
    fleet.configure(MISSING_SOURCE)
    webhook.status = 503
    done = fleet.cli("run", code=1)
    assert "it answered 503" in done.err
    assert webhooks.SECRET not in done.err

    fleet.configure("")
    steps.load_all(fleet.project)
    webhook.status = 302  # To a login page.
    with pytest.raises(destinations.NotDeliveredError, match="it answered 302"):
        notify.after_run(fleet.project, "a run", None, None)
    webhook.status = 200
    notify.after_run(fleet.project, "a run", None, None)
    assert webhook.take() == [("source_failed", "lab")]
    assert fleet.rows("SELECT * FROM work.notification") == []


@pytest.mark.parametrize("change", [("http://", ""), ("hooks", "ho oks"), ("//", "//user:s3cret@")])
def test_a_malformed_address_is_not_shown(webhook, monkeypatch, change):
    monkeypatch.setenv(WEBHOOK_VARIABLE, webhook.url.replace(*change))
    with pytest.raises(destinations.NotDeliveredError, match="not of the form") as error:
        notify.without_warehouse("the job", "a cause")
    assert "s3cret" not in str(error.value)


def test_a_failure_is_sent_though_the_warehouse_is_away(workspace, webhook, monkeypatch):
    monkeypatch.setenv(URL_VARIABLE, f"{workspace.url}_missing")
    assert gridhealth("-C", workspace.root, "run").code == 1
    assert "cannot reach the warehouse" in webhook.bodies[0]["text"]
    assert webhook.take() == [("run_failed", "gridhealth run")]


def test_a_long_text_is_cut_and_users_text_is_no_markup(workspace, webhook):
    units = [f"<!channel>{number}" for number in range(40)]
    rows = "".join(f"{unit},2024-01-01,paper_dp,E\n" for unit in units)
    workspace.load("grades", GRADES + rows, "--register-assets")
    workspace.cli("run", "--as-of", "2024-01-02")
    [body] = webhook.bodies
    assert sorted(event["subject"] for event in body["events"]) == sorted(units)
    assert "<" not in body["text"]
    assert body["text"].endswith("and 10 more")


def test_a_destination_is_known_wherever_it_stands_in_the_list(monkeypatch):
    def keys(*paths):
        urls = " ".join(f"json://127.0.0.1:9/{path}" for path in paths)
        monkeypatch.setenv("GRIDHEALTH_NOTIFY_URLS", urls)
        return [place.key for place in destinations.configured()]

    assert keys("north", "all") == keys("all", "north")[::-1]
    assert len(set(keys("all", "all"))) == 2


def test_a_value_is_chosen_however_its_accents_and_spaces_are_encoded():
    choice, _ = audience.split("[REGIÃO=São Paulo]json://127.0.0.1:9")
    assert audience.hears(choice, [choice, {}], [{"Região": "Sa\u0303o  Paulo"}])
