// Duval's triangles and pentagons, with the path of a transformer's newest samples.
"use strict";

const DUVAL_SAMPLES = 8;
const GAS_NAMES = {
  h2: "H₂",
  ch4: "CH₄",
  c2h2: "C₂H₂",
  c2h4: "C₂H₄",
  c2h6: "C₂H₆",
  co: "CO",
  co2: "CO₂",
};

/** `name` is that of mart's column, less `duval_`. Triangle 3 depends on the fluid. */
function duvalFigure(name, samples, fluid) {
  const { gases, zones } = SETTINGS.duval[name] ?? SETTINGS.duval[`${name}_${fluid}`];
  const { box, at, pointOf, axes } = (name.startsWith("triangle") ? triangleFrame : pentagonFrame)(
    gases,
  );
  const shapes = zones.map(([zone, corners]) => [zone, corners.map(at)]);
  const zoneOf = (sample) => sample[`duval_${name}`];
  const title = say(`duval.${name}`);
  return html(
    "figure",
    { "data-figure": name },
    html("h3", {}, html("b", {}, title), html("span", {}, faultName(zoneOf(samples.at(-1))))),
    drawing(
      "duval",
      box,
      title,
      duvalZones(shapes),
      axes,
      duvalPath(samples, zoneOf, (sample) => {
        const point = pointOf(sample);
        return point && at(point);
      }),
    ),
  );
}

function triangleFrame(gases) {
  const [top, right, left] = gases.map((gas) => `% ${GAS_NAMES[gas]}`);
  const axis = (transform, text) => svg("text", { class: "axis", transform }, text);
  return {
    box: [-14, -282, 328, 312],
    at: ([up, across]) => [3 * (across + up / 2), -3 * up * Math.sin(Math.PI / 3)],
    pointOf(sample) {
      const amounts = gases.map((gas) =>
        isBelowDetection(sample, gas) ? 0 : sample[`${gas}_ppm`],
      );
      const sum = amounts[0] + amounts[1] + amounts[2];
      return !amounts.includes(null) && sum > 0 && amounts.map((ppm) => (100 * ppm) / sum);
    },
    axes: [
      axis("translate(62 -137) rotate(-60)", `${top} →`),
      axis("translate(256 -105) rotate(60)", `${right} →`),
      axis("translate(150 16)", `← ${left}`),
    ],
  };
}

function pentagonFrame(degreesOfGas) {
  const at = ([x, y]) => [3.55 * x, -3.55 * y];
  return {
    box: [-170, -170, 340, 312],
    at,
    pointOf: (sample) => sample.pentagon_x != null && [sample.pentagon_x, sample.pentagon_y],
    axes: Object.entries(degreesOfGas).map(([gas, degrees]) => {
      const angle = (degrees * Math.PI) / 180;
      const [x, y] = at([44.5 * Math.cos(angle), 44 * Math.sin(angle)]);
      return svg("text", { class: "axis", x, y }, GAS_NAMES[gas]);
    }),
  };
}

function duvalZones(shapes) {
  return [
    shapes.map(([zone, corners]) =>
      svg(
        "polygon",
        { class: `zone zone-${zone}`, "data-zone": zone, points: corners.join(" ") },
        svg("title", {}, faultName(zone)),
      ),
    ),
    shapes.map(([zone, corners]) => {
      const [x, y] = roomiestPoint(corners);
      return svg("text", { class: "zone-name", x, y }, zone);
    }),
  ];
}

/** Where a zone's name fits: the middle of its widest chord at half height, as zones are bent. */
function roomiestPoint(corners) {
  const heights = pluck(corners, 1);
  const y = (Math.min(...heights) + Math.max(...heights)) / 2 + 0.01;
  const crossings = corners
    .map((corner, place) => [corner, corners.at(place - 1)])
    .filter(([[, y1], [, y2]]) => y1 > y !== y2 > y)
    .map(([[x1, y1], [x2, y2]]) => x1 + ((y - y1) * (x2 - x1)) / (y2 - y1))
    .sort((a, b) => a - b);
  const chords = crossings.flatMap((x, place) => (place % 2 ? [[crossings[place - 1], x]] : []));
  const [left, right] = chords.sort((a, b) => a[1] - a[0] - (b[1] - b[0])).at(-1);
  return [(left + right) / 2, y];
}

function duvalPath(samples, zoneOf, pointOf) {
  const shown = samples.slice(-DUVAL_SAMPLES).filter(pointOf);
  const dot = (sample) => {
    const [cx, cy] = pointOf(sample);
    const isNewest = sample === samples.at(-1);
    return svg(
      "circle",
      { class: isNewest ? "sample newest" : "sample", cx, cy, r: isNewest ? 6 : 3 },
      svg("title", {}, `${format.day(sample.day)}: ${faultName(zoneOf(sample))}`),
    );
  };
  return [
    svg("polyline", { class: "trail", points: shown.map(pointOf).join(" ") }),
    shown.map(dot),
  ];
}

const isBelowDetection = (sample, gas) =>
  (sample.below_detection ?? "").split(/[ ,]+/).includes(`${gas}_ppm`);

function faultName(code) {
  const name = label("faults", code);
  return /^[A-Z]/.test(code ?? "") ? `${code}: ${name}` : name;
}
