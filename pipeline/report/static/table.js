// A table that sorts, searches and filters every row, but draws only those on show.
"use strict";

const MORE_ROWS = 100;
const COLLATOR = new Intl.Collator(LOCALE, { numeric: true });
const tableStates = new Map(); // Kept by id, so that going back finds a list as it was left.

/**
 * A column whose heading is `columns.KEY`. `value` is what it sorts by (default: the row's KEY),
 * `show` what the cell holds, and `as` a format that makes it a column of numbers.
 */
function column(key, { value = (row) => row[key], show, as, kind = as ? "number" : "" } = {}) {
  return { key, value, kind, show: show ?? ((row) => (as ?? format.text)(value(row))) };
}

// Columns that several tables share.
const transformerColumn = () =>
  column("transformer_id", {
    kind: "tight",
    show: (row) => [transformerLink(row), aside(row.substation)],
  });
const assetColumn = () =>
  column("asset_id", {
    kind: "tight",
    show: (row) => [
      assetLink(PAGES.has(row.kind) && row.kind, row.asset_id, row.provenance),
      aside(present([label("kinds", row.kind), row.substation]).join(" · ")),
    ],
  });
const markColumn = (key) =>
  column(key, { value: (row) => -urgencyIn(row, key), show: (row) => verdictMark(row, key) });
const dayColumn = (key) => column(key, { kind: "tight", show: (row) => format.day(row[key]) });
const dueColumn = (asOf) =>
  column("due_on", { kind: "tight", show: (row) => dueMark(row.due_on, asOf) });
const reasonColumn = () => column("reason", { kind: "prose", show: (row) => reason(row) });
const remedyColumn = () =>
  column("remedy", {
    value: (row) => translated(row, "remedy"),
    show: (row) => [
      format.text(translated(row, "remedy")),
      aside(present([modeName(row), row.needs_outage && say("common.outage")]).join(" · ")),
    ],
  });

/** A column of numbers, each over a bar that shows its share of the greatest. */
function barColumn(key, rows, as, prefix = () => "") {
  const most = greatest(pluck(rows, key));
  const show = (row) => withBar(prefix(row) + as(row[key]), row[key] / most);
  return column(key, { kind: "number", show });
}

const assetIdOf = (row) => row.asset_id ?? row.transformer_id ?? row.line_id ?? row.breaker_id;

/** A filter for each of the user's own columns that some of these assets have. */
function attributeFilters(rows) {
  const byName = groupBy(parts.get("fleet").attributes, (attribute) => attribute.name);
  return [...byName].flatMap(([title, attributes]) => {
    const byAsset = indexBy(attributes, "asset_id");
    const valueOf = (row) => format.text(byAsset.get(assetIdOf(row))?.value);
    const applies = rows.some((row) => byAsset.has(assetIdOf(row)));
    return applies ? [{ key: `attribute ${title}`, title, valueOf }] : [];
  });
}

/**
 * `search` gives the texts of a row that are searched. `filters` maps a column's key to a row's
 * value for it, as the reader sees it. With `printsAll`, the rows past the first are there for paper.
 */
function table(id, rows, columns, { first = 10, search, filters = {}, printsAll = false } = {}) {
  if (!tableStates.has(id)) tableStates.set(id, { limit: first, words: "", chosen: {} });
  const state = tableStates.get(id);
  const searched = new Map();
  const own = search ? attributeFilters(rows) : [];
  const named = ([key, valueOf]) => ({ key, title: say(`columns.${key}`), valueOf });
  const choices = [...Object.entries(filters).map(named), ...own];
  const body = html("tbody");
  const foot = html("div", { class: printsAll ? "table-foot on-screen" : "table-foot" });
  const headings = columns.map((column) =>
    html(
      "th",
      { class: column.kind, scope: "col" },
      html("button", { onclick: () => sortBy(column.key) }, say(`columns.${column.key}`)),
    ),
  );

  function change(changes) {
    Object.assign(state, changes);
    draw();
  }

  function sortBy(key) {
    change({ sortKey: key, descending: state.sortKey === key && !state.descending });
  }

  function matches(row, words) {
    const isChosen = ({ key, valueOf }) => !state.chosen[key] || valueOf(row) === state.chosen[key];
    if (!choices.every(isChosen)) return false;
    if (!words.length) return true;
    if (!searched.has(row)) {
      const texts = [...search(row), ...own.map(({ valueOf }) => valueOf(row))];
      searched.set(row, folded(texts.join(" ")));
    }
    return words.every((word) => searched.get(row).includes(word));
  }

  function draw() {
    const words = folded(state.words).split(/\s+/).filter(Boolean);
    const found = rows.filter((row) => matches(row, words));
    const sorted = columns.find((column) => column.key === state.sortKey);
    if (sorted) found.sort((a, b) => compare(sorted.value(a), sorted.value(b), state.descending));
    columns.forEach((column, place) => {
      const order = state.descending ? "descending" : "ascending";
      headings[place].setAttribute("aria-sort", column === sorted ? order : "none");
    });

    const cellsOf = (row) =>
      columns.map(({ key, kind, show }) =>
        html("td", { class: kind, "data-title": say(`columns.${key}`) }, show(row)),
      );
    const drawn = printsAll ? found : found.slice(0, state.limit);
    const rowOf = (row, place) =>
      html("tr", { class: place >= state.limit && "on-paper" }, cellsOf(row));
    body.replaceChildren(...drawn.map(rowOf));
    foot.replaceChildren(...present(footer(Math.min(state.limit, found.length), found.length)));
  }

  function footer(shown, found) {
    if (!found) return [say("table.no_match")];
    if (shown === rows.length && shown <= first) return [];
    const button = (key, limit) => html("button", { onclick: () => change({ limit }) }, say(key));
    return [
      html("span", {}, say("table.count", { shown: format.whole(shown), of: format.whole(found) })),
      shown > first && button("table.fewer", first),
      found > shown + MORE_ROWS && button("table.more", shown + MORE_ROWS),
      found > shown && button("table.all", Infinity),
    ];
  }

  function searchBox() {
    return html("input", {
      type: "search",
      value: state.words,
      placeholder: say("table.search"),
      "aria-label": say("table.search"),
      oninput: ({ target }) => change({ words: target.value, limit: first }),
    });
  }

  function filterBox({ key, title, valueOf }) {
    const values = [...new Set(rows.map(valueOf))].sort(COLLATOR.compare);
    const onchange = ({ target }) =>
      change({ chosen: { ...state.chosen, [key]: target.value }, limit: first });
    return html(
      "select",
      { "aria-label": title, onchange },
      html("option", { value: "" }, say("table.any", { title })),
      values.map((value) =>
        html("option", { value, selected: state.chosen[key] === value }, value),
      ),
    );
  }

  draw();
  const isWide = columns.length > 4 || columns.slice(1).some(({ kind }) => kind !== "number");
  const grid = html(
    "table",
    { class: isWide && "stacks" },
    html("thead", {}, html("tr", {}, headings)),
    body,
  );
  return [
    search && html("div", { class: "controls" }, searchBox(), choices.map(filterBox)),
    html("div", { class: "scrolls" }, grid),
    foot,
  ];
}

/** Blanks go last either way: they are neither the best nor the worst. */
function compare(a, b, descending) {
  if (a == null || b == null) return (a == null) - (b == null);
  const order = typeof a === "string" ? COLLATOR.compare(a, b) : a - b;
  return descending ? -order : order;
}

function folded(text) {
  return text
    .normalize("NFD")
    .replace(/\p{Mark}/gu, "")
    .toLowerCase();
}
