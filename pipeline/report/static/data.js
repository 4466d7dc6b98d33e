// The parts of the report's data, each loaded when a page first needs it.
"use strict";

const parts = new Map();
const scripts = new Map();

/** Called by each file in data/. A part's tables become arrays of rows. */
function receive(name, tables) {
  const rowsOf = ({ columns, data }) =>
    data.map((cells) => {
      const row = {};
      columns.forEach((column, place) => (row[column] = cells[place]));
      return row;
    });
  const entries = Object.entries(tables).map(([table, content]) => [table, rowsOf(content)]);
  parts.set(name, Object.fromEntries(entries));
}

class MissingFile extends Error {}

function loadScript(path) {
  if (!scripts.has(path)) {
    const loading = new Promise((resolve, reject) => {
      const script = document.createElement("script");
      script.src = `${SETTINGS.files}/${path}`;
      script.onload = resolve;
      script.onerror = () => reject(new MissingFile(path));
      document.head.append(script);
    });
    scripts.set(path, loading);
  }
  return scripts.get(path);
}

async function loadPart(name) {
  await loadScript(`data/${name}.js`);
  return parts.get(name);
}

const indexBy = (rows, column) => new Map(rows.map((row) => [row[column], row]));
const pluck = (rows, column) => rows.map((row) => row[column]);
const total = (rows, column) => rows.reduce((sum, row) => sum + (row[column] ?? 0), 0);
const greatest = (values) => values.reduce((most, value) => Math.max(most, value ?? 0), 0);

function groupBy(rows, keyOf) {
  const groups = new Map();
  for (const row of rows) {
    const key = keyOf(row);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(row);
  }
  return groups;
}
