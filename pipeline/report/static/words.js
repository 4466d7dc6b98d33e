// The report's words, numbers and dates, in its language.
"use strict";

const SETTINGS = JSON.parse(document.getElementById("settings").textContent);
const LOCALE = SETTINGS.words.locale;
const BLANK = "–";
const DAY_MS = 86400e3;

/** The sentence at a dotted key of the catalogues' [report], with its {names} filled in. */
function say(key, values = {}) {
  const sentence = key.split(".").reduce((words, name) => words?.[name], SETTINGS.words);
  if (sentence === undefined) console.error(`No words for ${key}`);
  return (sentence ?? key).replace(/\{(\w+)\}/g, (_, name) => values[name]);
}

/** The name of one of mart's codes. A code that has no name shows as it is. */
function label(group, code) {
  if (code == null) return BLANK;
  const names = SETTINGS.words.labels[group];
  return Object.hasOwn(names, code) ? names[code] : String(code).replaceAll("_", " ");
}

/** The name of the coded word in a row's column, if it holds one. */
function translated(row, column) {
  return row[column] == null ? null : label("codes", row[column]);
}

function numberFormat(options, prefix = "") {
  const formatter = new Intl.NumberFormat(LOCALE, options);
  return (value) => (value == null ? BLANK : prefix + formatter.format(value));
}

// Dates come already on the project's clock, so they are read and shown as if in UTC.
function dateFormat(options) {
  const formatter = new Intl.DateTimeFormat(LOCALE, { ...options, timeZone: "UTC" });
  return (text) => (text == null ? BLANK : formatter.format(instantOf(text)));
}

function instantOf(text) {
  return new Date(text.includes("T") ? `${text}Z` : text);
}

const CURRENCY = SETTINGS.currency && `${SETTINGS.currency}\u00a0`;
const DATE_STYLE = SETTINGS.words.date_style;
const format = {
  whole: numberFormat({ maximumFractionDigits: 0 }),
  tenths: numberFormat({ minimumFractionDigits: 1, maximumFractionDigits: 1 }),
  score: numberFormat({ minimumFractionDigits: 2, maximumFractionDigits: 2 }),
  amount: numberFormat({ maximumSignificantDigits: 4 }),
  share: numberFormat({ style: "percent", maximumFractionDigits: 0 }),
  chance: numberFormat({ style: "percent", maximumSignificantDigits: 2 }),
  availability: numberFormat({ style: "percent", minimumFractionDigits: 3 }),
  money: numberFormat({ maximumFractionDigits: 0 }, CURRENCY),
  shortMoney: numberFormat({ notation: "compact", maximumSignificantDigits: 3 }, CURRENCY),
  day: dateFormat({ dateStyle: DATE_STYLE }),
  minute: dateFormat({ dateStyle: DATE_STYLE, timeStyle: "short" }),
  text: (value) => (value == null ? BLANK : String(value)),
};
