// Past forecasts and verdicts, against what then happened.
"use strict";

async function backtestPage() {
  const { models, bands, failures, alarms } = await loadPart("backtest");
  if (!models.length) return [heading(say("nav.backtest")), empty("backtest.none")];
  const [first, last] = [models[0].first_date, models[0].last_date].map(format.day);
  return [
    heading(say("nav.backtest"), null, say("backtest.lead", { first, last })),
    cards(
      card("skill", 12, skillTable(models), note(say("skill.note"))),
      bands.length > 0 &&
        card(
          "calibration",
          12,
          html(
            "div",
            { class: "multiples wide" },
            models.map((model) => calibrationChart(model, bands)),
          ),
        ),
      card("warned", 7, failures.length ? failureTable(failures) : empty("warned.none")),
      card("alarms", 5, alarms.length ? alarmTable(alarms) : empty("alarms.none")),
    ),
  ];
}

const modelName = ({ model, horizon_months: months }) =>
  say("backtest.model", { name: label("models", model), months });

function skillTable(models) {
  const withRange = (key, as) =>
    column(key, {
      kind: "number",
      show: (row) => [
        as(row[key]),
        row[`${key}_low`] != null && aside(`${as(row[`${key}_low`])}–${as(row[`${key}_high`])}`),
      ],
    });
  return table("skill", models, [
    column("model", { show: (row) => assetLink(null, modelName(row), row.provenance) }),
    column("conclusion", { show: (row) => label("conclusions", row.conclusion) }),
    column("events", { as: format.whole }),
    column("expected", { as: format.tenths }),
    withRange("auc", format.score),
    withRange("baseline_auc", format.score),
    withRange("top_tenth_share", format.share),
  ]);
}

function calibrationChart(model, bands) {
  const rows = bands
    .filter((band) => modelName(band) === modelName(model))
    .map((band) => ({ ...band, name: `≥ ${format.chance(band.probability_from)}` }));
  if (!rows.length) return null;
  const expected = {
    ...bars(rows, "name", "expected", say("columns.expected"), format.tenths, "rule"),
    error_y: {
      array: rows.map((row) => row.events_high - row.expected),
      arrayminus: rows.map((row) => row.expected - row.events_low),
      color: colour("muted"),
      thickness: 1,
    },
  };
  const seen = series(0, say("columns.events"), pluck(rows, "name"), pluck(rows, "events"), {
    mode: "markers",
    marker: { size: 9, color: colour("accent") },
    cliponaxis: false,
  });
  const x = { title: say("calibration.x"), type: "category" };
  const y = evenAxis(rows.flatMap((row) => [row.events, row.events_high]));
  return html(
    "figure",
    {},
    html("h3", {}, html("b", {}, modelName(model))),
    chart([expected, seen], { height: 240, x, y }),
  );
}

const pastVerdictColumn = () =>
  column("verdict", {
    value: (row) => -urgencyOf(row.verdict),
    show: (row) => status(toneOf(row.verdict), verdictName(row.verdict)),
  });

function failureTable(failures) {
  const count = failures.filter((row) => row.was_alarmed).length;
  return [
    note(say("warned.count", { count, of: failures.length })),
    table("warned", failures, [
      transformerColumn(),
      dayColumn("failed_on"),
      column("kind", { show: (row) => label("failures", row.kind) }),
      pastVerdictColumn(),
      column("days_standing", { as: format.whole }),
    ]),
  ];
}

function alarmTable(alarms) {
  const outcomeOf = (alarm) => label("outcomes", alarm.outcome);
  const counts = [...groupBy(alarms, outcomeOf)].map(([name, own]) => `${name}: ${own.length}`);
  return [
    note(counts.join(" · ")),
    table("alarms", alarms, [
      transformerColumn(),
      dayColumn("raised_on"),
      column("outcome", { value: outcomeOf }),
    ]),
  ];
}
