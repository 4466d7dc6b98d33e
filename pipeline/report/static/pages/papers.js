// The papers' own scores of one transformer: Dias's network and Silva's health index.
"use strict";

/** `own` gives the transformer's rows of a table. */
function papersScores(scores, life, own, asOf) {
  return [
    sectionTitle("papers"),
    tiles(reliabilityTile(scores), healthTile(scores, life), cnaimTile(life)),
    cards(
      card(
        "network",
        8,
        html(
          "div",
          { class: "scrolls" },
          networkDrawing(scores, own("evidence"), own("subsystems")),
        ),
        gradeLegend(),
      ),
      card("factors", 4, factorList(own("factors"))),
      card("history", 6, historyChart(own("history"), asOf)),
      card("life", 6, lifeFacts(life)),
      card("evidence", 12, evidenceTable(scores.transformer_id, own("evidence"))),
    ),
  ];
}

function reliabilityTile(scores) {
  const tests = { done: Math.round(scores.evidence_share * TECHNIQUE_COUNT), of: TECHNIQUE_COUNT };
  const [low, high] = [scores.reliability_low, scores.reliability_high].map(format.score);
  return tile(
    say("papers.reliability"),
    [
      classMark(scores),
      scores.reliability == null ? say("common.unassessed") : format.score(scores.reliability),
    ],
    [say("papers.tests", tests), tests.done < tests.of && say("papers.bounds", { low, high })],
    scores.is_thin && "assumed",
  );
}

function healthTile(scores, life) {
  return tile(
    say("columns.health_index"),
    format.whole(scores.health_index),
    [
      life.critical_finding ? say("papers.hides") : conditionMark(scores),
      aside(say("papers.coverage", { share: format.share(life.coverage) })),
    ],
    scores.lacks_factors && "assumed",
  );
}

function cnaimTile({ cnaim_health_score: score, cnaim_band: band }) {
  return (
    score != null &&
    tile(say("papers.cnaim"), format.tenths(score), [band, aside(say("papers.cnaim_scale"))])
  );
}

function gradeLegend() {
  return legend(
    ...GRADES.map((grade) => [gradeMark(grade), label("grades", grade)]),
    [gradeMark(null), label("evidence", "missing")],
    [html("span", { class: "grade grade-none" }, "!"), label("evidence", "expired")],
  );
}

function factorList(factors) {
  if (!factors.length) return empty("common.unknown");
  const most = greatest(pluck(factors, "weight"));
  const entry = ({ factor, grade, weight, observed_at }) =>
    html(
      "li",
      { class: grade ? null : "lacking", title: observed_at && format.day(observed_at) },
      gradeMark(grade),
      html("span", {}, label("factors", factor)),
      withBar(format.whole(weight), weight / most),
    );
  return html("ul", { class: "factors" }, factors.map(entry));
}

function evidenceTable(id, evidence) {
  // The worst first, then what is not known, then the rest.
  const concern = (test) => "EDC?BA".indexOf(test.grade ?? "?");
  const columns = [
    column("technique", { kind: "tight", show: (test) => label("nodes", test.technique) }),
    column("grade", {
      value: concern,
      show: (test) =>
        test.grade ? gradeMark(test.grade) : status("unknown", label("evidence", test.status)),
    }),
    dayColumn("observed_at"),
    reasonColumn(),
  ];
  const rows = evidence.toSorted((a, b) => concern(a) - concern(b));
  return table(`evidence ${id}`, rows, columns, { first: TECHNIQUE_COUNT });
}

function historyChart(scores, asOf) {
  const days = pluck(scores, "day");
  const describe = (row) => [
    format.day(row.day),
    `${say("papers.reliability")}: ${format.score(row.reliability)}`,
    `${say("columns.health_index")}: ${format.whole(row.health_index)}`,
  ];
  const hundredths = (key) => scores.map((row) => (row[key] == null ? null : 100 * row[key]));
  const edge = (key, options) => ({
    mode: "lines",
    x: days,
    y: hundredths(key),
    line: { width: 0 },
    hoverinfo: "skip",
    ...options,
  });
  const traces = [
    edge("reliability_low", { showlegend: false }),
    edge("reliability_high", {
      name: say("history.range"),
      fill: "tonexty",
      fillcolor: colour("band"),
    }),
    series(0, say("history.reliability"), days, hundredths("reliability"), hover(scores, describe)),
    series(
      1,
      say("columns.health_index"),
      days,
      pluck(scores, "health_index"),
      hover(scores, describe),
    ),
  ];
  const x = datesUntil(days[0], asOf, { tickformat: "%d %b<br>%Y", nticks: 6 });
  return [
    chart(traces, { height: 260, x, y: { range: [0, 104] } }),
    scores.length < 2 && note(say("history.single")),
  ];
}

function lifeFacts(life) {
  const entry = (key, value) => [say(`life.${key}`), value];
  return [
    facts([
      entry("effective_age_years", years(life.effective_age_years)),
      entry("failure_probability_5y", format.chance(life.failure_probability_5y)),
      entry("failure_probability_10y", format.chance(life.failure_probability_10y)),
      entry("paper_life_used", [
        format.share(life.paper_life_used),
        life.paper_basis && ` (${label("paper", life.paper_basis)})`,
      ]),
      entry("due_year", format.text(life.due_year)),
      life.planned_year != null && entry("planned_year", life.planned_year),
      entry("replacement_cost", format.money(life.replacement_cost)),
      entry("stranded_value", format.money(life.stranded_value)),
    ]),
    note(reason(life)),
  ];
}
