// Shows the page that the address names, such as #/transformer/T1.
"use strict";

// Each page's function, and its place in the navigation.
const PAGES = new Map([
  ["fleet", [fleetPage, "fleet"]],
  ["sampling", [samplingPage, "sampling"]],
  ["transformers", [transformersPage, "transformers"]],
  ["transformer", [transformerPage, "transformers"]],
  ["plan", [planPage, "plan"]],
  ["grid", [gridPage, "grid"]],
  ["breaker", [breakerPage, "grid"]],
  ["lines", [linesPage, "lines"]],
  ["line", [linePage, "lines"]],
  ["backtest", [backtestPage, "backtest"]],
  ["data", [dataPage, "data"]],
]);
const STALE_AFTER_DAYS = 2;
const main = document.querySelector("main");
let newestVisit = 0;

/** An asset that only the network names is ranked, but has no scores of its own. */
function notFound({ priorities }, kind, id) {
  const ranked = priorities.find((asset) => asset.kind === kind && asset.asset_id === id);
  return [
    heading(id, provenanceMark(ranked?.provenance)),
    rankedAdvice(ranked),
    empty(ranked ? "common.unregistered" : "common.not_found"),
  ];
}

function readAddress() {
  const [, name, id = ""] = location.hash.split("/");
  try {
    return [PAGES.get(name) ?? PAGES.get("fleet"), decodeURIComponent(id)];
  } catch {
    return [PAGES.get("fleet"), ""];
  }
}

async function showPage() {
  const visit = ++newestVisit;
  const [[page, section], id] = readAddress();
  main.setAttribute("aria-busy", "true");
  try {
    const fleet = await loadPart("fleet");
    const content = await (fleet.run.length || page === dataPage ? page : unscoredPage)(fleet, id);
    if (visit !== newestVisit) return;
    showFrame(fleet, section);
    discardCharts(main);
    main.replaceChildren(...present(content));
    showTitle();
    scrollTo(0, history.state?.scrolled ?? 0);
    await drawCharts(main);
  } catch (error) {
    // Never leave one asset's figures under another's address.
    main.replaceChildren(empty(error instanceof MissingFile ? "common.replaced" : "common.broken"));
    if (!(error instanceof MissingFile)) throw error;
  } finally {
    if (visit === newestVisit) main.setAttribute("aria-busy", "false");
  }
}

function unscoredPage() {
  return [heading(say("common.unscored")), empty("common.how_to_score")];
}

/** In the tab, and at the foot of each printed sheet, which may get parted from the first. */
function showTitle() {
  const names = ["h1", ".heading .provenance", "#as-of"].map(
    (selector) => document.querySelector(selector)?.textContent,
  );
  document.title = `${names[0]} · gridhealth`;
  const running = CSS.escape(names.filter(Boolean).join(" · "));
  document.documentElement.style.setProperty("--running-title", `"${running}"`);
}

function showFrame(fleet, section) {
  const [run] = fleet.run;
  for (const link of document.querySelectorAll("nav a")) {
    link.setAttribute("aria-current", link.dataset.page === section ? "page" : "false");
  }
  document.getElementById("as-of").textContent = run
    ? say("common.as_of", { day: format.day(run.as_of) })
    : "";
  document.getElementById("notices").replaceChildren(...present(notices(fleet)));
  document.querySelector("footer").textContent = present([
    say("common.written", { time: format.minute(SETTINGS.written_at), zone: SETTINGS.timezone }),
    run && say("common.scored", { time: format.minute(run.scored_at), version: run.version }),
    say("common.caveat"),
  ]).join(" ");
}

/** What a reader must know before trusting any page. */
function notices({ run: [run], provenance, sources, alerts, transformers }) {
  const notice = (kind, ...children) => html("p", { class: `notice ${kind}` }, children);
  const aboutData = (key, count) =>
    count > 0 && notice("warning", html("a", { href: "#/data" }, say(key, { count })));
  const samples = provenance.filter((row) => row.provenance !== "own");
  const counts = samples.map((row) =>
    say(`notices.${row.provenance}`, { count: format.whole(row.assets) }),
  );
  const troubled = sources.filter((source) => source.state !== "fresh").length;
  // By the reader's clock: a report that is no longer being written must not pass for today's.
  const daysOld = run && Math.floor((Date.now() - instantOf(run.as_of)) / DAY_MS);
  return [
    samples.length > 0 && notice("samples", say("notices.samples", { counts: counts.join(", ") })),
    daysOld > STALE_AFTER_DAYS &&
      notice("warning", say("notices.old", { days: format.whole(daysOld) })),
    run?.is_outdated && notice("warning", say("notices.outdated")),
    !hasVerdicts(transformers) && notice("warning", say("notices.no_verdicts")),
    aboutData("notices.sources", troubled),
    aboutData("notices.alerts", alerts.length),
  ];
}

history.scrollRestoration = "manual";
addEventListener("click", () => history.replaceState({ scrolled: scrollY }, ""), true);
addEventListener("hashchange", showPage);
showPage();
