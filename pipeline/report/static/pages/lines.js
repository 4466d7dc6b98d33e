// Lines: their reliability curves, the fits behind them, and the outage record.
"use strict";

const CAUSES = ["construction", "environment", "maintenance", "own_cause", "third_party"];
const CURVE_MONTHS = 60;

async function linesPage() {
  const data = await loadPart("lines");
  const outages = data.outages.length > 0 && card("outages", 12, outageTable(data.outages));
  const top = heading(say("nav.lines"), null, say("lines.intro"));
  if (!data.lines.length) return [top, cards(card("lines", 12, empty("lines.none")), outages)];
  return [
    top,
    cards(
      card("lines", 7, lineTable(data.lines)),
      card("curves", 5, spreadOfCurves(data)),
      data.fits.map((fit) => card(`${fit.model}_fit`, 6, fitSummary(fit, data.terms))),
      data.diagnostics.length > 0 && diagnosticCards(data),
      outages,
    ),
  ];
}

async function linePage(fleet, id) {
  const data = await loadPart("lines");
  const line = data.lines.find((row) => row.line_id === id);
  if (!line) return notFound(fleet, "line", id);
  const curves = data.curves.filter((curve) => curve.line_id === id);
  const forecast = curves.filter((curve) => curve.model === "forecast");
  const byCause = curvesByCause(curves);
  const plate = present([
    line.voltage_kv != null && `${format.amount(line.voltage_kv)} kV`,
    line.length_km != null && `${format.amount(line.length_km)} km`,
    (line.substation ?? line.to_substation) &&
      [line.substation, line.to_substation].map(format.text).join(" → "),
  ]);
  const chartOf = (rows, nameOf) =>
    rows.length
      ? curveChart(rows.map((curve, place) => curveTrace(place, nameOf(curve), curve)))
      : empty("curves.none");
  return [
    heading(id, provenanceMark(line.provenance), plate.join(" · ")),
    rankedAdvice(fleet.priorities.find((asset) => asset.kind === "line" && asset.asset_id === id)),
    tiles(
      tile(say("columns.outage_1y"), format.share(line.failure_probability_1y)),
      tile(
        say("columns.failures"),
        hasRecord(line) ? format.whole(line.failures) : BLANK,
        say("lines.observed", { days: format.whole(line.days_observed) }),
      ),
      tile(say("columns.relative_rate"), relativeRate(line), say("lines.peers")),
      line.main_cause &&
        tile(
          say("columns.main_cause"),
          label("causes", line.main_cause),
          `${line.main_cause_failures}/${line.failures}`,
        ),
      tile(say("lines.survived"), format.whole(line.days_survived)),
    ),
    cards(
      card(
        "forecast",
        6,
        chartOf(forecast, () => say("forecast.title")),
      ),
      card(
        "by_cause",
        6,
        chartOf(byCause, (curve) => curve.name),
      ),
      card("hazard", 6, hazardChart(byCause)),
      card("causes", 6, causeShares(line)),
    ),
  ];
}

/** Of one line. Causes that the published model does not tell apart share one curve. */
function curvesByCause(curves) {
  const published = curves.filter((curve) => curve.model === "published");
  return [...groupBy(published, (curve) => curve.points)].map(([points, same]) => ({
    points,
    name: same.map((curve) => label("causes", curve.cause)).join(", "),
  }));
}

/** Cordeiro's Figure 12. */
function hazardChart(byCause) {
  if (!byCause.length) return empty("curves.none");
  const traces = byCause.map(({ name, points }, place) =>
    series(place, name, pluck(JSON.parse(points), 0), pluck(JSON.parse(points), 2)),
  );
  const y = { title: say("hazard.y"), rangemode: "tozero" };
  return chart(traces, { height: 280, x: monthAxis(), y });
}

const monthAxis = () => ({ title: say("curves.x"), range: [0, CURVE_MONTHS + 1], dtick: 12 });
const hasRecord = (line) => line.days_observed > 0 || line.failures > 0;
const relativeRate = (line) => (hasRecord(line) ? `${format.tenths(line.relative_rate)}×` : BLANK);

function causeShares(line) {
  const share = (cause) => tile(label("causes", cause), format.share(line[`${cause}_share`]));
  return tiles(CAUSES.map(share));
}

function lineTable(lines) {
  const columns = [
    column("line_id", { show: (line) => assetLink("line", line.line_id, line.provenance) }),
    column("voltage_kv", { as: format.amount }),
    column("length_km", { as: format.whole }),
    column("failures", {
      value: (line) => (hasRecord(line) ? line.failures : null),
      as: format.whole,
    }),
    column("relative_rate", { kind: "number", show: relativeRate }),
    column("outage_1y", {
      kind: "number",
      value: (line) => line.failure_probability_1y,
      show: ({ failure_probability_1y: chance }) => withBar(format.share(chance), chance),
    }),
  ];
  const search = (line) => [line.line_id, line.substation, line.to_substation];
  return table("lines", lines, columns, { first: 9, search });
}

