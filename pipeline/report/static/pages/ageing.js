// A transformer over time: its temperatures, and its paper's ageing.
"use strict";

const NORMAL_HOURS_A_DAY = 24;

function thermalCards(days, asOf) {
  if (!days.length) return card("temperatures", 12, empty("temperatures.none"));
  const x = datesUntil(days[0].day, asOf, { tickformat: "%d %b<br>%Y", nticks: 7 });
  return [
    card("temperatures", 6, temperatureChart(days, x)),
    card("ageing", 6, ageingChart(days, x)),
  ];
}

/** An empty row after each break in the days, so that no line is drawn across it. */
function withGaps(days) {
  return days.flatMap((row, place) => {
    const next = days[place + 1];
    return next && instantOf(next.day) - instantOf(row.day) > DAY_MS
      ? [row, { day: row.day }]
      : row;
  });
}

function temperatureChart(days, x) {
  const rows = withGaps(days);
  const describe = (row) => [
    format.day(row.day),
    `${say("temperatures.max_hot_spot_c")}: ${format.tenths(row.max_hot_spot_c)} °C`,
    `${say("temperatures.max_top_oil_c")}: ${format.tenths(row.max_top_oil_c)} °C`,
    `${say("temperatures.load")}: ${format.score(row.max_load_pu)} pu`,
  ];
  const line = (place, key) =>
    series(
      place,
      say(`temperatures.${key}`),
      pluck(rows, "day"),
      pluck(rows, key),
      hover(rows, describe),
    );
  const hot = days.filter((row) => row.hours_over_hot_spot_limit > 0);
  const overLimit = hot.length > 0 && {
    mode: "markers",
    name: say("temperatures.over_limit"),
    x: pluck(hot, "day"),
    y: pluck(hot, "max_hot_spot_c"),
    marker: { symbol: "triangle-up", size: 9, color: colour("danger") },
    hoverinfo: "skip",
  };
  const { assumed, ambient_source: ambient } = days.at(-1);
  return [
    chart([line(0, "max_hot_spot_c"), line(2, "max_top_oil_c"), overLimit], {
      height: 250,
      x,
      y: { title: "°C" },
    }),
    assumed && note(say("temperatures.assumed", { values: assumed })),
    ["climate", "mixed"].includes(ambient) && note(say("temperatures.climate")),
  ];
}

function ageingChart(days, x) {
  const rows = withGaps(days);
  const lost = pluck(rows, "life_lost_hours");
  const describe = (row) => [
    format.day(row.day),
    `${format.amount(row.life_lost_hours)} h`,
    say("ageing.covered", { share: format.share(row.coverage) }),
  ];
  const daily = series(0, say("ageing.lost"), pluck(rows, "day"), lost, hover(rows, describe));
  // Ageing doubles with every 6 K or so, and so spans orders of magnitude.
  const y = logAxis(say("ageing.y"), [NORMAL_HOURS_A_DAY, ...lost.filter(Boolean)], format.amount);
  const normal = guide(
    x.range,
    [NORMAL_HOURS_A_DAY, NORMAL_HOURS_A_DAY],
    say("ageing.normal"),
    "serious",
  );
  const summary = say("ageing.summary", {
    lost: format.tenths(total(days, "life_lost_hours")),
    hours: format.whole(NORMAL_HOURS_A_DAY * total(days, "coverage")),
  });
  return [
    chart([daily, normal], { height: 250, x, y }),
    total(days, "coverage") > 0 && note(summary),
  ];
}
