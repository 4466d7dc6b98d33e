// The fleet: this week's work, what changed, and every asset by money at risk.
"use strict";

function fleetPage(fleet) {
  return [
    heading(say("fleet.title"), null, say("fleet.lead")),
    fleetTiles(fleet),
    cards(
      fleet.transformers.length > 0 && card("verdicts", 12, verdictShares(fleet.transformers)),
      card("urgent", 12, workTable(fleet, "urgent")),
      card("resample", 12, workTable(fleet, "resample")),
      card("maintain", 12, workTable(fleet, "maintain")),
      card("changes", 12, changesTable(fleet)),
      card("priorities", 12, priorityTable(withAdvice(fleet))),
    ),
  ];
}

function fleetTiles(fleet) {
  const { transformers, priorities } = fleet;
  const isJudged = transformers.length > 0 && hasVerdicts(transformers);
  const workTile = (key, tone, detail = say(`${key}.detail`)) => {
    const count = fleet[key].length;
    return tile(
      say(`${key}.title`),
      isJudged ? format.whole(count) : BLANK,
      detail,
      count > 0 && tone,
    );
  };
  // A breaker's loss is already within those of the assets that it protects.
  const exposed = priorities.filter((asset) => asset.kind !== "breaker");
  return tiles(
    workTile("urgent", "danger"),
    workTile("resample", null, html("a", { href: "#/sampling" }, say("resample.detail"))),
    workTile("maintain"),
    tile(
      say("fleet.in_service"),
      format.whole(transformers.length),
      say("fleet.others", {
        lines: format.whole(priorities.filter((asset) => asset.kind === "line").length),
        breakers: format.whole(priorities.length - exposed.length),
      }),
    ),
    tile(
      say("fleet.loss"),
      exposed.length ? format.shortMoney(total(exposed, "yearly_expected_loss")) : BLANK,
      say("fleet.loss_detail", {
        count: format.whole(exposed.filter((asset) => asset.uses_defaults).length),
      }),
    ),
  );
}

function verdictShares(transformers) {
  const groups = groupBy(transformers, (row) => row.verdict);
  const parts = [...groups].map(([verdict, rows]) => ({
    verdict,
    tone: toneOf(verdict),
    name: verdictName(verdict),
    count: rows.length,
  }));
  return shareBar(parts.sort((a, b) => urgencyOf(b.verdict) - urgencyOf(a.verdict)));
}

function workTable(fleet, key) {
  const { transformers, run } = fleet;
  if (!transformers.length) return empty("common.no_transformers");
  if (!hasVerdicts(transformers)) return empty("notices.no_verdicts");
  if (!fleet[key].length) {
    const count = transformers.filter((row) => toneOf(row.verdict) === "unknown").length;
    return note(say(count ? "fleet.none_known" : "fleet.none", { count }));
  }
  const columns = [
    transformerColumn(),
    column("verdict", {
      value: (row) => -urgencyOf(row.verdict),
      show: (row) => [
        verdictMark(row, "verdict"),
        row.overall_verdict &&
          aside(say("fleet.overall", { verdict: verdictName(row.overall_verdict) })),
      ],
    }),
    remedyColumn(),
    dueColumn(run[0].as_of),
    reasonColumn(),
  ];
  return table(key, fleet[key], columns, { first: key === "urgent" ? 25 : 5 });
}

function changesTable({ run: [run], changes }) {
  if (run.previous_as_of == null) return note(say("changes.first"));
  const since = { day: format.day(run.previous_as_of) };
  if (!changes.length) return note(say("changes.none", since));
  const tones = { worse: "serious", lost: "unknown", other: "caution", better: "good" };
  const order = [...Object.keys(tones), "new", "gone"];
  const placeOf = (change) => order.indexOf(directionOf(change));
  const side = (key) => column(key, { show: (row) => (row[key] ? verdictMark(row, key) : BLANK) });
  const columns = [
    column("asset_id", {
      kind: "tight",
      show: (row) => assetLink(!row.is_gone && row.kind, row.asset_id, row.provenance),
    }),
    column("change", {
      value: placeOf,
      show: (row) =>
        status(tones[directionOf(row)] ?? "unknown", label("directions", directionOf(row))),
    }),
    side("before"),
    side("after"),
  ];
  const worstFirst = changes.toSorted(
    (a, b) => placeOf(a) - placeOf(b) || urgencyIn(b, "after") - urgencyIn(a, "after"),
  );
  return [note(say("changes.since", since)), table("changes", worstFirst, columns, { first: 5 })];
}

function directionOf(change) {
  const { is_new, is_gone, before, after } = change;
  if (is_new) return "new";
  if (is_gone) return "gone";
  // Evidence that ran out is no improvement, whatever was known before.
  if (toneOf(after) === "unknown") return "lost";
  const [from, to] = ["before", "after"].map((side) => urgencyIn(change, side));
  if (to > from) return "worse";
  return to === from || toneOf(before) === "unknown" ? "other" : "better";
}

/** A transformer is told by its verdict everywhere; a line or a breaker by its action. */
function withAdvice({ priorities, transformers }) {
  const known = indexBy(transformers, "transformer_id");
  return priorities.map((asset) => {
    const own = asset.kind === "transformer" && known.get(asset.asset_id);
    return own?.verdict ? { ...asset, action: own.verdict, action_urgency: own.urgency } : asset;
  });
}

function priorityTable(priorities) {
  if (!priorities.length) return empty("common.no_assets");
  const kindOf = (asset) => label("kinds", asset.kind);
  const actionOf = (asset) => translated(asset, "action");
  const columns = [
    assetColumn(),
    column("rank", { as: format.whole }),
    barColumn("yearly_expected_loss", priorities, format.money, (asset) =>
      asset.uses_defaults ? "* " : "",
    ),
    column("equipment_loss", { as: format.money }),
    column("supply_loss", { as: format.money }),
    column("probability", { as: format.chance }),
    markColumn("action"),
  ];
  const search = (asset) => [
    ...[asset.asset_id, asset.substation],
    ...[kindOf(asset), actionOf(asset), label("provenance", asset.provenance)],
  ];
  const filters = { kind: kindOf, action: actionOf };
  return [
    table("priorities", priorities, columns, { search, filters }),
    note(say("priorities.note")),
  ];
}
