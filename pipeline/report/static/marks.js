// Grades, verdicts and assets, wherever they show. Each has a letter or a shape besides its colour.
"use strict";

const GRADES = ["A", "B", "C", "D", "E"];
const TECHNIQUE_COUNT = 14;

/** A coded word's place in the one order of mart.verdict.urgency: higher is more urgent. */
function urgencyOf(word) {
  return SETTINGS.urgency[word ?? "unknown"] ?? SETTINGS.urgency.maintain;
}

/** On a date that release 0.2 scored, a transformer's urgency can be above its verdict's. */
function urgencyIn(row, column) {
  return row[column === "verdict" ? "urgency" : `${column}_urgency`] ?? urgencyOf(row[column]);
}

const toneOf = (word) => SETTINGS.tones[urgencyOf(word)];
const toneIn = (row, column) => SETTINGS.tones[urgencyIn(row, column)];

function status(tone, text) {
  return html("span", { class: `status ${tone}` }, text);
}

function verdictMark(row, column) {
  return status(toneIn(row, column), translated(row, column) ?? say("common.unknown"));
}

/** A grade or a class. One that rests on too few tests gets no colour of health. */
function gradeMark(grade, isThin = false) {
  if (!GRADES.includes(grade?.[0])) {
    return html("span", { class: "grade grade-none", title: say("common.unassessed") }, "?");
  }
  if (isThin && "AB".includes(grade[0])) {
    return html("span", { class: "grade grade-none", title: say("common.thin") }, `${grade}?`);
  }
  return html("span", { class: `grade grade-${grade[0]}` }, grade);
}

const hasVerdicts = (transformers) => transformers.every((row) => row.verdict != null);
const classMark = (row) => gradeMark(row.reliability_class, row.is_thin);
const modeName = (row) => translated(row, "mode");
const verdictName = (verdict) => label("codes", verdict ?? "unknown");

function conditionMark(row) {
  const isDoubtful = row.lacks_factors && toneOf(row.condition) !== "unknown";
  return isDoubtful
    ? status("unknown", `${translated(row, "condition")}?`)
    : verdictMark(row, "condition");
}

function dueMark(day, asOf) {
  return day != null && day < asOf
    ? html("span", { class: "overdue" }, format.day(day), aside(say("common.overdue")))
    : format.day(day);
}

function provenanceMark(provenance) {
  if (provenance == null || provenance === "own") return null;
  return html("span", { class: `provenance ${provenance}` }, label("provenance", provenance));
}

/** For places that take only text, such as a chart's legend. */
function nameWithProvenance(id, provenance) {
  return provenance == null || provenance === "own"
    ? id
    : `${id} (${label("provenance", provenance)})`;
}

function assetLink(page, id, provenance) {
  const name = page ? html("a", { href: address(page, id) }, id) : id;
  return html("span", { class: "asset" }, name, " ", provenanceMark(provenance));
}

const transformerLink = (row) => assetLink("transformer", row.transformer_id, row.provenance);

/** A number, over a bar that shows its share of the greatest. */
function withBar(text, share) {
  const width = `width: ${Math.min(100, 100 * (share || 0))}%`;
  return html("span", { class: "barred" }, text, html("i", {}, html("b", { style: width })));
}

/** A whole, split into parts of `{ tone, name, count }`. */
function shareBar(parts) {
  const shown = parts.filter((part) => part.count > 0);
  const slice = ({ tone, count }) => html("i", { class: tone, style: `flex-grow: ${count}` });
  const entry = ({ tone, name, count }) => [status(tone, name), html("b", {}, format.whole(count))];
  return [html("div", { class: "shares" }, shown.map(slice)), legend(...shown.map(entry))];
}
