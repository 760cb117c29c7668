// The history as bars with the estimate across them, for all parts and in the view of one.

const DAYS_A_YEAR = 365, DAY = 86_400_000;
const rows = data.demand.part.map((part, row) => ({
  ...Object.fromEntries(Object.entries(data.demand).map(([key, values]) => [key, values[row]])),
  ...partCells(partNumber.get(part)),
}));
const rowOf = new Map(rows.map((row) => [row.part, row]));
const isoDate = (day) => new Date(day * DAY).toISOString().slice(0, 10);
const [firstDay, endDay] = [data.starts[0], data.ends.at(-1)];
const barDays = sum(data.ends.map((end, bar) => end - data.starts[bar])) / data.starts.length;
const barName = { 1: "a day", 7: "a week", 30: "a month", 31: "a month", 91: "a quarter", 365: "a year" }[Math.round(barDays)]
  ?? `in ${whole(barDays)} days`;

// Ticks at the first days of years, or of months in a short history. `plot` drops those that would overlap.
function timeAxis() {
  const byYears = endDay - firstDay > 3 * DAYS_A_YEAR, from = new Date(firstDay * DAY), ticks = [];
  for (let month = 0, day = -Infinity; day < endDay; month += byYears ? 12 : 1) {
    day = Date.UTC(from.getUTCFullYear(), month) / DAY;
    if (day >= firstDay && day < endDay) ticks.push(day);
  }
  return { ...scaleOver(firstDay, endDay, (day) => day, ticks), title: "Date", text: (day) => isoDate(day).slice(0, byYears ? 4 : 7) };
}

// `heights` are [bar, value] pairs, and `yearly` is the estimate.
function drawHistory(host, title, heights, yearly) {
  const estimate = (yearly * barDays) / DAYS_A_YEAR;
  const up = axis(`${title} ${barName}`, [0, estimate, ...heights.map((pair) => pair[1])], { count: 4 });
  const { svg, x, y, top, bottom } = plot(host, timeAxis(), up, 220);
  const keptBack = data.backtest_from ?? Infinity;
  const drawBar = ([bar, value]) => {
    const [start, end] = [data.starts[bar], data.ends[bar]];
    return shape("rect", {
      x: x(start), y: y(value), width: Math.max(0.85 * (x(end) - x(start)), 1), height: y(0) - y(value),
      fill: end > keptBack ? "var(--green)" : "var(--blue)", "data-value": value,
    }, shape("title", {}, `${isoDate(start)} to ${isoDate(end - 1)}: ${whole(value)}`));
  };
  build(svg, {}, [
    heights.map(drawBar),
    shape("line", { x1: x(firstDay), x2: x(endDay), y1: y(estimate), y2: y(estimate), stroke: "var(--orange)", "stroke-width": 2 }),
    data.backtest_from !== null && [
      shape("line", { class: "leader", x1: x(keptBack), x2: x(keptBack), y1: top - 20, y2: bottom, "stroke-dasharray": "4 3" }),
      shape("text", { x: x(keptBack) + 5, y: 13 }, "kept back"),
    ],
  ]);
}

onDraw(() => drawHistory(byId("history-chart"), "Failures", [...data.failures.entries()], sum(rows.map((row) => row.failures_per_year))));

const columns = [
  ...PART_COLUMNS,
  { key: "failures_seen", title: "Failures seen", format: whole },
  { key: "largest_lot_seen", title: "Largest lot seen", format: whole },
  { key: "failures_per_year", title: "Failures a year", format: amount },
  { key: "rate_cv", title: "Uncertainty", format: (cv) => `${whole(100 * cv)}%` },
  { key: "units_per_failure", title: "Mean lot", format: amount },
  { key: "large_lot", title: "Large lot", format: whole },
];
fill("history-parts", table(columns, { search: "Find a part", pageSize: 10 }).show(rows));

onPart((host, part) => {
  const row = rowOf.get(study.parts[part]), flat = data.units[part], chart = el("div", { id: "history-of-part", class: "chart" });
  if (!row) return;
  const lots = row.large_lot > 1
    ? `, of ${amount(row.units_per_failure)} units on average. One lot in twenty may exceed ${whole(row.large_lot)}` : "";
  host.append(card("Its history and its estimate", chart, note(
    `The estimate, in orange, rests on ${counted(row.failures_seen, "failure")} and on parts like it: `
    + `${amount(row.failures_per_year)} failures a year, give or take ${whole(100 * row.rate_cv)}%${lots}.`)));
  const heights = Array.from({ length: flat.length / 2 }, (_, at) => flat.slice(2 * at, 2 * at + 2));
  drawHistory(chart, "Units", heights, row.failures_per_year * row.units_per_failure);
});
