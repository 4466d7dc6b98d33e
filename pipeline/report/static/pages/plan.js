// Where the money should go: the jobs, the risks behind them, spares and replacements.
"use strict";

async function planPage(fleet) {
  const { summary, jobs, waiting, budgets, replacements, spares, supply } = await loadPart("plan");
  return [
    heading(say("nav.plan"), null, say("plan.lead")),
    summary.map(placeholderNotes),
    summary.map(planTiles),
    cards(
      card("jobs", 12, jobs.length ? jobTable(jobs) : empty("jobs.none")),
      waiting.length > 0 && card("waiting", 12, waitingTable(waiting)),
      budgets.length > 1 && card("budgets", 12, budgetTable(budgets)),
      card("spending", 6, jobs.length ? spendingChart(jobs, summary[0]) : empty("jobs.none")),
      card("stakes", 6, stakesChart(withAdvice(fleet))),
      card("supply", 12, supply.length ? supplyTable(supply) : empty("supply.none")),
      card("spares", 6, spares.length ? sparesTable(spares) : empty("spares.none")),
      card("replacements", 6, replacementCharts(replacements)),
    ),
  ];
}

function placeholderNotes({ placeholder_share: share, is_lost_load_placeholder: lostLoad }) {
  return [
    share > 0 && note(status("serious", say("plan.placeholders", { share: format.share(share) }))),
    lostLoad && note(say("plan.lost_load")),
  ];
}

function planTiles(plan) {
  const versus = (money) => say("plan.versus", { money: format.shortMoney(money) });
  return tiles(
    tile(
      say("plan.jobs", { year: plan.last_year }),
      format.whole(plan.jobs),
      plan.status === "optimal"
        ? say("plan.best")
        : say("plan.gap", { gap: format.chance(plan.gap) }),
    ),
    tile(say("plan.cost"), format.shortMoney(plan.cost), versus(plan.greedy_cost)),
    tile(
      say("plan.risk_removed"),
      format.shortMoney(plan.total_risk_removed),
      versus(plan.greedy_risk_removed),
    ),
    tile(
      say("plan.waiting"),
      format.whole(plan.jobs_waiting),
      plan.annual_budget == null
        ? say("plan.no_budget")
        : say("plan.yearly_budget", { money: format.shortMoney(plan.annual_budget) }),
      plan.jobs_waiting > 0 && "danger",
    ),
  );
}

function jobTable(jobs) {
  const filters = {
    year: (job) => String(job.year),
    remedy: (job) => translated(job, "remedy"),
    need: (job) => label("needs", job.need),
  };
  const columns = [
    assetColumn(),
    column("year"),
    remedyColumn(),
    needColumn(),
    column("cost", { as: format.money }),
    barColumn("risk_removed", jobs, format.money),
  ];
  return table("jobs", jobs, columns, { search: (job) => [job.asset_id, job.substation], filters });
}

const needColumn = () =>
  column("need", {
    show: (job) => [
      label("needs", job.need),
      job.late_reason && aside(label("late", job.late_reason)),
      job.is_over_budget && aside(say("jobs.over_budget")),
    ],
  });

function waitingTable(jobs) {
  const cost = column("cost", { as: format.money });
  return table("waiting", jobs, [assetColumn(), remedyColumn(), needColumn(), cost]);
}

function budgetTable(budgets) {
  const limit = ({ annual_budget: money }) =>
    money == null ? say("budgets.no_limit") : format.money(money);
  return table("budgets", budgets, [
    column("annual_budget", { show: limit }),
    column("cost", { as: format.money }),
    column("jobs_late", { as: format.whole }),
    barColumn("risk_left", budgets, format.money),
  ]);
}

const yearAxis = (rows) => ({ tickformat: "d", dtick: Math.ceil(rows.length / 6) });

