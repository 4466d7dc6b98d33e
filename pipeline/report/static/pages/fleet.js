// The fleet: what needs action, what changed, and every asset by money at risk.
"use strict";

const PLAN_TILE_YEARS = 5;

function fleetPage(fleet) {
  const urgent = fleet.transformers.filter((unit) => urgentActions(unit).length);
  return [
    heading(say("fleet.title"), null, say("fleet.lead")),
    fleetTiles(fleet, urgent),
    cards(
      card("urgent", 7, urgentTable(fleet, urgent)),
      card("stakes", 5, stakesChart(fleet.priorities)),
      card("changes", 12, changesTable(fleet)),
      card("priorities", 12, priorityTable(fleet.priorities)),
      card("health", 6, healthChart(fleet)),
      card("plan", 6, planCharts(fleet.plan)),
      fleet.suspect_cohorts.length > 0 && card("cohorts", 12, cohortTable(fleet.suspect_cohorts)),
    ),
  ];
}

/** The columns of a unit whose advice cannot wait: from its tests, its life or its newest gases. */
function urgentActions(unit) {
  const urgent = ["action", "life_action", "gas_action"].filter(
    (key) => toneOf(unit[key]) === "danger" || unit[key] === "investigate urgently",
  );
  return urgent.filter((key) => key === "action" || unit[key] !== unit.action);
}

const mustTestFirst = (unit) => unit.action === "test first";

function fleetTiles({ transformers, priorities, plan }, urgent) {
  const count = (rows) => (transformers.length ? format.whole(rows.length) : BLANK);
  const untested = transformers.filter(mustTestFirst);
  // A breaker's loss is already within those of the assets that it protects.
  const exposed = priorities.filter((asset) => asset.kind !== "breaker");
  const soon = plan.slice(0, PLAN_TILE_YEARS);
  return tiles(
    tile(
      say("fleet.in_service"),
      format.whole(transformers.length),
      say("fleet.others", {
        lines: format.whole(priorities.filter((asset) => asset.kind === "line").length),
        breakers: format.whole(priorities.length - exposed.length),
      }),
    ),
    tile(say("fleet.urgent"), count(urgent), say("fleet.urgent_detail"), urgent.length && "danger"),
    tile(say("fleet.untested"), count(untested), say("fleet.untested_detail")),
    tile(
      say("fleet.loss"),
      exposed.length ? format.shortMoney(total(exposed, "yearly_expected_loss")) : BLANK,
      say("fleet.loss_detail", {
        count: format.whole(exposed.filter((asset) => asset.uses_defaults).length),
      }),
    ),
    soon.length > 0 &&
      tile(
        say("fleet.replacements", { year: soon.at(-1).year }),
        format.whole(total(soon, "units_planned")),
        say("fleet.replacements_detail", { cost: format.shortMoney(total(soon, "cost")) }),
      ),
  );
}

function urgentTable({ transformers }, urgent) {
  if (!transformers.length) return empty("common.no_transformers");
  const untested = transformers.filter(mustTestFirst).length;
  if (!urgent.length) return empty(untested ? "urgent.none_known" : "urgent.none", { untested });
  const columns = [
    column("transformer_id", { show: unitLink, kind: "tight" }),
    column("reliability_class", { value: (unit) => unit.reliability, show: classMark }),
    column("action", {
      value: (unit) => unit.priority,
      show: (unit) => urgentActions(unit).map((key) => html("div", {}, verdictMark(unit, key))),
    }),
    column("reason", { show: whyUrgent, kind: "brief" }),
  ];
  return table("urgent", urgent, columns, { first: 7 });
}

function whyUrgent(unit) {
  const keys = urgentActions(unit);
  return [
    keys.includes("life_action") &&
      aside(say("urgent.health", { condition: translated(unit, "condition") })),
    keys.includes("gas_action") && aside(say("urgent.gases", { day: format.day(unit.gas_day) })),
    reason(unit.reason),
  ];
}

function changesTable({ run: [run], changes }) {
  if (run.previous_as_of == null) return note(say("changes.first"));
  const since = { day: format.day(run.previous_as_of) };
  if (!changes.length) return note(say("changes.none", since));
  const directions = { worse: "serious", lost: "unknown", other: "caution", better: "good" };
  const order = [...Object.keys(directions), "new", "gone"];
  const placeOf = (change) => order.indexOf(directionOf(change));
  const side = (key) => (change) => {
    if (change[key] == null) return BLANK;
    return change.subject === "class" ? gradeMark(change[key]) : verdictMark(change, key);
  };
  const columns = [
    column("asset_id", {
      show: (row) => assetLink(row.after != null && row.kind, row.asset_id, row.provenance),
    }),
    column("change", {
      value: placeOf,
      show: (row) =>
        status(directions[directionOf(row)] ?? "unknown", label("directions", directionOf(row))),
    }),
    column("subject", { show: (row) => label("subjects", row.subject) }),
    column("before", { show: side("before") }),
    column("after", { show: side("after") }),
  ];
  const worstFirst = changes.toSorted((a, b) => placeOf(a) - placeOf(b));
  return [note(say("changes.since", since)), table("changes", worstFirst, columns, { first: 5 })];
}

