// Every transformer in service, and how the fleet is ageing.
"use strict";

const LIFE_BAND_YEARS = 5;

function transformersPage(fleet) {
  const { transformers, suspect_cohorts: cohorts } = fleet;
  return [
    heading(say("nav.transformers"), null, say("queue.intro")),
    transformers.length
      ? cards(
          card("queue", 12, queueTable(transformers, fleet.run[0].as_of)),
          card("health", 6, healthChart(fleet)),
          card("expectancy", 6, lifeExpectancy(transformers, fleet.run[0].regulatory_life_years)),
          cohorts.length > 0 && card("cohorts", 12, cohortTable(cohorts)),
        )
      : empty("common.no_transformers"),
  ];
}

function queueTable(transformers, asOf) {
  // With little evidence these figures are mostly assumed.
  const lifeColumn = (key, as) =>
    column(key, {
      kind: "number",
      show: (row) =>
        row.lacks_factors && row[key] != null ? aside(`${as(row[key])}?`) : as(row[key]),
    });
  const columns = [
    transformerColumn(),
    markColumn("verdict"),
    remedyColumn(),
    dueColumn(asOf),
    column("reliability_class", { value: (row) => row.reliability, show: classMark }),
    lifeColumn("health_index", format.whole),
    column("age_years", { as: format.whole }),
    column("remaining_life_years", { as: format.whole }),
    column("failure_probability_1y", { as: format.chance }),
  ];
  const filters = {
    verdict: (row) => format.text(translated(row, "verdict")),
    mode: (row) => format.text(modeName(row)),
  };
  const search = (row) => [
    ...[row.transformer_id, row.substation, row.manufacturer, label("provenance", row.provenance)],
    ...[translated(row, "verdict"), translated(row, "remedy"), modeName(row)],
  ];
  return table("queue", transformers, columns, { first: 15, search, filters });
}

function healthChart({ transformers, life_model: [model] }) {
  const rows = transformers.filter((row) => row.age_years != null && row.health_index != null);
  if (!rows.length) return empty("health.none");
  const points = pointsByTone(rows, {
    toneOfRow: (row) => (row.lacks_factors ? "unknown" : toneOf(row.condition)),
    x: "age_years",
    y: "health_index",
    link: (row) => address("transformer", row.transformer_id),
    describe: (row) => [
      nameWithProvenance(row.transformer_id, row.provenance),
      `${format.whole(row.health_index)}: ${translated(row, "condition")}`,
      say("common.years", { years: format.whole(row.age_years) }),
    ],
  });
  const ages = [0, greatest(pluck(rows, "age_years"))];
  const trend =
    model &&
    guide(
      ages,
      ages.map((age) => model.trend_intercept + model.trend_slope_per_year * age),
    );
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
        reason(model),
      ),
    leftOut("health.left_out", transformers, rows),
  ];
}

/** Silva's Figures 4.2 and 4.3: the years left, and the share that will miss the regulatory life. */
function lifeExpectancy(transformers, years) {
  const yearsLeft = (row) => row.remaining_life_after_remedy_years ?? row.remaining_life_years;
  const rows = transformers.filter((row) => yearsLeft(row) != null && row.years_short != null);
  if (!rows.length) return empty("expectancy.none");
  const groups = groupBy(rows, (row) => Math.floor(yearsLeft(row) / LIFE_BAND_YEARS));
  const bands = Array.from({ length: greatest([...groups.keys()]) + 1 }, (_, band) => {
    const own = groups.get(band) ?? [];
    const short = own.filter((row) => row.years_short > 0).length;
    const name = `${band * LIFE_BAND_YEARS}–${(band + 1) * LIFE_BAND_YEARS}`;
    return { name, short, full: own.length - short };
  });
  const barsOf = (key, look) =>
    bars(bands, "name", key, say(`expectancy.${key}`, { years }), format.whole, look);
  const count = total(bands, "short");
  return [
    chart([barsOf("short", "hatched"), barsOf("full")], {
      height: 350,
      barmode: "stack",
      x: { title: say("columns.remaining_life_years"), type: "category" },
      y: { title: say("nav.transformers"), ...evenAxis(bands.map((b) => b.short + b.full)) },
    }),
    note(say("expectancy.share", { count, share: format.share(count / rows.length), years })),
    leftOut("expectancy.left_out", transformers, rows),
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
