"""The report as a reader sees it, in Chromium."""

import re
import shutil
from pathlib import Path
from statistics import NormalDist

import pytest

from tests.report.sample import OWN_COLUMN, STATION, TAGGED

LINE = "STD-NTD-R1"
PAGES = [
    ("fleet", ""),
    ("sampling", ""),
    ("transformers", ""),
    ("transformer", "ARCING"),
    ("plan", ""),
    ("grid", ""),
    ("breaker", "Q1"),
    ("lines", ""),
    ("line", LINE),
    ("backtest", ""),
    ("data", ""),
]
LEAKS = re.compile(r"\b(undefined|null|NaN|false|Infinity|object \w+)\b|[{}]")


def assert_well_drawn(page):
    assert page.locator("h1").count() == 1
    assert not LEAKS.search(page.locator("body").inner_text())
    assert page.locator(".chart").count() == page.locator(".chart.js-plotly-plot").count()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def zones_of_newest_sample(page, figure):
    return page.locator(f"[data-figure={figure}] svg").evaluate(
        """svg => {
            const {cx, cy} = svg.querySelector(".newest");
            const point = new DOMPoint(cx.baseVal.value, cy.baseVal.value);
            return [...svg.querySelectorAll(".zone")]
                .filter(zone => zone.isPointInFill(point)).map(zone => zone.dataset.zone);
        }"""
    )


@pytest.mark.parametrize(("name", "asset"), PAGES)
def test_every_page_draws(reader, index, name, asset):
    page = reader.open(index, name, asset)
    assert_well_drawn(page)
    assert page.locator(".card").count() > 0


def test_this_weeks_work_is_the_findings_with_the_gravest_first(reader, index, scored):
    page = reader.open(index, "fleet")
    for button in page.locator("#urgent").get_by_text("Show all").all():
        button.click()
    listed = {row[0].split()[0]: row for row in reader.rows("urgent")}
    urgent = scored.rows(
        "SELECT transformer_id FROM mart.finding WHERE verdict IN ('take out', 'investigate')"
    )
    assert set(listed) == {name for (name,) in urgent}
    assert listed["ARCING"][0].startswith("ARCING synthetic")
    assert listed["ARCING"][1] == "take out"
    assert listed["ARCING"][3].endswith("overdue")
    assert reader.text(".tile.danger strong") == str(len(listed))
    assert reader.text("#verdicts li:first-child").startswith("take out")
    assert "1 synthetic" in reader.text(".notice.samples")
    assert "days old" in reader.text("#notices")


def test_changes_show_the_worse_first_and_lost_evidence_as_no_improvement(reader, index):
    page = reader.open(index, "fleet")
    for button in page.locator("#changes").get_by_text("Show all").all():
        button.click()
    changes = reader.rows("changes")
    assert changes[0][1] == "worse"
    by_asset = {row[0]: row[1:] for row in changes}
    assert by_asset["WORSENED"][:2] == ["worse", "routine"]
    assert by_asset["FADED"] == ["evidence lacking", "routine", "no data"]


@pytest.mark.parametrize(
    ("before", "after", "direction", "tone"),
    [
        (("take out", 7), ("replace", 7), "other", "danger"),  # Worn paper, and it still arcs.
        (("replace", 5), ("replace", 7), "worse", "danger"),
        (("take out", 7), ("replace", 5), "better", "serious"),
        (("routine patrol", None), ("find the cause", None), "worse", "caution"),
    ],
)
def test_a_change_is_judged_by_urgency(reader, index, before, after, direction, tone):
    change = {"before": before[0], "after": after[0]}
    change |= {"before_urgency": before[1], "after_urgency": after[1]}
    judge = "change => [directionOf(change), toneIn(change, 'after')]"
    assert reader.open(index, "fleet").evaluate(judge, change) == [direction, tone]


def test_the_crews_list_has_what_is_due_and_prints_whole(reader, index):
    page = reader.open(index, "sampling")
    visits = {row[0].split()[0]: row[4] for row in reader.rows("sampling")}
    assert "Dissolved gas" in visits["UNTESTED"]
    assert "Dissolved gas" in visits["U04"]
    assert "U24" not in visits
    page.locator("#sampling tbody tr").last.evaluate("row => row.classList.add('on-paper')")
    assert page.locator("#sampling tbody tr:visible").count() < len(visits)
    page.emulate_media(media="print")
    try:
        assert page.locator("#sampling tbody tr:visible").count() == len(visits)
    finally:
        page.emulate_media(media="null")