/** Bars of money by year, under the budget if there is one. */
function moneyChart(rows, traces, budget, options) {
  const limit =
    budget != null &&
    guide(
      pluck(rows, "year"),
      rows.map(() => budget),
      say("plan.budget"),
    );
  const y = evenAxis([budget, ...traces.flatMap((trace) => trace.y)], format.shortMoney);
  return chart([...traces, limit], { showlegend: true, x: yearAxis(rows), y, ...options });
}

function spendingChart(jobs, { first_year: first, last_year: last, annual_budget: budget }) {
  const byYear = groupBy(jobs, (job) => job.year);
  const rows = Array.from({ length: last - first + 1 }, (_, place) => ({
    year: first + place,
    cost: total(byYear.get(first + place) ?? [], "cost"),
  }));
  const traces = [bars(rows, "year", "cost", say("columns.cost"), format.money)];
  return moneyChart(rows, traces, budget, { height: 400 });
}

function stakesChart(priorities) {
  // A breaker's probability is per command, not per year, so it has no place on this axis.
  const assets = priorities.filter((asset) => asset.kind !== "breaker");
  const rows = assets
    .filter((asset) => asset.probability > 0 && asset.yearly_expected_loss > 0)
    .map((asset) => ({ ...asset, consequence: asset.yearly_expected_loss / asset.probability }));
  if (!rows.length) return empty("common.no_assets");
  const traces = pointsByTone(rows, {
    toneOfRow: (asset) => toneIn(asset, "action"),
    x: "consequence",
    y: "probability",
    link: (asset) => address(asset.kind, asset.asset_id),
    describe: (asset) => [
      nameWithProvenance(asset.asset_id, asset.provenance),
      `${label("kinds", asset.kind)}: ${translated(asset, "action")}`,
      `${format.chance(asset.probability)} × ${format.money(asset.consequence)}`,
    ],
  });
  return [
    toneLegend("action_tones", traces),
    chart(traces, {
      height: 380,
      showlegend: false,
      x: logAxis(say("stakes.x"), pluck(rows, "consequence"), format.shortMoney),
      y: logAxis(say("stakes.y"), pluck(rows, "probability"), format.chance),
    }),
    leftOut("stakes.left_out", assets, rows),
  ];
}

function supplyTable(supply) {
  const columns = [
    assetColumn(),
    column("unserved_mva", { as: format.tenths }),
    column("outage_hours", { as: format.whole }),
    column("unserved_mwh", { as: format.whole }),
    column("basis", { show: (row) => label("bases", row.basis) }),
    barColumn("yearly_cost", supply, format.money),
  ];
  return table("supply", supply, columns, {
    first: 6,
    search: (row) => [row.asset_id, row.substation],
  });
}

function sparesTable(spares) {
  const columns = [
    column("spare_group", { show: (row) => assetLink(null, row.spare_group, row.provenance) }),
    ...["transformers", "spares_held", "spares_needed"].map((key) =>
      column(key, { as: format.whole }),
    ),
    column("chance_of_running_out", { as: format.chance }),
  ];
  const [{ confidence, lead_time_months: months }] = spares;
  return [
    table("spares", spares, columns),
    note(say("spares.note", { confidence: format.share(confidence), months })),
  ];
}

function replacementCharts(rows) {
  if (!rows.length) return empty("common.no_transformers");
  const barsOf = (key, as, look) => bars(rows, "year", key, say(`replacements.${key}`), as, look);
  const counts = present([
    barsOf("units_planned", format.whole),
    total(rows, "units_deferred") > 0 && barsOf("units_deferred", format.whole, "hatched"),
  ]);
  const money = [barsOf("cost", format.money), barsOf("stranded_value", format.money, "hatched")];
  const margin = { l: 72, r: 8, t: 8, b: 8 };
  const y = evenAxis(counts.flatMap((trace) => trace.y));
  return [
    chart(counts, { height: 190, showlegend: true, margin, x: yearAxis(rows), y }),
    moneyChart(rows, money, rows[0].budget, { height: 220, margin }),
  ];
}
