// The reliability network of one transformer: its tests, its subsystems and its class.
"use strict";

const NETWORK = { row: 33, height: 28, lefts: [0, 340, 518, 690], widths: [306, 156, 156, 100] };

function networkDrawing(scores, evidence, subsystems) {
  const { parents, leaf } = SETTINGS.network;
  const places = networkPlaces(parents, leaf);
  const [tests, inner] = [indexBy(evidence, "technique"), indexBy(subsystems, "node")];

  const arcs = Object.entries(parents).flatMap(([child, sources]) =>
    sources.map((source) => {
      const [from, to] = [places.get(source), places.get(child)];
      const isKnown = tests.get(source)?.grade != null || inner.get(source)?.evidence_share > 0;
      // An arc that skips a column runs level until it has passed it.
      const bend = NETWORK.lefts[to.depth - 1] + NETWORK.widths[to.depth - 1];
      const style = { class: isKnown ? "arc" : "arc unknown" };
      return [
        connector(from.x + from.width, from.y, bend, from.y, style),
        connector(bend, from.y, to.x, to.y, style),
      ];
    }),
  );
  const boxes = [...places].map(([name, place]) => {
    if (name === leaf) return leafBox(scores, place);
    return place.depth
      ? subsystemBox(name, inner.get(name), place)
      : testBox(name, tests.get(name), place);
  });
  const box = [-2, -NETWORK.row / 2, 794, NETWORK.row * TECHNIQUE_COUNT];
  return drawing("network", box, say("network.title"), arcs, boxes);
}

/** Tests take a row each, in the order that keeps arcs apart; any other node sits amid its parents. */
function networkPlaces(parents, leaf) {
  const places = new Map();
  let rows = 0;
  function place(name) {
    if (!places.has(name)) {
      const sources = (parents[name] ?? []).map(place);
      const depth = sources.length ? 1 + greatest(pluck(sources, "depth")) : 0;
      let y = depth ? total(sources, "y") / sources.length : NETWORK.row * rows++;
      const above = [...places.values()].findLast((other) => other.depth === depth);
      if (depth && above) y = Math.max(y, above.y + 1.5 * NETWORK.row);
      places.set(name, { depth, y, x: NETWORK.lefts[depth], width: NETWORK.widths[depth] });
    }
    return places.get(name);
  }
  place(leaf);
  return places;
}

function networkBox(name, grade, { x, y, width }, height, tip, ...children) {
  return svg(
    "g",
    {
      class: `node grade-${grade ?? "none"}`,
      "data-node": name,
      transform: `translate(${x} ${y})`,
    },
    svg("title", {}, tip),
    svg("rect", { class: "box", y: -height / 2, width, height, rx: 5 }),
    children,
  );
}

function gradeBadge(text) {
  return [
    svg("rect", { class: "badge", x: 4, y: -10, width: 22, height: 20, rx: 4 }),
    svg("text", { class: "letter", x: 15 }, text),
  ];
}

function testBox(name, test, place) {
  const state = test?.status ?? "missing";
  const detail = state === "current" ? format.day(test.observed_at) : label("evidence", state);
  return networkBox(
    name,
    test?.grade,
    place,
    NETWORK.height,
    test?.[`reason_${SETTINGS.language}`] ?? test?.reason,
    gradeBadge(test?.grade ?? (state === "expired" ? "!" : "?")),
    svg("text", { x: 33 }, label("nodes", name)),
    svg("text", { class: `detail ${state}`, x: place.width - 7, "text-anchor": "end" }, detail),
  );
}

/** With no test of its own a subsystem's probabilities are only the fleet's, and are not shown. */
function subsystemBox(name, subsystem, place) {
  const share = subsystem?.evidence_share ?? 0;
  const chances = GRADES.map((grade) => subsystem?.[`probability_${grade.toLowerCase()}`]);
  const grade = share > 0 ? GRADES[chances.lastIndexOf(greatest(chances))] : null;
  const isPartial = share > 0 && share < 1;
  const chance = format.share(greatest(chances));
  let detail = say("network.untested");
  if (grade) detail = isPartial ? say("network.partial", { chance }) : label("grades", grade);
  const tip = grade && GRADES.map((g, i) => `${g} ${format.share(chances[i])}`).join(" · ");
  const box = networkBox(
    name,
    isPartial && "AB".includes(grade) ? null : grade,
    place,
    40,
    tip,
    gradeBadge(grade ?? "?"),
    svg("text", { x: 33, y: -7 }, label("nodes", name)),
    svg("text", { class: "detail", x: 33, y: 9 }, detail),
  );
  box.classList.toggle("partial", isPartial);
  return box;
}

function leafBox(scores, place) {
  const mark = classMark(scores);
  const grade = mark.classList.contains("grade-none") ? null : scores.reliability_class[0];
  const centre = { x: place.width / 2, "text-anchor": "middle" };
  return networkBox(
    "transformer",
    grade,
    place,
    84,
    say("papers.reliability"),
    svg("text", { ...centre, y: -26 }, label("nodes", "transformer")),
    svg("text", { ...centre, class: "class", y: 1 }, mark.textContent),
    svg("text", { ...centre, class: "detail", y: 27 }, format.score(scores.reliability)),
  );
}
