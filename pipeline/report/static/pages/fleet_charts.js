// The fleet's charts: the stakes, health against age, and the replacement plan.
"use strict";

function leftOut(key, all, shown) {
  return (
    all.length > shown.length && note(say(key, { count: format.whole(all.length - shown.length) }))
  );
}

function stakesChart(priorities) {
  // A breaker's probability is per command, not per year, so it has no place on this axis.
  const assets = priorities.filter((asset) => asset.kind !== "breaker");
  const rows = assets
    .filter((asset) => asset.probability > 0 && asset.yearly_expected_loss > 0)
    .map((asset) => ({ ...asset, consequence: asset.yearly_expected_loss / asset.probability }));
  if (!rows.length) return empty("common.no_assets");
  const traces = pointsByTone(rows, {
    toneOfRow: (asset) => toneOf(asset.action),
    x: "consequence",
    y: "probability",
    link: (asset) => address(asset.kind, asset.asset_id),
    describe: (asset) => [
      nameWithProvenance(asset.asset_id, asset.provenance),
      `${label("kinds", asset.kind)}: ${translated(asset, "action")}`,
      `${format.chance(asset.probability)} × ${format.money(asset.consequence)}`,
    ],
  });
  return [
    toneLegend("action_tones", traces),
    chart(traces, {
      height: 380,
      showlegend: false,
      x: logAxis(say("stakes.x"), pluck(rows, "consequence"), format.shortMoney),
      y: logAxis(say("stakes.y"), pluck(rows, "probability"), format.chance),
    }),
    leftOut("stakes.left_out", assets, rows),
  ];
}

function healthChart({ transformers, life_model: [model] }) {
  const rows = transformers.filter((unit) => unit.age_years != null && unit.health_index != null);
  if (!rows.length) return empty("health.none");
  const points = pointsByTone(rows, {
    toneOfRow: (unit) => (lacksFactors(unit) ? "unknown" : toneOf(unit.condition)),
    x: "age_years",
    y: "health_index",
    link: (unit) => address("transformer", unit.transformer_id),
    describe: (unit) => [
      nameWithProvenance(unit.transformer_id, unit.provenance),
      `${format.whole(unit.health_index)}: ${translated(unit, "condition")}`,
      say("common.years", { years: format.whole(unit.age_years) }),
    ],
  });
  const ages = [0, greatest(pluck(rows, "age_years"))];
  const trend = model && {
    mode: "lines",
    x: ages,
    y: ages.map((age) => model.trend_intercept + model.trend_slope_per_year * age),
    line: { color: colour("ink"), width: 1.5, dash: "dash" },
    hoverinfo: "skip",
  };
  const trendName = model && say(`health.${model.trend_basis === "fitted" ? "fitted" : "default"}`);
  const lowest = Math.min(50, ...pluck(rows, "health_index"));
  return [
    toneLegend(
      "condition_tones",
      points,
      model && html("span", {}, swatch("stroke trend"), trendName),
    ),
    chart([...points, trend], {
      height: 350,
      showlegend: false,
      x: { title: say("columns.age_years"), rangemode: "tozero" },
      y: { title: say("columns.health_index"), range: [lowest - 4, 106] },
    }),
    model &&
      note(
        say("health.slope", { points: format.score(-model.trend_slope_per_year) }),
        " ",
        reason(model.reason),
      ),
    leftOut("health.left_out", transformers, rows),
  ];
}

function planCharts(plan) {
  if (!plan.length) return empty("common.no_transformers");
  const bars = (key, marker, as) => ({
    type: "bar",
    name: say(`plan.${key}`),
    x: pluck(plan, "year"),
    y: pluck(plan, key),
    marker,
    ...hover(plan, (year) => [`${year.year}`, `${say(`plan.${key}`)}: ${as(year[key])}`]),
  });
  const solid = { color: colour("accent") };
  const hatched = { color: colour("serious"), pattern: { shape: "/", size: 5, solidity: 0.55 } };
  const budget = plan[0].budget != null && {
    mode: "lines",
    name: say("plan.budget"),
    x: pluck(plan, "year"),
    y: pluck(plan, "budget"),
    line: { color: colour("ink"), width: 1.5, dash: "dash" },
  };
  const x = { tickformat: "d", dtick: Math.ceil(plan.length / 10) };
  const mostUnits = greatest(plan.map((year) => Math.max(year.units_planned, year.units_deferred)));
  const moneyTicks = evenTicks(greatest(plan.flatMap((y) => [y.cost, y.budget, y.stranded_value])));
  return [
    chart(
      [
        bars("units_planned", solid, format.whole),
        total(plan, "units_deferred") > 0 && bars("units_deferred", hatched, format.whole),
      ],
      {
        height: 190,
        showlegend: true,
        margin: { l: 72, r: 8, t: 8, b: 8 },
        x,
        y: { rangemode: "nonnegative", tickvals: evenTicks(mostUnits) },
      },
    ),
    chart(
      [bars("cost", solid, format.money), bars("stranded_value", hatched, format.money), budget],
      {
        height: 220,
        margin: { l: 72, r: 8, t: 8, b: 8 },
        x,
        y: {
          rangemode: "nonnegative",
          tickvals: moneyTicks,
          ticktext: moneyTicks.map((value) => escaped(format.shortMoney(value))),
        },
      },
    ),
  ];
}

/** Up to five whole, round steps from zero. */
function evenTicks(most) {
  const power = 10 ** Math.floor(Math.log10(Math.max(most / 5, 1)));
  const step = power * [1, 2, 5, 10].find((factor) => 5 * factor * power >= most);
  return [0, 1, 2, 3, 4, 5].map((count) => count * step);
}
