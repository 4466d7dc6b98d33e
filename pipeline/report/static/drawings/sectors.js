// A substation's sectors as boxes, joined by its breakers and shaded by risk.
"use strict";

const SECTORS = { width: 156, height: 42, across: 212, down: 60, most: 80, shades: 5 };

function sectorDrawing(grid, substation, chosenBreaker) {
  const home = grid.sectors.filter((sector) => substationOf(sector) === substation);
  const own = new Set(pluck(home.slice(0, SECTORS.most), "sector_id"));
  const breakers = grid.breakers.filter(
    ({ from_sector_id: from, to_sector_id: to }) => to != null && (own.has(from) || own.has(to)),
  );
  const places = sectorPlaces(own, breakers);
  const sectors = indexBy(grid.sectors, "sector_id");
  const members = groupBy(grid.components, (component) => component.sector_id);
  const limits = shadeLimits(greatest(pluck(grid.sectors, "total_risk")));

  const width = greatest(pluck([...places.values()], "x")) + SECTORS.width + 32;
  const height = greatest(pluck([...places.values()], "y")) + SECTORS.height;
  const picture = drawing(
    "sectors",
    [-4, -SECTORS.height / 2 - 4, width, height + 8],
    say("sectors.title"),
    breakers.map((breaker) => breakerLink(breaker, places, breaker === chosenBreaker)),
    [...places].map(([id, place]) =>
      sectorBox(sectors.get(id), members.get(id) ?? [], own.has(id), place, limits),
    ),
  );
  picture.style.cssText = `max-width: ${1.15 * width}px; min-width: ${0.6 * width}px`;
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

/** Columns by distance in breakers from the busiest sector, one island below another. */
function sectorPlaces(own, breakers) {
  const neighbours = new Map([...own].map((id) => [id, []]));
  for (const { from_sector_id: from, to_sector_id: to } of breakers) {
    for (const [one, other] of [
      [from, to],
      [to, from],
    ]) {
      neighbours.set(one, [...(neighbours.get(one) ?? []), other]);
    }
  }
  const places = new Map();
  const byDegree = [...own].sort((a, b) => neighbours.get(b).length - neighbours.get(a).length);
  let top = 0;
  for (const root of byDegree) {
    if (places.has(root)) continue;
    const columns = columnsFrom(root, neighbours, own);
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

/** Breadth first. What leads only out of the substation, such as a line, goes to the left. */
function columnsFrom(root, neighbours, own) {
  const seen = new Set([root]);
  const beyond = (ids, isWanted = () => true) =>
    ids
      .flatMap((id) => neighbours.get(id).toSorted(COLLATOR.compare))
      .filter((id) => isWanted(id) && !seen.has(id) && seen.add(id));
  const leadsOut = (id) => neighbours.get(id).every((other) => other === root || !own.has(other));
  const near = beyond([root], leadsOut);
  const columns = [beyond(near), near].filter((ids) => ids.length);
  for (let ids = [root]; ids.length; ids = beyond(ids)) columns.push(ids);
  return columns;
}

function breakerLink(breaker, places, isChosen) {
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
    isChosen && svg("circle", { class: "chosen", cx: x, cy: y, r: 13 }),
    svg(
      "a",
      { href: address("breaker", breaker.breaker_id) },
      svg("title", {}, tip),
      svg("rect", { class: kind, x: x - 5, y: y - 5, width: 10, height: 10 }),
    ),
  ];
}

function sectorBox(sector, components, isOwn, { x, y }, limits) {
  const shade = limits.filter((limit) => sector.total_risk >= limit).length;
  const main = components[0];
  const name = sector.sector_id;
  const risk = (sector.may_be_understated ? "≥ " : "") + format.shortMoney(sector.total_risk);
  const tip = [name, ...components.map((c) => nameWithProvenance(c.component_id, c.provenance))];
  const hasPage = components.length === 1 && ["transformer", "line"].includes(main.kind);
  const kind = main ? label("kinds", main.kind) : "";
  const contents =
    components.length > 1 ? say("sectors.parts", { count: components.length }) : kind;
  const { width, height } = SECTORS;
  return svg(
    hasPage ? "a" : "g",
    {
      class: `sector shade-${shade} ${isOwn ? "" : "outside"}`,
      transform: `translate(${x} ${y})`,
      href: hasPage && address(main.kind, main.component_id),
    },
    svg("title", {}, [...new Set(tip)].join("\n")),
    svg("rect", { y: -height / 2, width, height, rx: 5 }),
    svg("text", { class: "name", x: 9, y: -8 }, shortened(name)),
    svg("text", { class: "detail", x: 9, y: 9 }, contents),
    svg("text", { class: "risk", x: width - 9, y: 9 }, risk),
  );
}

/** Ids of one substation differ most at their ends. */
function shortened(name) {
  return name.length > 18 ? `${name.slice(0, 7)}…${name.slice(-10)}` : name;
}

function sectorLegend(limits) {
  return legend(
    [swatch("shade-0"), `< ${format.shortMoney(limits[0])}`],
    ...limits.map((limit, i) => [swatch(`shade-${i + 1}`), `≥ ${format.shortMoney(limit)}`]),
    [swatch("breaker"), label("kinds", "breaker")],
    [swatch("breaker has-failed"), say("sectors.has_failed")],
    [swatch("outside"), say("sectors.outside")],
  );
}