function curveTrace(place, name, curve) {
  const points = [[0, 1], ...JSON.parse(curve.points)];
  const describe = ([months, chance]) => [
    name,
    say("curves.point", { months, chance: format.share(chance) }),
  ];
  return series(place, name, pluck(points, 0), pluck(points, 1), hover(points, describe));
}

function curveChart(traces, height = 320) {
  return chart(traces, {
    height,
    x: monthAxis(),
    y: { title: say("curves.y"), range: [-0.02, 1.02], tickformat: ".0%" },
  });
}

/** The worst, the middle and the best line. */
function spreadOfCurves({ lines, curves }) {
  const forecasts = indexBy(
    curves.filter((curve) => curve.model === "forecast"),
    "line_id",
  );
  const ranked = lines.filter((line) => forecasts.has(line.line_id));
  if (!ranked.length) return empty("curves.none");
  const picks = { worst: ranked[0], median: ranked[ranked.length >> 1], best: ranked.at(-1) };
  const styles = { worst: 1, median: 0, best: 2 };
  const traces = Object.entries(picks).map(([key, line]) => {
    const name = say(`curves.${key}`, { name: nameWithProvenance(line.line_id, line.provenance) });
    return curveTrace(styles[key], name, forecasts.get(line.line_id));
  });
  return curveChart(traces, 420);
}

function fitSummary(fit, terms) {
  const statistics = [
    "records",
    "failures",
    "deviance",
    "null_deviance",
    "dispersion",
    "log_likelihood",
  ];
  const own = terms.filter((term) => term.model === fit.model);
  const columns = [
    column("term", { show: (row) => label("terms", row.term) }),
    column("estimate", { as: format.amount }),
    column("std_error", {
      as: (value) => (value == null ? say("lines.assumed") : format.amount(value)),
    }),
  ];
  return [
    html(
      "div",
      { class: "inline" },
      facts([
        [
          say("columns.state"),
          [
            status(toneOf(fit.status), label("states", fit.status)),
            " ",
            provenanceMark(fit.provenance),
          ],
        ],
        ...statistics.map(
          (key) => fit[key] != null && [say(`columns.${key}`), format.amount(fit[key])],
        ),
      ]),
    ),
    own.length > 0 && table(`terms ${fit.model}`, own, columns),
    fit.note && note(reason(fit, "note")),
  ];
}

function diagnosticCards({ diagnostics, lines, curves, fits }) {
  const known = indexBy(lines, "line_id");
  const describe = (row) => [
    nameWithProvenance(row.line_id, known.get(row.line_id)?.provenance),
    `${format.whole(row.days)} d · ${label("causes", row.cause)}`,
  ];
  const scatter = (key, x, y, reference) => {
    const points = {
      mode: "markers",
      x: pluck(diagnostics, x),
      y: pluck(diagnostics, y),
      customdata: diagnostics.map((row) => address("line", row.line_id)),
      marker: { color: colour("accent"), size: 6, opacity: 0.55 },
      ...hover(diagnostics, describe),
    };
    const axes = {
      x: { title: say(`${key}.x`) },
      y: { title: say(`${key}.y`), zeroline: true, zerolinecolor: colour("muted") },
    };
    return card(key, 6, chart([points, reference], { height: 280, showlegend: false, ...axes }));
  };
  // Anscombe's residuals are not scaled, so a gamma's have the root of its dispersion as their spread.
  const spread = Math.sqrt(fits.find((fit) => fit.model === "published").dispersion);
  const ends = [diagnostics[0].quantile, diagnostics.at(-1).quantile];
  const middle = lines[lines.length >> 1];
  const middleCurves = curvesByCause(curves.filter((curve) => curve.line_id === middle.line_id));
  return [
    scatter(
      "quantiles",
      "quantile",
      "anscombe_residual",
      guide(
        ends,
        ends.map((z) => z * spread),
      ),
    ),
    card(
      "hazard",
      6,
      hazardChart(middleCurves),
      note(say("curves.median", { name: nameWithProvenance(middle.line_id, middle.provenance) })),
    ),
    scatter("residuals", "fitted", "anscombe_residual"),
    scatter("influence", "leverage", "cooks_distance"),
  ];
}

function outageTable(years) {
  const columns = [
    column("year", { show: (row) => assetLink(null, row.year, row.provenance) }),
    column("forced_outages", { as: format.whole }),
    column("planned_outages", { as: format.whole }),
    column("rate_per_100km_year", { as: format.score }),
    column("mean_time_to_repair_hours", { as: format.tenths }),
    column("availability", { as: format.availability }),
    column("dec_hours", { as: format.score }),
    column("fec", { as: format.score }),
  ];
  return table("outages", years, columns, { first: 6 });
}
