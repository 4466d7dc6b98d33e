// A transformer's dissolved gases: trends against their limits, and the diagnosis.
"use strict";

const STATUS_TONES = { 1: "good", 2: "caution", 3: "serious" };

const isSampleOverdue = ({ next_sample_due: due }, asOf) => due != null && due < asOf;

function gasCards(unit, samples, asOf) {
  if (!samples.length) return card("gases", 12, empty("gases.none"));
  const newest = samples.at(-1);
  const trends = Object.keys(GAS_NAMES).map((gas) => gasTrend(gas, samples, asOf));
  const isQuiet = newest.fault === "none";
  const zones = (picture) => {
    picture.classList.toggle("quiet", isQuiet);
    return [
      picture,
      legend([swatch("dot newest"), say("gases.newest")], [swatch("dot"), say("gases.earlier")]),
      isQuiet && note(say("diagnosis.low")),
    ];
  };
  return [
    card("gases", 12, html("div", { class: "multiples" }, trends, gasLegend())),
    card("diagnosis", 4, diagnosisFacts(unit, newest, asOf)),
    card("triangle", 4, zones(duvalTriangle(samples))),
    card("pentagon", 4, zones(duvalPentagon(samples))),
  ];
}

function gasTrend(gas, samples, asOf) {
  const key = `${gas}_ppm`;
  const measured = samples.filter((sample) => sample[key] != null);
  const title = (...children) => html("h3", {}, html("b", {}, GAS_NAMES[gas]), children);
  if (!measured.length) return html("figure", {}, title(), empty("gases.unmeasured"));

  const isLimit = (sample) => (sample.below_detection ?? "").split(/[ ,]+/).includes(key);
  const amount = (sample) => `${isLimit(sample) ? "< " : ""}${format.amount(sample[key])} ppm`;
  const newest = measured.at(-1);
  const limit = (percentile, tint, dash) => ({
    mode: "lines",
    x: [...pluck(measured, "day"), asOf],
    y: pluck([...measured, newest], `${gas}_${percentile}_ppm`),
    line: { color: colour(tint), width: 1.25, dash, shape: "hv" },
    hoverinfo: "skip",
  });
  const trend = series(0, GAS_NAMES[gas], pluck(measured, "day"), pluck(measured, key), {
    marker: {
      size: 5,
      symbol: measured.map((s) => (isLimit(s) ? "triangle-down-open" : "circle")),
    },
    cliponaxis: false,
    ...hover(measured, (sample) => [format.day(sample.day), amount(sample)]),
  });
  const exceeds = (percentile) =>
    !isLimit(newest) && newest[key] > (newest[`${gas}_${percentile}_ppm`] ?? Infinity);
  const warning = exceeds("p95")
    ? status("serious", "> P95")
    : exceeds("p90") && status("caution", "> P90");
  const day = newest !== samples.at(-1) && ` (${format.day(newest.day)})`;
  return html(
    "figure",
    { "data-gas": gas },
    title(html("span", {}, amount(newest), day), warning),
    chart([limit("p90", "caution", "dot"), limit("p95", "serious", "dash"), trend], {
      height: 140,
      showlegend: false,
      x: datesUntil(samples[0].day, asOf, { nticks: 5, tickangle: 0 }),
      y: { rangemode: "tozero", nticks: 4, tickformat: ",~r" },
    }),
  );
}

function gasLegend() {
  return legend(
    [swatch("stroke measured"), say("gases.measured")],
    [swatch("stroke p90"), say("gases.p90")],
    [swatch("stroke p95"), say("gases.p95")],
    [swatch("sign", "▽"), say("gases.below_detection")],
  );
}

function diagnosisFacts(unit, sample, asOf) {
  const isOverdue = isSampleOverdue(unit, asOf);
  const due = format.day(unit.next_sample_due);
  const level = sample.ieee_status;
  return [
    facts([
      [say("diagnosis.sampled"), format.day(sample.day)],
      [
        say("diagnosis.status"),
        status(
          STATUS_TONES[level] ?? "unknown",
          level ? label("ieee", level) : say("common.unknown"),
        ),
      ],
      [
        say("diagnosis.fault"),
        sample.active_fault
          ? status("danger", say("diagnosis.active", { fault: faultName(sample.fault) }))
          : faultName(sample.fault),
      ],
      ...["duval_triangle", "duval_pentagon", "iec_ratio", "rogers"].map((method) => [
        say(`diagnosis.${method}`),
        /^[A-Z]/.test(sample[method] ?? "") ? sample[method] : label("faults", sample[method]),
      ]),
      [
        say("diagnosis.due"),
        isOverdue ? status("caution", say("diagnosis.overdue", { due })) : due,
      ],
    ]),
    note(reason(sample.reason)),
  ];
}
