// The sampling crew's list, by substation, with blanks to fill in on paper.
"use strict";

async function samplingPage({ transformers, run: [run] }, chosen) {
  const days =
    SETTINGS.sampling_days.find((option) => option === Number(chosen)) ?? SETTINGS.sampling_days[0];
  const until = new Date(+instantOf(run.as_of) + days * DAY_MS).toISOString().slice(0, 10);
  const due = (await loadPart("sampling")).due.filter((test) => test.due_on <= until);
  const known = indexBy(transformers, "transformer_id");
  const visits = [...groupBy(due, (test) => test.transformer_id)]
    .map(([id, tests]) => ({ ...known.get(id), tests, due_on: tests[0].due_on }))
    .filter(({ tests }) => tests.some(isWorthATrip))
    .sort((a, b) => compare(a.substation, b.substation) || a.priority - b.priority);
  const option = (value) =>
    html("option", { value, selected: value === days }, say("sampling.within", { days: value }));
  const onchange = ({ target }) => (location.hash = address("sampling", target.value));
  return [
    heading(say("nav.sampling"), null, say("sampling.until", { day: format.day(until) })),
    cards(
      card(
        "sampling",
        12,
        html(
          "div",
          { class: "controls on-screen" },
          html(
            "select",
            { "aria-label": say("columns.due_on"), onchange },
            SETTINGS.sampling_days.map(option),
          ),
          html("button", { onclick: () => print() }, say("sampling.print")),
        ),
        visits.length
          ? visitTable(visits, run.as_of)
          : empty(hasVerdicts(transformers) ? "sampling.none" : "notices.no_verdicts"),
      ),
    ),
  ];
}

/** A special test that was never done is always due, and waits for the next visit. */
const isWorthATrip = (test) => test.last_tested_on != null || test.technique === "dissolved_gas";

function visitTable(visits, asOf) {
  const blank = (key) => column(key, { kind: "blank", show: () => null });
  const columns = [
    column("transformer_id", { kind: "tight", show: transformerLink }),
    column("substation", { kind: "tight" }),
    markColumn("verdict"),
    dueColumn(asOf),
    column("tests", {
      kind: "prose",
      value: (visit) => visit.tests.length,
      show: ({ tests }) => tests.map(techniqueName).join(", "),
    }),
    ...["sampled", "oil_temperature", "syringe"].map(blank),
  ];
  return table("sampling", visits, columns, {
    first: 20,
    printsAll: true,
    search: (visit) => [visit.transformer_id, visit.substation],
    filters: {
      substation: (visit) => format.text(visit.substation),
      verdict: (visit) => translated(visit, "verdict"),
    },
  });
}

const techniqueName = (test) => label("nodes", test.technique);