function directionOf({ subject, before, after }) {
  if (before == null) return "new";
  if (after == null) return "gone";
  const scale = {
    class: GRADES.toReversed().flatMap((grade) => [`${grade}-`, grade, `${grade}+`]),
    condition: ["very poor", "poor", "fair", "good", "very good", "excellent"],
  }[subject];
  const isUnknown = (verdict) => (scale ? !scale.includes(verdict) : toneOf(verdict) === "unknown");
  // Evidence that ran out is no improvement, whatever was known before.
  if (isUnknown(after)) return "lost";
  if (isUnknown(before)) return !scale && gravity(after) < gravity(before) ? "worse" : "other";
  const [from, to] = [before, after].map((v) => (scale ? scale.indexOf(v) : gravity(v)));
  return to === from ? "other" : to < from ? "worse" : "better";
}

function priorityTable(priorities) {
  if (!priorities.length) return empty("common.no_assets");
  const most = greatest(pluck(priorities, "yearly_expected_loss"));
  const kindOf = (asset) => label("kinds", asset.kind);
  const actionOf = (asset) => translated(asset, "action");
  const columns = [
    column("rank", { as: format.whole }),
    column("asset_id", {
      kind: "tight",
      show: (asset) => [
        assetLink(asset.kind, asset.asset_id, asset.provenance),
        aside([kindOf(asset), asset.substation].filter(Boolean).join(" · ")),
      ],
    }),
    column("yearly_expected_loss", {
      kind: "number",
      show: ({ yearly_expected_loss: loss, uses_defaults }) =>
        withBar((uses_defaults ? "* " : "") + format.money(loss), loss / most),
    }),
    column("probability", { as: format.chance }),
    column("action", {
      value: (asset) => gravity(asset.action),
      show: (asset) => verdictMark(asset, "action"),
    }),
    column("reason", { show: (asset) => reason(asset.reason) }),
  ];
  const search = (asset) => [
    ...[asset.asset_id, asset.substation, asset.reason],
    ...[kindOf(asset), actionOf(asset), label("provenance", asset.provenance)],
  ];
  const filters = { kind: kindOf, action: actionOf };
  return [
    table("priorities", priorities, columns, { search, filters }),
    note(say("priorities.note")),
  ];
}

function cohortTable(cohorts) {
  return table("cohorts", cohorts, [
    column("manufacturer", { show: (row) => assetLink(null, row.manufacturer, row.provenance) }),
    column("commissioned_year", { as: format.text }),
    column("rated_mva", { as: format.amount }),
    column("units", { as: format.whole }),
    column("failures", { as: format.whole }),
    column("mean_health_index", { as: format.whole }),
    column("health_gap", { as: format.tenths }),
    column("common_worst_factor", { show: (row) => label("factors", row.common_worst_factor) }),
  ]);
}

/** With little evidence these figures are mostly assumed, and carry a question mark. */
function lifeColumn(key, as) {
  const show = (unit) =>
    lacksFactors(unit) && unit[key] != null ? aside(`${as(unit[key])}?`) : as(unit[key]);
  return column(key, { kind: "number", show });
}

function transformersPage({ transformers }) {
  const actionOf = (unit) => translated(unit, "action");
  const columns = [
    column("priority", { as: format.whole }),
    column("transformer_id", { kind: "tight", show: (u) => [unitLink(u), aside(u.substation)] }),
    column("reliability_class", { value: (unit) => unit.reliability, show: classMark }),
    column("tests", { value: testsDone, as: (done) => `${done}/${TECHNIQUE_COUNT}` }),
    column("action", { value: (u) => gravity(u.action), show: (u) => verdictMark(u, "action") }),
    lifeColumn("health_index", format.whole),
    column("condition", { value: (unit) => gravity(unit.condition), show: conditionMark }),
    column("age_years", { as: format.whole }),
    lifeColumn("remaining_life_years", format.whole),
    lifeColumn("failure_probability_1y", format.chance),
  ];
  const search = (unit) => [
    ...[unit.transformer_id, unit.substation, unit.manufacturer, unit.reason],
    ...[actionOf(unit), label("provenance", unit.provenance)],
  ];
  const filters = {
    action: actionOf,
    condition: (unit) => format.text(translated(unit, "condition")),
  };
  return [
    heading(say("nav.transformers"), null, say("units.intro")),
    transformers.length
      ? cards(
          card("units", 12, table("units", transformers, columns, { first: 25, search, filters })),
        )
      : empty("common.no_transformers"),
  ];
}
