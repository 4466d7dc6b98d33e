// Building blocks of a page. Text only ever enters the document as text nodes, never as markup.
"use strict";

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name.slice("on".length), value);
    else if (value != null && value !== false) node.setAttribute(name, value);
  }
  node.append(...present(children));
  return node;
}

/** Flattens children, and drops those that a condition left out. */
function present(children) {
  return children.flat(Infinity).filter((child) => child != null && child !== false);
}

function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function drawing(name, [left, top, width, height], description, ...children) {
  const viewBox = `${left} ${top} ${width} ${height}`;
  return svg("svg", { class: `drawing ${name}`, viewBox, "aria-label": description }, children);
}

/** A curve that leaves one box and enters another horizontally. */
function connector(x1, y1, x2, y2, attributes = {}, ...children) {
  const middle = (x1 + x2) / 2;
  const d = `M${x1},${y1} C${middle},${y1} ${middle},${y2} ${x2},${y2}`;
  return svg("path", { class: "arc", d, ...attributes }, children);
}

function heading(title, marks, lead) {
  return html("header", { class: "heading" }, html("h1", {}, title), marks, html("p", {}, lead));
}

/** A titled box, `width` twelfths wide. Its words are `KEY.title` and `KEY.lead`. */
function card(key, width, ...children) {
  return html(
    "section",
    { class: `card wide-${width}`, id: key.replace(".", "-") },
    html("h2", {}, say(`${key}.title`)),
    html("p", { class: "lead" }, say(`${key}.lead`)),
    children,
  );
}

const cards = (...children) => html("div", { class: "cards" }, children);
const tiles = (...children) => html("div", { class: "tiles" }, children);
const empty = (key, values) => html("p", { class: "empty" }, say(key, values));
const note = (...children) => html("p", { class: "note" }, children);
const aside = (...children) => html("small", {}, children);

/** A row's sentence from mart. Some are only in English, whatever the report's language. */
function reason(row, column = "reason") {
  const text = row[`${column}_${SETTINGS.language}`] ?? row[column];
  const lang = text === row[column] ? "en" : null;
  return text != null && html("span", { class: "reason", lang }, text);
}

const sectionTitle = (key) =>
  html(
    "header",
    { class: "heading part" },
    html("h2", {}, say(`${key}.title`)),
    html("p", {}, say(`${key}.lead`)),
  );

function tile(title, value, detail, tone) {
  return html(
    "div",
    { class: `tile ${tone ?? ""}` },
    html("h3", {}, title),
    html("strong", {}, value),
    html("p", {}, detail),
  );
}

/** Pairs of a name and its value. */
function facts(pairs) {
  const entry = ([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value));
  return html("dl", { class: "facts" }, pairs.filter(Boolean).map(entry));
}

const swatch = (kind, ...children) => html("i", { class: `swatch ${kind}` }, children);

function legend(...entries) {
  return html(
    "ul",
    { class: "key" },
    entries.map((entry) => html("li", {}, entry)),
  );
}

function address(page, id) {
  return `#/${page}/${encodeURIComponent(id)}`;
}
