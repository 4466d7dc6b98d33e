// A transformer's dissolved gases: trends against their limits, and the diagnosis.
"use strict";

const STATUS_TONES = { 1: "good", 2: "caution", 3: "serious" };

function gasCards(samples, fluid, asOf) {
  const [inTank, inSwitch] = ["main", "tap_changer"].map((compartment) =>
    samples.filter((sample) => sample.compartment === compartment),
  );
  return [
    inTank.length ? tankCards(inTank, fluid, asOf) : card("gases", 12, empty("gases.none")),
    inSwitch.length > 0 && tapChangerCards(inSwitch, asOf),
  ];
}

const counted = (samples) => samples.filter((sample) => !sample.is_set_aside);

function tankCards(samples, fluid, asOf) {
  const trends = Object.keys(GAS_NAMES).map((gas) => gasTrend(gas, samples, asOf));
  const newest = counted(samples).at(-1);
  return [
    card("gases", 12, html("div", { class: "multiples" }, trends, gasLegend(samples))),
    newest && card("diagnosis", 4, diagnosisFacts(newest)),
    newest && card("duval", 8, tankFigures(counted(samples), fluid)),
  ];
}

/** The figures that apply to the newest sample. The finer ones only refine a fault. */
function tankFigures(samples, fluid) {
  const newest = samples.at(-1);
  const isQuiet = newest.fault === "none";
  const finer = ["triangle_4", "triangle_5"].filter((name) => !isQuiet && newest[`duval_${name}`]);
  const names = newest.duval_triangle_3
    ? ["triangle_3"]
    : ["triangle", ...finer, finer.length ? "pentagon_2" : "pentagon"];
  return [
    html(
      "div",
      { class: isQuiet ? "figures quiet" : "figures" },
      names.map((name) => duvalFigure(name, samples, fluid)),
    ),
    legend([swatch("dot newest"), say("gases.newest")], [swatch("dot"), say("gases.earlier")]),
    isQuiet && note(say("diagnosis.low")),
  ];
}

function tapChangerCards(samples, asOf) {
  const newest = counted(samples).at(-1);
  if (!newest) return null;
  const fault = newest.tap_changer_fault;
  const tone = { none: "good", undetermined: "unknown" }[fault ?? "undetermined"] ?? "serious";
  const trends = ["ch4", "c2h4", "c2h2"].map((gas) => gasTrend(gas, samples, asOf, 230));
  return [
    card(
      "tap_changer",
      8,
      html(
        "div",
        { class: "inline" },
        facts([
          [say("diagnosis.sampled"), format.day(newest.day)],
          [say("diagnosis.fault"), status(tone, label("tap_changer", fault ?? "undetermined"))],
          [
            say("tap_changer.worsening"),
            say(newest.tap_changer_worsening ? "common.yes" : "common.no"),
          ],
        ]),
      ),
      html("div", { class: "multiples thirds" }, trends),
    ),
    card(
      "switching",
      4,
      duvalFigure(newest.duval_triangle ? "triangle" : "triangle_2", counted(samples)),
    ),
  ];
}

function gasTrend(gas, samples, asOf, height = 140) {
  const key = `${gas}_ppm`;
  const measured = samples.filter((sample) => sample[key] != null);
  const title = (...children) => html("h3", {}, html("b", {}, GAS_NAMES[gas]), children);
  if (!measured.length) return html("figure", {}, title(), empty("gases.unmeasured"));

  const isLimit = (sample) => isBelowDetection(sample, gas);
  const amount = (sample) => `${isLimit(sample) ? "< " : ""}${format.amount(sample[key])} ppm`;
  const newest = counted(measured).at(-1) ?? measured.at(-1);
  const limit = (percentile, tint, dash) => ({
    mode: "lines",
    x: [...pluck(counted(measured), "day"), asOf],
    y: pluck([...counted(measured), newest], `${gas}_${percentile}_ppm`),
    line: { color: colour(tint), width: 1.25, dash, shape: "hv" },
    hoverinfo: "skip",
  });
  const points = (rows, options) =>
    series(0, GAS_NAMES[gas], pluck(rows, "day"), pluck(rows, key), {
      cliponaxis: false,
      ...hover(rows, (sample) => [format.day(sample.day), amount(sample)]),
      ...options,
    });
  const symbol = counted(measured).map((s) => (isLimit(s) ? "triangle-down-open" : "circle"));
  const trend = points(counted(measured), { marker: { size: 5, symbol } });
  // Off the line, which would otherwise seem to show that the gas has gone.
  const setAside = points(
    measured.filter((sample) => sample.is_set_aside),
    { mode: "markers", marker: { size: 8, symbol: "x", color: colour("muted") } },
  );
  const exceeds = (percentile) =>
    !isLimit(newest) &&
    !newest.is_set_aside &&
    newest[key] > (newest[`${gas}_${percentile}_ppm`] ?? Infinity);
  const warning = exceeds("p95")
    ? status("serious", "> P95")
    : exceeds("p90") && status("caution", "> P90");
  const day = newest !== samples.at(-1) && ` (${format.day(newest.day)})`;
  return html(
    "figure",
    { "data-gas": gas },
    title(html("span", {}, amount(newest), day), warning),
    chart([limit("p90", "caution", "dot"), limit("p95", "serious", "dash"), setAside, trend], {
      height,
      showlegend: false,
      x: datesUntil(samples[0].day, asOf, { nticks: 5, tickangle: 0 }),
      y: { rangemode: "tozero", nticks: 4, tickformat: ",~r" },
    }),
  );
}

function gasLegend(samples) {
  const setAside = samples.some((sample) => sample.is_set_aside);
  return legend(
    [swatch("stroke measured"), say("gases.measured")],
    [swatch("stroke p90"), say("gases.p90")],
    [swatch("stroke p95"), say("gases.p95")],
    [swatch("sign", "▽"), say("gases.below_detection")],
    ...(setAside ? [[swatch("sign", "✖"), say("gases.set_aside")]] : []),
  );
}

function diagnosisFacts(sample) {
  const level = sample.ieee_status;
  const isNamed = sample.fault_confidence != null;
  const code = (answer) => (/^[A-Z]/.test(answer ?? "") ? answer : label("faults", answer));
  const signs = present([
    sample.stray_gassing && say("diagnosis.stray_gassing"),
    sample.tap_changer_leak && say("diagnosis.tap_changer_leak"),
    sample.paper_sign && label("paper_signs", sample.paper_sign),
  ]);
  // The ratios and the pentagon are mineral oil's.
  const methods = sample.duval_triangle_3 ? [] : ["duval_pentagon", "iec_ratio", "rogers"];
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
      [say("diagnosis.fault"), faultName(sample.fault)],
      isNamed && [say("diagnosis.confidence"), format.share(sample.fault_confidence)],
      isNamed && [say("diagnosis.second_fault"), faultName(sample.second_fault)],
      ...methods.map((method) => [say(`diagnosis.${method}`), code(sample[method])]),
    ]),
    signs.map((sign) => note(sign)),
  ];
}
