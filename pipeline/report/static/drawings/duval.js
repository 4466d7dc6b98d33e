// Duval's triangle 1 and pentagon 1, with the path of a transformer's newest samples.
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

function duvalTriangle(samples) {
  const at = (ch4, c2h4) => [3 * (c2h4 + ch4 / 2), -3 * ch4 * Math.sin(Math.PI / 3)];
  const zones = SETTINGS.duval.triangle.zones.map(([zone, corners]) => [
    zone,
    corners.map(([ch4, c2h4]) => at(ch4, c2h4)),
  ]);
  // Zones too thin or too bent to hold a name at their centre.
  const names = {
    PD: [150, -269],
    T1: [182, -234],
    T2: [216, -174],
    DT: at(37, 45),
    D2: at(9, 42),
  };
  return drawing(
    "duval",
    [-14, -282, 328, 312],
    say("triangle.title"),
    duvalZones(zones, names),
    svg("text", { class: "axis", transform: "translate(62 -137) rotate(-60)" }, "% CH₄ →"),
    svg("text", { class: "axis", transform: "translate(256 -105) rotate(60)" }, "% C₂H₄ →"),
    svg("text", { class: "axis", x: 150, y: 16 }, "← % C₂H₂"),
    duvalPath(samples, "duval_triangle", (sample) =>
      sample.triangle_ch4_pct == null
        ? null
        : at(sample.triangle_ch4_pct, sample.triangle_c2h4_pct),
    ),
  );
}

function duvalPentagon(samples) {
  const at = (x, y) => [3.55 * x, -3.55 * y];
  const zones = SETTINGS.duval.pentagon.zones.map(([zone, corners]) => [
    zone,
    corners.map(([x, y]) => at(x, y)),
  ]);
  const axes = Object.entries(SETTINGS.duval.pentagon.gases).map(([gas, degrees]) => {
    const angle = (degrees * Math.PI) / 180;
    const [x, y] = at(44.5 * Math.cos(angle), 44 * Math.sin(angle));
    return svg("text", { class: "axis", x, y }, GAS_NAMES[gas]);
  });
  return drawing(
    "duval",
    [-170, -170, 340, 312],
    say("pentagon.title"),
    duvalZones(zones, { PD: at(-4.5, 28.5), S: at(-17, 14), T1: at(-19, -8) }),
    axes,
    duvalPath(samples, "duval_pentagon", (sample) =>
      sample.pentagon_x == null ? null : at(sample.pentagon_x, sample.pentagon_y),
    ),
  );
}

function duvalZones(zones, placedNames) {
  const centre = (corners) => [0, 1].map((axis) => total(corners, axis) / corners.length);
  return [
    zones.map(([zone, corners]) =>
      svg(
        "polygon",
        { class: `zone zone-${zone}`, "data-zone": zone, points: corners.join(" ") },
        svg("title", {}, faultName(zone)),
      ),
    ),
    zones.map(([zone, corners]) => {
      const [x, y] = placedNames[zone] ?? centre(corners);
      return svg("text", { class: "zone-name", x, y }, zone);
    }),
  ];
}

function duvalPath(samples, method, pointOf) {
  const shown = samples.slice(-DUVAL_SAMPLES).filter(pointOf);
  const dot = (sample) => {
    const [cx, cy] = pointOf(sample);
    const isNewest = sample === samples.at(-1);
    return svg(
      "circle",
      { class: isNewest ? "sample newest" : "sample", cx, cy, r: isNewest ? 6 : 3 },
      svg("title", {}, `${format.day(sample.day)}: ${faultName(sample[method])}`),
    );
  };
  return [
    svg("polyline", { class: "trail", points: shown.map(pointOf).join(" ") }),
    shown.map(dot),
  ];
}

function faultName(code) {
  const name = label("faults", code);
  return /^[A-Z]/.test(code ?? "") ? `${code}: ${name}` : name;
}
