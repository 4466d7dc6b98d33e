// One transformer: its verdicts, and the evidence behind them.
"use strict";

async function transformerPage(fleet, id) {
  const unit = fleet.transformers.find((row) => row.transformer_id === id);
  if (!unit) return notFound(fleet, "transformer", id);
  const part = await loadPart(`units-${unit.part}`);
  const own = (name) => part[name].filter((row) => row.transformer_id === id);
  const [life] = own("life");
  const asOf = fleet.run[0].as_of;
  return [
    heading(id, provenanceMark(unit.provenance), nameplate(unit)),
    advice(unit, fleet.transformers.length, asOf),
    unitTiles(unit, fleet.priorities),
    cards(
      card("network", 8, networkDrawing(unit, own("evidence"), own("subsystems")), gradeLegend()),
      card("factors", 4, factorList(own("factors"))),
      gasCards(unit, own("gases"), asOf),
      thermalCards(own("thermal"), asOf),
      card("history", 6, historyChart(own("history"), asOf)),
      card("life", 6, life ? lifeFacts(life, lacksFactors(unit)) : empty("common.unknown")),
      card("evidence", 12, evidenceTable(id, own("evidence"))),
    ),
  ];
}

function nameplate(unit) {
  const entries = present([
    unit.substation && html("a", { href: address("grid", unit.substation) }, unit.substation),
    unit.manufacturer,
    unit.rated_mva != null && `${format.amount(unit.rated_mva)} MVA`,
    unit.voltage_kv != null && `${format.amount(unit.voltage_kv)} kV`,
    unit.cooling,
    unit.age_years != null && say("unit.age", { years: format.whole(unit.age_years) }),
  ]);
  return entries.map((entry, place) => [place > 0 && " · ", entry]);
}

/** The three methods advise separately. The gravest colours the box. */
function advice(unit, fleetSize, asOf) {
  const keys = ["action", "life_action", "gas_action"].filter((key) => unit[key] != null);
  const gravest = keys.toSorted((a, b) => gravity(unit[a]) - gravity(unit[b]))[0];
  const markOf = (key) =>
    key === "gas_action" && toneOf(unit[key]) === "good" && isSampleOverdue(unit, asOf)
      ? status("unknown", say("unit.overdue"))
      : verdictMark(unit, key);
  return html(
    "section",
    { class: `advice ${toneOf(unit[gravest])}` },
    facts([
      ...keys.map((key) => [say(`unit.${key}`), markOf(key)]),
      unit.next_test && [say("unit.next_test"), label("nodes", unit.next_test)],
      [say("unit.queue"), say("unit.place", { place: unit.priority, of: format.whole(fleetSize) })],
    ]),
    html("p", {}, reason(unit.reason)),
  );
}

function unitTiles(unit, priorities) {
  const ranked = priorities.find(
    (asset) => asset.kind === "transformer" && asset.asset_id === unit.transformer_id,
  );
  const tests = { done: testsDone(unit), of: TECHNIQUE_COUNT };
  const bounds = {
    low: format.score(unit.reliability_low),
    high: format.score(unit.reliability_high),
  };
  // These figures exist for any unit, but with little evidence they are only the fleet's.
  const assumed = lacksFactors(unit) ? "assumed" : null;
  const caveat = () => assumed && aside(say("unit.assumed"));
  return tiles(
    tile(
      say("unit.reliability"),
      [
        classMark(unit),
        unit.reliability == null ? say("common.unassessed") : format.score(unit.reliability),
      ],
      [say("unit.tests", tests), tests.done < tests.of && say("unit.bounds", bounds)],
      lacksTests(unit) && "assumed",
    ),
    tile(
      say("columns.health_index"),
      format.whole(unit.health_index),
      [
        conditionMark(unit),
        aside(say("unit.coverage", { share: format.share(unit.coverage) })),
        unit.critical_finding &&
          aside(say("unit.critical", { test: label("findings", unit.critical_finding) })),
      ],
      assumed,
    ),
    tile(
      say("unit.remaining"),
      years(unit.remaining_life_years),
      [
        unit.remaining_life_years != null &&
          say("unit.interval", {
            low: format.whole(unit.remaining_life_low_years),
            high: format.whole(unit.remaining_life_high_years),
          }),
        caveat(),
      ],
      assumed,
    ),
    tile(say("unit.failure"), format.chance(unit.failure_probability_1y), caveat(), assumed),
    ranked &&
      tile(
        say("columns.yearly_expected_loss"),
        format.shortMoney(ranked.yearly_expected_loss),
        [
          say("unit.rank", {
            place: format.whole(ranked.rank),
            of: format.whole(priorities.length),
          }),
          ranked.uses_defaults && aside(say("unit.defaults")),
        ],
        assumed,
      ),
  );
}

function years(value) {
  if (value == null) return BLANK;
  return say("common.years", { years: (value < 2 ? format.tenths : format.whole)(value) });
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
    column("observed_at", { kind: "tight", show: (test) => format.day(test.observed_at) }),
    column("reason", { show: (test) => reason(test.reason) }),
  ];
  const rows = evidence.toSorted((a, b) => concern(a) - concern(b));
  return table(`evidence ${id}`, rows, columns, { first: TECHNIQUE_COUNT });
}
