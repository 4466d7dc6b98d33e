// Grades, verdicts and assets, wherever they show. Each has a letter or a shape besides its colour.
"use strict";

const GRADES = ["A", "B", "C", "D", "E"];
const TECHNIQUE_COUNT = 14;

// From the gravest. A verdict that is not listed asks for some work, and so is a caution.
const TONES = {
  danger: ["plan outage", "replace now", "consider removal", "very poor", "failed", "error"],
  serious: ["investigate urgently", "plan replacement", "overhaul", "poor"],
  caution: [],
  unknown: [
    ...["test first", "unassessed", "unknown", "not fitted"],
    ...["collect outage records", "trip test", "correct its links"],
  ],
  good: [
    ...["operate normally", "normal maintenance", "routine patrol", "routine maintenance"],
    ...["excellent", "very good", "good", "fresh", "loaded", "fitted"],
  ],
};

function toneOf(verdict) {
  if (verdict == null) return "unknown";
  return Object.keys(TONES).find((tone) => TONES[tone].includes(verdict)) ?? "caution";
}

const gravity = (verdict) => Object.keys(TONES).indexOf(toneOf(verdict));

function status(tone, text) {
  return html("span", { class: `status ${tone}` }, text);
}

function verdictMark(row, column) {
  return status(toneOf(row[column]), translated(row, column) ?? say("common.unknown"));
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

const lacksTests = (unit) => unit.is_thin || unit.action === "test first";
const lacksFactors = (unit) => unit.life_action === "test first" || unit.health_index == null;
const testsDone = (unit) => Math.round(unit.evidence_share * TECHNIQUE_COUNT);

const classMark = (unit) => gradeMark(unit.reliability_class, lacksTests(unit));

function conditionMark(unit) {
  const isDoubtful = lacksFactors(unit) && toneOf(unit.condition) !== "unknown";
  return isDoubtful
    ? status("unknown", `${translated(unit, "condition")}?`)
    : verdictMark(unit, "condition");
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

const unitLink = (unit) => assetLink("transformer", unit.transformer_id, unit.provenance);

/** A number, over a bar that shows its share of the greatest. */
function withBar(text, share) {
  const width = `width: ${Math.min(100, 100 * (share || 0))}%`;
  return html("span", { class: "barred" }, text, html("i", {}, html("b", { style: width })));
}