def test_a_transformer_opens_with_its_one_verdict(reader, index, scored):
    page = reader.glance(index, "ARCING")
    ((remedy, reason),) = scored.rows(
        "SELECT remedy, reason FROM mart.verdict WHERE transformer_id = 'ARCING'"
    )
    assert page.locator(".advice").count() == 1
    assert reader.text(".heading + .advice").startswith(f"Verdict take out Remedy {remedy} Due")
    assert reason in reader.text(".advice")
    assert len(reader.rows("ratings")) == 4


@pytest.mark.parametrize(
    ("asset", "figures"),
    [
        ("U03", ["triangle_3"]),
        ("U04", ["triangle", "triangle_5", "pentagon_2"]),
        ("U05", ["triangle_2"]),
    ],
)
def test_only_the_figures_that_apply_are_drawn_with_the_point_in_its_zone(
    reader, index, asset, figures
):
    page = reader.glance(index, asset)
    drawn = page.locator("[data-figure]").evaluate_all("all => all.map(f => f.dataset.figure)")
    assert drawn == figures
    for figure in figures:
        (zone,) = zones_of_newest_sample(page, figure)
        assert reader.text(f"[data-figure={figure}] h3 span").startswith(f"{zone}:")


def test_a_doubted_sample_is_shown_but_clears_nothing(reader, index):
    reader.glance(index, "U06")
    assert "Apr 1, 2024" in reader.text("#diagnosis")
    assert "Doubted" in reader.text("#gases")
    doubt = reader.text("#doubts .reason")
    reader.open(index, "data")
    assert doubt in reader.text("#alerts")


@pytest.mark.parametrize(("name", "card"), [("transformers", "queue"), ("fleet", "priorities")])
def test_a_list_of_assets_is_filtered_and_searched_by_the_users_own_columns(
    reader, index, name, card
):
    page = reader.open(index, name)
    chooser = page.locator(f"#{card}").get_by_label(OWN_COLUMN)
    chooser.select_option(TAGGED)
    assert sorted(row[0][:3] for row in reader.rows(card)) == ["U01", "U02"]
    chooser.select_option("")
    page.locator(f"#{card} input").fill("south")
    assert [row[0][:3] for row in reader.rows(card)] == ["U03"]
    page.locator(f"#{card} input").fill("")


def test_the_priority_list_is_marts_and_searches_sorts_and_links(reader, index, scored):
    page = reader.open(index, "fleet")
    ranked = scored.rows(
        "SELECT rank, asset_id, yearly_expected_loss FROM mart.maintenance_priority ORDER BY rank"
    )
    for row, (rank, asset, loss) in zip(reader.rows("priorities"), ranked[:10], strict=True):
        assert (row[1], row[2].removeprefix("* ")) == (str(rank), f"R$ {loss:,.0f}")
        assert row[0].startswith(asset)

    by_loss = page.locator("#priorities").get_by_role("button", name="Expected loss a year")
    by_loss.click()
    assert reader.rows("priorities")[0][1] == str(len(ranked))
    by_loss.click()
    assert reader.rows("priorities")[0][1] == "1"

    page.locator("#priorities").get_by_label("Kind").select_option("breaker")
    assert [row[0].split()[0] for row in reader.rows("priorities")] == ["Q1", "Q2"]
    page.locator("#priorities").get_by_label("Kind").select_option("")

    search = page.locator("#priorities input")
    search.fill("no such thing")
    assert reader.text("#priorities .table-foot") == "Nothing matches."
    search.fill("SAO u24")
    assert len(reader.rows("priorities")) == 1
    reader.follow(page.locator("#priorities tbody a").click)
    assert reader.text("h1") == "U24"
    reader.follow(page.go_back)
    assert search.input_value() == "SAO u24"
    search.fill("")


