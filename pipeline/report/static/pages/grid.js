// The grid: substations, their sectors, the worst accidents and the breakers to service first.
"use strict";

async function gridPage(fleet, chosen, breakerId) {
  const grid = await loadPart("grid");
  const top = heading(say("grid.title"), null, say("grid.lead"));
  if (!grid.substations.length && !grid.sectors.length) return [top, empty("common.no_assets")];
  const ranks = indexBy(grid.substations, "substation");
  const drawable = [...new Set(grid.sectors.map(substationOf))].sort((a, b) =>
    compare(ranks.get(a)?.rank, ranks.get(b)?.rank),
  );
  const substation = chosen || drawable[0];
  const breaker = grid.breakers.find((row) => row.breaker_id === breakerId);
  const hasNetwork = grid.sectors.length > 0;
  return [
    breaker ? breakerHeading(breaker, fleet) : top,
    cards(
      card(
        "sectors",
        8,
        hasNetwork && substationChooser(drawable, substation, ranks),
        drawable.includes(substation)
          ? sectorDrawing(grid, substation, breaker)
          : empty(hasNetwork ? "sectors.not_in_network" : "sectors.none", { substation }),
      ),
      card("substations", 4, substationTable(grid.substations)),
      hasNetwork && card("breakers", 12, breakerTable(grid.breakers, fleet.priorities)),
      hasNetwork && card("accidents", 12, accidentTable(grid)),
      grid.problems.length > 0 && card("problems", 12, problemTable(grid)),
    ),
  ];
}

/** A breaker is shown in a substation that it touches: its own, if it names one. */
async function breakerPage(fleet, id) {
  const { breakers, sectors } = await loadPart("grid");
  const breaker = breakers.find((row) => row.breaker_id === id);
  if (!breaker) return notFound(fleet, "breaker", id);
  const ends = [breaker.from_sector_id, breaker.to_sector_id];
  const homes = sectors.filter((sector) => ends.includes(sector.sector_id)).map(substationOf);
  const named = substationOf(breaker);
  return gridPage(fleet, homes.includes(named) ? named : (homes[0] ?? named), id);
}

function breakerHeading({ breaker_id: id, provenance }, { priorities }) {
  const ranked = priorities.find((asset) => asset.kind === "breaker" && asset.asset_id === id);
  return [heading(id, provenanceMark(provenance), label("kinds", "breaker")), rankedAdvice(ranked)];
}

/** What the priority list says of a line or a breaker. */
function rankedAdvice(asset) {
  if (!asset) return null;
  return html(
    "section",
    { class: `advice ${toneOf(asset.action)}` },
    facts([
      [say("columns.action"), verdictMark(asset, "action")],
      [say("columns.yearly_expected_loss"), format.money(asset.yearly_expected_loss)],
      [say("columns.rank"), format.whole(asset.rank)],
    ]),
    html("p", {}, reason(asset)),
  );
}

const substationName = (name) => (name === "(none)" ? say("grid.no_substation") : name);

function substationChooser(names, chosen, ranks) {
  const option = (name) =>
    html("option", { value: name, selected: name === chosen }, substationName(name));
  const onchange = ({ target }) => (location.hash = address("grid", target.value));
  const row = ranks.get(chosen);
  return html(
    "div",
    { class: "controls prints" },
    html(
      "select",
      { "aria-label": say("columns.substation"), onchange },
      [...new Set([...names, chosen])].sort(COLLATOR.compare).map(option),
    ),
    row && provenanceMark(row.provenance),
    row &&
      html(
        "span",
        {},
        say("sectors.summary", {
          risk: format.shortMoney(row.risk),
          external: format.shortMoney(row.external_risk),
        }),
      ),
  );
}

function substationTable(substations) {
  const columns = [
    column("substation", {
      kind: "tight",
      show: (row) => [
        html("a", { href: address("grid", row.substation) }, substationName(row.substation)),
        " ",
        provenanceMark(row.provenance),
      ],
    }),
    barColumn("risk", substations, format.shortMoney, (row) =>
      row.may_be_understated ? "≥ " : "",
    ),
  ];
  return table("substations", substations, columns, {
    first: 8,
    search: (row) => [row.substation],
  });
}

/** Those whose record calls for work. A sound breaker is not serviced for being important. */
function breakerTable(breakers, priorities) {
  const known = indexBy(breakers, "breaker_id");
  const rows = priorities
    .filter((asset) => asset.kind === "breaker" && toneOf(asset.action) !== "good")
    .map((asset) => ({ ...known.get(asset.asset_id), ...asset, breaker_id: asset.asset_id }));
  if (!rows.length) return empty(breakers.length ? "breakers.none" : "common.no_assets");
  const columns = [
    column("breaker_id", { show: (row) => assetLink("breaker", row.breaker_id, row.provenance) }),
    column("between", {
      value: (row) => [row.from_sector_id, row.to_sector_id].map(format.text).join(" ↔ "),
    }),
    column("failure_probability", { as: format.chance }),
    column("failed_commands", {
      kind: "number",
      value: (row) => (row.operations ? row.failures : null),
      show: (row) =>
        row.operations ? `${row.failures}/${row.operations}` : say("breakers.no_record"),
    }),
    barColumn("yearly_expected_loss", rows, format.money),
    markColumn("action"),
  ];
  const search = (row) => [row.breaker_id, row.substation, row.from_sector_id, row.to_sector_id];
  return [
    table("breakers", rows, columns, { first: 8, search }),
    leftOut("breakers.routine", breakers, rows),
  ];
}

function accidentTable({ accidents, sectors, components }) {
  if (!accidents.length) return empty("accidents.none");
  const homes = indexBy(sectors, "sector_id");
  const origins = indexBy(components, "sector_id");
  const spaced = (list) => list.replace(/,\s*/g, ", ");
  const breakersOf = (row) => spaced(row.failed_breakers) || say("accidents.all_open");
  const columns = [
    column("root_sector_id", {
      kind: "tight",
      show: ({ root_sector_id: id }) => [
        html("a", { href: address("grid", substationOf(homes.get(id) ?? {})) }, id),
        " ",
        provenanceMark(origins.get(id)?.provenance),
      ],
    }),
    column("failed_breakers", { show: breakersOf }),
    column("sectors_reached", { show: (row) => spaced(row.sectors_reached) }),
    column("probability", { as: format.chance }),
    column("cost", { as: format.money }),
    accidents.some((row) => row.unserved_mva != null) &&
      column("cut_off_mva", { value: (row) => row.unserved_mva, as: format.tenths }),
    barColumn("risk", accidents, format.money),
  ];
  return table("accidents", accidents, present(columns), {
    first: 8,
    search: (row) => [row.sectors_reached, row.failed_breakers],
    filters: {
      kind: (row) => say(row.failed_breakers ? "accidents.spread" : "accidents.contained"),
    },
  });
}

function problemTable({ problems, components, breakers }) {
  const assets = new Map([
    ...indexBy(components, "component_id"),
    ...indexBy(breakers, "breaker_id"),
  ]);
  const columns = [
    column("severity", {
      show: (row) => status(toneOf(row.severity), label("states", row.severity)),
    }),
    column("problem", { kind: "tight", show: (row) => reason(row, "problem") }),
    column("asset_id", {
      value: (row) => row.subject,
      show: (row) => assetLink(null, row.subject, assets.get(row.subject)?.provenance),
    }),
    column("reason", {
      kind: "prose",
      value: (row) => row.detail,
      show: (row) => reason(row, "detail"),
    }),
  ];
  return table("problems", problems, columns, {
    first: 8,
    search: (row) => [row.subject, row.problem],
  });
}
