// One transformer: its verdict, the findings behind it, and then the evidence.
"use strict";

const SEASONS = ["Dec-Feb", "Mar-May", "Jun-Aug", "Sep-Nov"];

async function transformerPage(fleet, id) {
  const listed = fleet.transformers.find((row) => row.transformer_id === id);
  if (!listed) return notFound(fleet, "transformer", id);
  const part = await loadPart(`transformers-${listed.part}`);
  const own = (name) => part[name].filter((row) => row.transformer_id === id);
  const [[verdict], [life = {}]] = [own("verdict"), own("life")];
  const asOf = fleet.run[0].as_of;
  const ranked = fleet.priorities.find((row) => row.kind === "transformer" && row.asset_id === id);
  return [
    heading(id, provenanceMark(listed.provenance), nameplate(listed)),
    verdict && verdictBox(verdict, asOf),
    cards(
      own("findings").length > 0 &&
        card("findings", 12, findingTable(verdict, own("findings"), asOf)),
      own("doubts").length > 0 &&
        card(
          "doubts",
          12,
          own("doubts").map((row) => note(reason(row))),
        ),
    ),
    outlookTiles(listed, life, ranked, fleet.priorities.length),
    cards(
      card("tests_due", 7, testsDueTable(id, own("tests_due"), asOf)),
      card("oil", 5, oilFacts(own("oil"))),
      gasCards(own("gases"), listed.fluid, asOf),
      thermalCards(own("thermal"), asOf),
      card(
        "ratings",
        7,
        toneIn(listed, "verdict") === "danger" &&
          note(status("danger", say("ratings.take_out"))),
        ratingTable(id, own("ratings")),
      ),
      card("outage", 5, outageFacts(own("supply"))),
    ),
    papersScores({ ...own("reliability")[0], ...listed }, life, own, asOf),
  ];
}

function nameplate(row) {
  const entries = present([
    row.substation && html("a", { href: address("grid", row.substation) }, row.substation),
    row.manufacturer,
    row.rated_mva != null && `${format.amount(row.rated_mva)} MVA`,
    row.voltage_kv != null && `${format.amount(row.voltage_kv)} kV`,
    row.cooling,
    row.fluid && label("fluids", row.fluid),
    row.age_years != null && say("transformer.age", { years: format.whole(row.age_years) }),
  ]);
  return entries.map((entry, place) => [place > 0 && " · ", entry]);
}

function verdictBox(verdict, asOf) {
  const untested = verdict.untested_modes?.split(" ").map((mode) => label("codes", mode));
  return html(
    "section",
    { class: `advice verdict ${toneIn(verdict, "verdict")}` },
    facts([
      [say("columns.verdict"), verdictMark(verdict, "verdict")],
      verdict.remedy && [say("columns.remedy"), translated(verdict, "remedy")],
      verdict.due_on && [
        say(verdict.remedy ? "columns.due_on" : "transformer.next_sample"),
        dueMark(verdict.due_on, asOf),
      ],
      verdict.mode && [say("columns.mode"), modeName(verdict)],
    ]),
    html("p", {}, reason(verdict)),
    untested && note(say("transformer.untested", { modes: untested.join(", ") })),
  );
}

function findingTable(verdict, findings, asOf) {
  const columns = [
    markColumn("verdict"),
    remedyColumn(),
    dueColumn(asOf),
    column("is_confirmed", { show: (row) => say(row.is_confirmed ? "common.yes" : "common.no") }),
    column("reason", {
      kind: "prose",
      show: (row) =>
        verdict.reason.startsWith(row.reason) ? aside(say("findings.above")) : reason(row),
    }),
  ];
  const rows = findings.toSorted((a, b) => urgencyOf(b.verdict) - urgencyOf(a.verdict));
  return table(`findings ${verdict.transformer_id}`, rows, columns);
}