def test_tags_in_names_stay_text(reader, index):
    def has_no_markup():
        return (
            page.locator("main :is(img, u, script), main :is(a, h1, td) > :is(b, i)").count() == 0
        )

    page = reader.open(index, "grid")
    assert reader.text("#sectors option:checked") == STATION
    assert has_no_markup()
    reader.follow(page.locator("#sectors a.sector", has_text="<img").click)
    assert reader.text("h1") == TAGGED
    assert reader.text("h1 ~ p").startswith(STATION)
    assert has_no_markup()

    reader.open(index, "data")
    assert "<u>NOBODY</u>" in reader.text("#rejections")
    assert has_no_markup()

    reader.open(index, "plan")
    page.locator("#stakes .chart").evaluate(
        """chart => chart.data.forEach((trace, curveNumber) => {
            const pointNumber = trace.hovertext.findIndex(text => text.includes("onerror"));
            if (pointNumber >= 0) Plotly.Fx.hover(chart, [{curveNumber, pointNumber}]);
        })"""
    )
    assert TAGGED in page.locator("#stakes .hovertext").text_content()


def test_missing_expired_and_thin_evidence_never_look_healthy(reader, index):
    healthy = ".node:is(.grade-A, .grade-B), .tile .grade-A, .tile .good, .advice.good"
    page = reader.open(index, "transformer", "UNTESTED")
    assert_well_drawn(page)
    assert page.locator(healthy).count() == 0
    assert page.locator(".node .missing").count() == 14
    assert "unassessed" in reader.text(".part + .tiles")
    assert page.locator(".tile:not(.assumed) h3").all_inner_texts() == ["CNAIM health score"]

    reader.glance(index, "LAPSED")
    assert page.locator("[data-node=dissolved_gas] .detail").text_content() == "expired"
    assert page.locator(healthy).count() == 0

    reader.glance(index, "THIN")
    assert page.locator(healthy).evaluate_all("all => all.map(n => n.dataset.node)") == [
        "turns_ratio"
    ]

    reader.glance(index, "U24")
    assert page.locator(".node.grade-A").count() == 14 + 7 + 1


def test_a_transformers_gases_are_plotted_up_to_the_date_scored(reader, index):
    page = reader.open(index, "transformer", "ARCING")
    *_, hydrogen = reader.traces("[data-gas=h2]")
    assert hydrogen["x"] == ["2024-01-10", "2024-03-10", "2024-05-10"]
    assert hydrogen["y"] == [20, 150, 600]
    assert reader.traces("[data-gas=co]")[-1]["y"] == [200, 230]
    assert "> P95" in reader.text("[data-gas=c2h2] h3")
    assert "May 10, 2024" in reader.text("#diagnosis")

    # 22% methane, 37% ethylene and 42% acetylene is a high-energy discharge.
    for figure in ("triangle", "pentagon"):
        assert zones_of_newest_sample(page, figure) == ["D2"]


def test_a_monitors_readings_are_thinned_and_keep_their_peak(reader, index):
    reader.open(index, "transformer", "U02")
    *_, hydrogen = reader.traces("[data-gas=h2]")
    assert len(hydrogen["y"]) < 20
    assert max(hydrogen["y"]) == 45
    assert hydrogen["x"][-1] == "2024-06-30"


def test_a_gap_in_the_loading_is_a_gap_in_the_line(reader, index):
    reader.open(index, "transformer", "ARCING")
    hot_spot = reader.traces("#temperatures")[0]
    assert [value is not None for value in hot_spot["y"]] == [True, True, False, True, True]
    assert reader.traces("#history")[-1]["x"] == ["2024-05-31", "2024-06-30"]


def test_the_grid_shows_sectors_and_the_breaker_to_service_first(reader, index):
    page = reader.open(index, "grid")
    assert page.locator("#sectors .sector").count() == 3
    assert page.locator("#sectors rect.breaker").count() == 2
    assert [(row[0], row[2]) for row in reader.rows("breakers")] == [("Q1", "20%")]
    assert "only routine maintenance: 1" in reader.text("#breakers")
    reader.follow(page.locator("#breakers").get_by_role("link", name="Q1").click)
    assert "overhaul" in reader.text(".advice")
    assert page.locator("#sectors .chosen").count() == 1


