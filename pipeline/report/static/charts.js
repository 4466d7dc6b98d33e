// Plotly charts in the report's style. They are drawn once the page's text is on show.
"use strict";

const pageStyle = getComputedStyle(document.documentElement);
const colour = (name) => pageStyle.getPropertyValue(`--${name}`).trim();

const TONE_SYMBOLS = {
  danger: "square",
  serious: "triangle-up",
  caution: "diamond",
  notable: "triangle-down",
  unknown: "circle-open",
  good: "circle",
};
const SERIES_STYLES = [
  { tint: "accent", dash: "solid", symbol: "circle" },
  { tint: "serious", dash: "dash", symbol: "square" },
  { tint: "good", dash: "dot", symbol: "diamond" },
  { tint: "violet", dash: "dashdot", symbol: "triangle-up" },
  { tint: "muted", dash: "longdash", symbol: "x" },
];
const undrawn = new WeakMap();

/** `x` and `y` are Plotly axes whose title is plain text. A point's customdata is its link. */
function chart(traces, { x = {}, y = {}, height = 320, ...layout }) {
  const description = [y.title, x.title].filter(Boolean).join(" / ") || null;
  const style = `height: ${height}px`;
  const node = html("div", { class: "chart", style, role: "img", "aria-label": description });
  undrawn.set(node, {
    data: traces.filter(Boolean),
    layout: {
      height,
      margin: { l: 8, r: 8, t: 8, b: 8 },
      font: { family: pageStyle.fontFamily, size: 12, color: colour("muted") },
      paper_bgcolor: "rgba(0,0,0,0)",
      plot_bgcolor: "rgba(0,0,0,0)",
      legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom", traceorder: "normal" },
      hovermode: "closest",
      hoverlabel: { bgcolor: "white", bordercolor: colour("rule"), font: { color: colour("ink") } },
      xaxis: axis({ showgrid: false, showline: true, ...x }),
      yaxis: axis(y),
      ...layout,
    },
    config: { displayModeBar: false, showTips: false, responsive: true, locale: "report" },
  });
  return node;
}

function axis({ title, ...options }) {
  return {
    title: { text: title && escaped(title), standoff: 8, font: { size: 12 } },
    automargin: true,
    gridcolor: colour("faint"),
    linecolor: colour("rule"),
    zeroline: false,
    ticklabelstandoff: 4,
    ...options,
  };
}