function outlookTiles(listed, life, ranked, assetCount) {
  // These figures exist for any transformer, but with no evidence they are only the fleet's.
  const assumed = toneOf(listed.verdict) === "unknown" && "assumed";
  const caveat = () => assumed && aside(say("transformer.assumed"));
  const afterRemedy = (now, after, as) =>
    after != null &&
    as(after) !== as(now) &&
    html("b", {}, say("transformer.after_remedy", { value: as(after) }));
  const [low, high] = [life.remaining_life_low_years, life.remaining_life_high_years].map(
    format.whole,
  );
  return tiles(
    tile(
      say("transformer.failure"),
      format.chance(life.failure_probability_1y),
      [
        afterRemedy(
          life.failure_probability_1y,
          life.failure_probability_1y_after_remedy,
          format.chance,
        ),
        caveat(),
      ],
      assumed,
    ),
    tile(
      say("transformer.remaining"),
      years(life.remaining_life_years),
      [
        afterRemedy(life.remaining_life_years, life.remaining_life_after_remedy_years, years),
        life.remaining_life_years != null && aside(say("transformer.interval", { low, high })),
        caveat(),
      ],
      assumed,
    ),
    ranked &&
      tile(
        say("columns.yearly_expected_loss"),
        format.shortMoney(ranked.yearly_expected_loss),
        [
          say("transformer.rank", {
            place: format.whole(ranked.rank),
            of: format.whole(assetCount),
          }),
          ranked.uses_defaults && aside(say("transformer.defaults")),
        ],
        assumed,
      ),
  );
}

function years(value) {
  if (value == null) return BLANK;
  return say("common.years", { years: (value < 2 ? format.tenths : format.whole)(value) });
}

function testsDueTable(id, tests, asOf) {
  if (!tests.length) return empty("common.unknown");
  const columns = [
    column("technique", {
      show: (test) => [techniqueName(test), test.needs_outage && aside(say("common.outage"))],
    }),
    dueColumn(asOf),
    reasonColumn(),
  ];
  return table(`tests ${id}`, tests, columns, { first: 4 });
}

function oilFacts([oil]) {
  if (!oil) return empty("oil.none");
  const [low, high] = [oil.paper_water_low_pct, oil.paper_water_high_pct].map(format.tenths);
  const saturation = oil.relative_saturation_pct;
  return [
    facts([
      [say("diagnosis.sampled"), format.day(oil.observed_at)],
      [say("oil.standard"), label("standards", oil.standard)],
      [say("columns.condition"), verdictMark(oil, "condition")],
      [say("oil.saturation"), saturation == null ? BLANK : format.share(saturation / 100)],
      [say("oil.paper_water"), low === BLANK ? BLANK : `${low}–${high}%`],
    ]),
    low === BLANK && note(say("oil.needs_temperature")),
  ];
}

function ratingTable(id, ratings) {
  if (!ratings.length) return empty("ratings.none");
  const rating = (key, limit) =>
    column(key, {
      kind: "number",
      show: (row) => [format.tenths(row[key]), aside(label("limits", row[limit]))],
    });
  const columns = [
    column("season", { show: (row) => label("seasons", row.season) }),
    column("peak_mva", {
      kind: "number",
      show: ({ peak_mva: peak, normal_mva: normal }) =>
        peak > normal ? status("serious", format.tenths(peak)) : format.tenths(peak),
    }),
    rating("normal_mva", "limited_by"),
    rating("long_emergency_mva", "long_emergency_limited_by"),
    rating("short_emergency_mva", "short_emergency_limited_by"),
  ];
  const rows = ratings.toSorted((a, b) => SEASONS.indexOf(a.season) - SEASONS.indexOf(b.season));
  return [
    table(`ratings ${id}`, rows, columns),
    rows.some((row) => row.peak_mva == null) && note(say("ratings.flat")),
    rows[0].assumed && note(say("temperatures.assumed", { values: rows[0].assumed })),
  ];
}

function outageFacts([supply]) {
  if (!supply) return empty("outage.none");
  const entry = (key, as) => [say(`columns.${key}`), as(supply[key])];
  return [
    facts([
      entry("partners", format.whole),
      entry("unserved_mva", format.tenths),
      entry("outage_hours", format.whole),
      entry("unserved_mwh", format.whole),
      entry("yearly_cost", format.money),
      entry("basis", (basis) => label("bases", basis)),
    ]),
    note(reason(supply)),
  ];
}