def test_the_published_line_fit_is_the_papers(reader, index):
    reader.open(index, "lines")
    assert "Records 316" in reader.text("#published_fit")
    assert len(reader.traces("#residuals")[0]["x"]) == 316
    quantiles = reader.traces("#quantiles")[0]
    assert quantiles["y"] == sorted(quantiles["y"])
    assert quantiles["x"][0] == pytest.approx(NormalDist().inv_cdf(0.5 / 316))


def test_rejections_are_grouped_and_lead_to_the_data_docs(reader, index):
    page = reader.open(index, "data")
    assert [row[:3] for row in reader.rows("rejections")] == [
        ["2", "chromatography", "one bad cell"],
        ["1", "chromatography", "unknown asset"],
    ]
    page.get_by_role("link", name="Data Docs").click()
    page.locator("a[href^='validations/']").first.click()
    assert "Expectations" in page.locator("body").inner_text()


@pytest.mark.parametrize("asset", ["NO SUCH UNIT", "constructor"])
def test_an_unknown_id_says_so(reader, index, asset):
    reader.glance(index, asset)
    assert "No asset in service" in reader.text("main")


def test_an_asset_that_only_the_network_names_has_a_page(reader, index):
    reader.open(index, "line", "SPUR")
    assert "not in the registry" in reader.text("main")
    assert "collect outage records" in reader.text(".advice")


def test_on_paper_nothing_is_wider_than_its_box(reader, index):
    page = reader.open(index, "transformer", "ARCING")
    page.emulate_media(media="print")
    try:
        assert not page.locator("nav").is_visible()
        overflowing = page.locator(".card").evaluate_all(
            "cards => cards.filter(c => c.scrollWidth > c.clientWidth + 1).map(c => c.id)"
        )
        assert overflowing == []
    finally:
        page.emulate_media(media="null")


def test_portuguese_on_a_phone(reader, scored, tmp_path, request):
    reader.page.goto("about:blank")
    reader.page.set_viewport_size({"width": 390, "height": 800})
    request.addfinalizer(lambda: reader.page.set_viewport_size({"width": 1366, "height": 768}))
    index = Path(scored.cli("report", "--language", "pt", "-o", tmp_path).out.strip())
    for name, asset in PAGES:
        assert_well_drawn(reader.open(index, name, asset))
    reader.glance(index, "WORSENED")
    assert reader.text("#as-of") == "Avaliação de 30/06/2024"
    ((reason,),) = scored.rows(
        "SELECT reason_pt FROM mart.verdict WHERE transformer_id = 'WORSENED'"
    )
    assert reason in reader.text(".advice")
    assert "R$ 1.020.000" in reader.text("#life")

    # The page is still open when the next night's report replaces its files.
    shutil.rmtree(next(tmp_path.glob("files-*")))
    reader.open(index, "transformer", "U24")
    assert "recarregue a página" in reader.text("main")
    assert all("ERR_FILE_NOT_FOUND" in problem for problem in reader.problems)
    reader.problems.clear()


def test_an_empty_warehouse_and_a_bare_registry(reader, workspace):
    index = Path(workspace.cli("report").out.strip())
    assert_well_drawn(reader.open(index, "data"))
    assert_well_drawn(reader.open(index, "fleet"))
    assert reader.text("h1") == "Nothing is scored yet"

    workspace.inbox("transformers", "transformer_id\nT1\n")
    workspace.cli("run")
    workspace.cli("report")
    reader.follow(reader.page.reload)
    assert "with no data: 1" in reader.text("#urgent")
    assert reader.text("#notices") == ""
    for name, asset in [("transformer", "T1"), *(page for page in PAGES if not page[1])]:
        assert_well_drawn(reader.open(index, name, asset))

    # As on a date that an earlier release scored: no verdict must not pass for no work.
    with workspace.project.warehouse() as warehouse, warehouse.transaction() as transaction:
        transaction.execute("DELETE FROM mart.verdict_history")
    workspace.cli("report")
    reader.follow(reader.page.reload)
    assert_well_drawn(reader.open(index, "transformer", "T1"))
    reader.open(index, "fleet")
    assert "earlier release" in reader.text("#urgent")