/** Plotly reads a little HTML in its texts. */
function escaped(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

function hover(rows, linesOf) {
  const textOf = (row) => linesOf(row).map(escaped).join("<br>");
  return { hovertext: rows.map(textOf), hoverinfo: "text" };
}

/** One trace of points for each tone, with the gravest drawn on top. */
function pointsByTone(rows, { toneOfRow, x, y, describe, link }) {
  const groups = groupBy(rows, toneOfRow);
  const size = rows.length > 1000 ? 5 : 7;
  const traceOf = (tone) => ({
    mode: "markers",
    name: tone,
    x: pluck(groups.get(tone), x),
    y: pluck(groups.get(tone), y),
    customdata: groups.get(tone).map(link),
    marker: {
      symbol: TONE_SYMBOLS[tone],
      color: colour(tone),
      size: tone === "good" ? size - 1 : size + (tone === "serious" ? 3 : 1),
      opacity: tone === "good" ? 0.45 : 0.9,
    },
    ...hover(groups.get(tone), describe),
  });
  return [...new Set(SETTINGS.tones)].filter((tone) => groups.has(tone)).map(traceOf);
}

function toneLegend(names, traces, ...others) {
  const entries = traces.toReversed().map(({ name }) => status(name, label(names, name)));
  return legend(...entries, ...present(others));
}

function series(place, name, x, y, options = {}) {
  const { tint, dash, symbol } = SERIES_STYLES[place];
  return {
    mode: x.length > 60 ? "lines" : "lines+markers",
    name: escaped(name),
    x,
    y,
    line: { color: colour(tint), dash, width: 2 },
    marker: { symbol, size: 5 },
    ...options,
  };
}

/** A date axis that runs to the date scored, so that data which stopped are seen to have. */
function datesUntil(firstDay, asOf, options = {}) {
  const [start, end] = [firstDay, asOf].map((day) => instantOf(day).getTime());
  const margin = Math.max(0.03 * (end - start), 3 * DAY_MS);
  const range = [start - margin, end + margin].map((time) => new Date(time).toISOString());
  return { type: "date", range, hoverformat: "%d %b %Y", ...options };
}

/** A logarithmic axis with ticks at powers of ten, and between them where it is short. */
function logAxis(title, values, as) {
  const powers = values.map(Math.log10);
  const low = Math.floor(powers.reduce((a, b) => Math.min(a, b)));
  const high = Math.ceil(powers.reduce((a, b) => Math.max(a, b)));
  const steps = high - low > 3 ? [1] : [1, 2, 5];
  const tickvals = [];
  for (let power = low - 1; power <= high; power++) {
    tickvals.push(...steps.map((step) => step * 10 ** power));
  }
  const ticktext = tickvals.map((value) => escaped(as(value)));
  return { title, type: "log", showgrid: true, tickvals, ticktext, tickangle: 0 };
}

/** Bars of one column of the rows. `look` is a colour's name, or "hatched". */
function bars(rows, x, y, name, as, look = "accent") {
  const pattern = { shape: "/", size: 5, solidity: 0.55 };
  return {
    type: "bar",
    name,
    x: pluck(rows, x),
    y: pluck(rows, y),
    marker: look === "hatched" ? { color: colour("serious"), pattern } : { color: colour(look) },
    ...hover(rows, (row) => [`${row[x]}`, `${name}: ${as(row[y])}`]),
  };
}

/** A dashed line to compare with. It is in the legend if it has a name. */
function guide(x, y, name, tint = "ink") {
  const line = { color: colour(tint), width: 1.25, dash: "dash" };
  return { mode: "lines", name, showlegend: name != null, x, y, line, hoverinfo: "skip" };
}

/** An axis of up to five whole, round steps from zero. */
function evenAxis(values, as = format.whole) {
  const most = greatest(values);
  const power = 10 ** Math.floor(Math.log10(Math.max(most / 5, 1)));
  const step = power * [1, 2, 5, 10].find((factor) => 5 * factor * power >= most);
  const tickvals = [0, 1, 2, 3, 4, 5].map((count) => count * step);
  return { rangemode: "nonnegative", tickvals, ticktext: tickvals.map(as).map(escaped) };
}

function leftOut(key, all, shown) {
  const count = all.length - shown.length;
  return count > 0 && note(say(key, { count: format.whole(count) }));
}

async function drawCharts(root) {
  const nodes = root.querySelectorAll(".chart");
  if (!nodes.length) return;
  await loadScript("plotly.min.js");
  Plotly.register({ moduleType: "locale", name: "report", format: SETTINGS.words.plotly });
  for (const node of nodes) {
    await new Promise((resolve) => setTimeout(resolve)); // Lets clicks and keys through.
    if (!node.isConnected) return;
    await Plotly.newPlot(node, undrawn.get(node));
    node.on("plotly_click", ({ points }) => {
      if (points[0].customdata) location.hash = points[0].customdata;
    });
    node.on("plotly_afterplot", () => makeScalable(node));
    makeScalable(node);
  }
}

/** A browser does not wait for a redraw before it prints, so on paper a chart scales instead. */
function makeScalable(node) {
  const layers = node.querySelectorAll(".main-svg");
  const [width, height] = ["width", "height"].map((name) => layers[0].getAttribute(name));
  layers.forEach((layer) => layer.setAttribute("viewBox", `0 0 ${width} ${height}`));
  node.style.setProperty("--ratio", `${width} / ${height}`);
}

function discardCharts(root) {
  root.querySelectorAll(".js-plotly-plot").forEach((node) => Plotly.purge(node));
}
