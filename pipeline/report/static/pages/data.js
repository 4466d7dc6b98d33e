// The data behind the scores: how fresh each source is, and what was rejected.
"use strict";

async function dataPage({ sources, alerts }) {
  const { batches, rejections } = await loadPart("data");
  const count = (state) => sources.filter((source) => source.state === state).length;
  const docs = html("a", { href: `${SETTINGS.files}/data_docs/index.html` }, say("data.open_docs"));
  return [
    heading(say("nav.data"), null, say("data.lead")),
    tiles(
      tile(say("alerts.title"), alerts.length, null, alerts.length > 0 && "danger"),
      tile(say("data.fresh"), `${count("fresh")}/${sources.length}`),
      tile(say("data.stale"), count("stale"), null, count("stale") > 0 && "danger"),
      tile(say("data.failed"), count("failed"), null, count("failed") > 0 && "danger"),
      tile(say("data.rejected"), format.whole(total(rejections, "rejected"))),
      tile("Great Expectations", docs, say("data.docs")),
    ),
    cards(
      card("alerts", 12, alerts.length ? alertTable(alerts) : empty("alerts.none")),
      card("sources", 12, sources.length ? sourceTable(sources) : empty("sources.none")),
      card(
        "rejections",
        12,
        rejections.length ? rejectionTable(rejections) : empty("rejections.none"),
      ),
      card("batches", 12, batches.length ? batchTable(batches) : empty("batches.none")),
    ),
  ];
}

const stateMark = (state) => status(toneOf(state), label("states", state));
const timeColumn = (key) => column(key, { kind: "tight", show: (row) => format.minute(row[key]) });

function alertTable(alerts) {
  const columns = [
    column("alert_id", { as: format.text }),
    column("source", { show: (row) => [format.text(row.source), aside(row.dataset)] }),
    column("asset_id", { kind: "tight" }),
    timeColumn("raised_at"),
    column("reason", {
      kind: "prose",
      show: (row) => [row.is_held && [status("serious", say("alerts.held")), " "], reason(row)],
    }),
  ];
  return table("alerts", alerts, columns);
}

function sourceTable(sources) {
  const columns = [
    column("source", { show: (row) => [row.source, row.error && aside(reason(row, "error"))] }),
    column("dataset"),
    column("state", { value: (row) => -urgencyOf(row.state), show: (row) => stateMark(row.state) }),
    timeColumn("last_success_at"),
    timeColumn("last_new_rows_at"),
  ];
  return table("sources", sources, columns, { first: 20 });
}

function rejectionTable(rejections) {
  const columns = [
    column("rejected", { as: format.whole }),
    column("dataset"),
    column("kind", { kind: "tight", show: (row) => label("rejections", row.kind) }),
    column("example", {
      kind: "prose",
      value: (row) => row.reason,
      show: (row) => [
        reason(row),
        aside(say("rejections.place", { file: row.file, row: row.source_row })),
      ],
    }),
  ];
  return table("rejections", rejections, columns);
}

function batchTable(batches) {
  const counts = ["rows_read", "rows_loaded", "rows_unchanged", "rows_rejected"];
  const columns = [
    column("batch_id", { as: format.text }),
    column("origin", { show: (row) => [row.origin, row.error && aside(reason(row, "error"))] }),
    column("dataset"),
    column("state", {
      value: (row) => -urgencyOf(row.status),
      show: (row) => stateMark(row.status),
    }),
    timeColumn("loaded_at"),
    ...counts.map((key) => column(key, { as: format.whole })),
  ];
  return table("batches", batches, columns, {
    search: (row) => [row.origin, row.dataset, row.source],
  });
}
