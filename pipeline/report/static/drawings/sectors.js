// A substation's sectors as boxes, joined by its breakers and shaded by risk.
"use strict";

const SECTORS = { width: 172, height: 42, across: 226, down: 52, most: 80, shades: 5 };

function sectorDrawing(grid, substation) {
  const home = grid.sectors.filter((sector) => substationOf(sector) === substation);
  const own = new Set(pluck(home.slice(0, SECTORS.most), "sector_id"));
  const breakers = grid.breakers.filter(
    ({ from_sector_id: from, to_sector_id: to }) => to != null && (own.has(from) || own.has(to)),
  );
  const places = sectorPlaces(own, breakers);
  const sectors = indexBy(grid.sectors, "sector_id");
  const members = groupBy(grid.components, (component) => component.sector_id);
  const limits = shadeLimits(greatest(pluck(grid.sectors, "total_risk")));

  const width = greatest(pluck([...places.values()], "x")) + SECTORS.width + 40;
  const height = greatest(pluck([...places.values()], "y")) + SECTORS.height;
  const picture = drawing(
    "sectors",
    [-4, -SECTORS.height / 2 - 4, width, height + 8],
    say("sectors.title"),
    breakers.map((breaker) => breakerLink(breaker, places)),
    [...places].map(([id, place]) =>
      sectorBox(sectors.get(id), members.get(id) ?? [], own.has(id), place, limits),
    ),
  );
  picture.style.cssText = `max-width: ${1.15 * width}px; min-width: ${0.7 * width}px`;
  return [
    html("div", { class: "scrolls stage" }, picture),
    sectorLegend(limits),
    home.length > own.size && note(say("sectors.cut", { shown: own.size, of: home.length })),
  ];
}

const substationOf = (row) => row.substation ?? "(none)";

/** Powers of ten below the grid's greatest risk, so that every substation has the same scale. */
function shadeLimits(greatestRisk) {
  const top = Math.floor(Math.log10(Math.max(greatestRisk, 1e4)) - 0.3);
  return Array.from({ length: SECTORS.shades - 1 }, (_, i) => 10 ** (top - SECTORS.shades + 2 + i));
}

/** Columns by distance in breakers, from the sectors that join the rest of the grid. */
function sectorPlaces(own, breakers) {
  const neighbours = new Map([...own].map((id) => [id, []]));
  for (const { from_sector_id: from, to_sector_id: to } of breakers) {
    for (const [one, other] of [[from, to], [to, from]]) {
      neighbours.set(one, [...(neighbours.get(one) ?? []), other]);
    }
  }
  const places = new Map();
  const byDegree = [...own].sort((a, b) => neighbours.get(b).length - neighbours.get(a).length);
  let top = 0;
  for (const root of byDegree) {
    if (places.has(root)) continue;
    const columns = columnsFrom(root, neighbours);
    const rows = greatest(pluck(columns, "length"));
    columns.forEach((ids, depth) =>
      ids.forEach((id, row) => {
        const y = top + (row + (rows - ids.length) / 2) * SECTORS.down;
        places.set(id, { x: depth * SECTORS.across, y });
      }),
    );
    top += rows * SECTORS.down;
  }
  return places;
}

/** Breadth first from the busiest sector. Its dead ends, such as lines, go to its left. */
function columnsFrom(root, neighbours) {
  const isDeadEnd = (id) => id !== root && neighbours.get(id).every((other) => other === root);
  const deadEnds = [...new Set(neighbours.get(root).filter(isDeadEnd))].sort(COLLATOR.compare);
  const seen = new Set([root, ...deadEnds]);
  const columns = deadEnds.length ? [deadEnds] : [];
  for (let ids = [root]; ids.length; ) {
    columns.push(ids);
    const next = ids.flatMap((id) => neighbours.get(id).toSorted(COLLATOR.compare));
    ids = next.filter((id) => !seen.has(id) && seen.add(id));
  }
  return columns;
}

function breakerLink(breaker, places) {
  const [left, right] = [breaker.from_sector_id, breaker.to_sector_id]
    .map((id) => places.get(id))
    .sort((a, b) => a.x - b.x);
  const start = left.x + SECTORS.width;
  const isLoop = left.x === right.x;
  const loop = `M${start},${left.y} C${start + 32},${left.y} ${start + 32},${right.y} ${start},${right.y}`;
  const x = isLoop ? start + 24 : (start + right.x) / 2;
  const y = (left.y + right.y) / 2;
  const tip = say("sectors.breaker", {
    name: nameWithProvenance(breaker.breaker_id, breaker.provenance),
    chance: format.chance(breaker.failure_probability),
    risk: format.money(breaker.risk_removed),
  });
  const kind = breaker.failures > 0 ? "breaker has-failed" : "breaker";
  return [
    connector(start, left.y, right.x, right.y, isLoop ? { d: loop } : {}),
    svg("rect", { class: kind, x: x - 5, y: y - 5, width: 10, height: 10 }, svg("title", {}, tip)),
  ];
}

function sectorBox(sector, components, isOwn, { x, y }, limits) {
  const shade = limits.filter((limit) => sector.total_risk >= limit).length;
  const main = components[0];
  const name = sector.sector_id;
  const risk = (sector.may_be_understated ? "≥ " : "") + format.shortMoney(sector.total_risk);
  const tip = [name, ...components.map((c) => nameWithProvenance(c.component_id, c.provenance))];
  const href = main && ["transformer", "line"].includes(main.kind);
  const { width, height } = SECTORS;
  return svg(
    href ? "a" : "g",
    {
      class: `sector shade-${shade} ${isOwn ? "" : "outside"}`,
      transform: `translate(${x} ${y})`,
      href: href && address(main.kind, main.component_id),
    },
    svg("title", {}, [...new Set(tip)].join("\n")),
    svg("rect", { y: -height / 2, width, height, rx: 5 }),
    svg("text", { class: "name", x: 9, y: -8 }, name.length > 21 ? `${name.slice(0, 20)}…` : name),
    svg("text", { class: "detail", x: 9, y: 9 }, main ? label("kinds", main.kind) : ""),
    svg("text", { class: "risk", x: width - 9, y: 9 }, risk),
  );
}

function sectorLegend(limits) {
  const swatch = (kind) => html("i", { class: `swatch ${kind}` });
  return legend(
    [swatch("shade-0"), `< ${format.shortMoney(limits[0])}`],
    ...limits.map((limit, i) => [swatch(`shade-${i + 1}`), `≥ ${format.shortMoney(limit)}`]),
    [swatch("breaker"), label("kinds", "breaker")],
    [swatch("breaker has-failed"), say("sectors.has_failed")],
    [swatch("outside"), say("sectors.outside")],
  );
}
