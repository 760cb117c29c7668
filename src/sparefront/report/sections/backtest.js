// The promised and the realised front in one chart, and the parts behind the chosen plan's difference.

const outcomeOf = new Map(data.plans.map((row) => [row.plan, row]));
const demandOf = new Map(data.parts.map((row) => [row.part, row]));
const outcome = (plan) => outcomeOf.get(plan.plan);
const KINDS = { promised: "var(--blue)", realised: "var(--green)" };
const difference = (row) => row.realised_down_days - row.promised_down_days;

function drawBacktest(chosen) {
  const host = byId("backtest-chart"), narrow = host.clientWidth < 500;
  const values = (...keys) => keys.flatMap((key) => data.plans.map((row) => row[key]));
  const across = axis(`Investment (${study.money})`, values("investment"), { log: true, count: narrow ? 4 : 7 });
  const up = axis("Down days", values("promised_down_days", "realised_down_days"), { log: true });
  const frame = plot(host, across, up, narrow ? 300 : 360), { svg, x, y, left, bottom } = frame;
  const at = (plan, kind) => [x(outcome(plan).investment), y(outcome(plan)[`${kind}_down_days`])];
  const dot = (plan, kind, r, look) => shape("circle", { cx: at(plan, kind)[0], cy: at(plan, kind)[1], r, ...look });
  const link = (plan, kind) => shape("path", { class: kind, d: `M${at(plan, "promised")}L${at(plan, "realised")}` });
  const sorted = front.toSorted((a, b) => outcome(a).investment - outcome(b).investment);
  const curves = Object.keys(KINDS).map((kind) => sorted.map((plan) => at(plan, kind)));

  Object.entries(KINDS).forEach(([kind, colour], number) => {
    const style = `stroke:${colour};stroke-width:2;stroke-dasharray:${kind === "promised" ? "6 3" : "none"}`, line = bottom - 34 + 18 * number;
    build(svg, {}, [
      shape("polyline", { class: `curve ${kind}`, style, points: pointList(curves[number]) }),
      front.length <= 40 && front.map((plan) => dot(plan, kind, 2.5, { fill: colour })),
      today && shape("path", { class: `current-${kind}`, fill: colour, d: `M${at(today, kind)}m0,-7l7,7l-7,7l-7,-7z` }),
      shape("line", { style, x1: left + 12, x2: left + 40, y1: line, y2: line }),
      shape("text", { class: "label", x: left + 46, y: line + 4 }, kind),
    ]);
  });
  build(svg, {}, [
    today && [link(today, "leader"), ...labels(frame, [[at(today, "realised"), "current"]], curves.flatMap(along))],
    outcome(chosen) && [link(chosen, "selected-whisker"), ...Object.keys(KINDS).map((kind) => dot(chosen, kind, 5.5, { class: "selected" }))],
  ]);
  svg.style.cursor = "pointer";
  svg.addEventListener("click", (event) => {
    const box = svg.getBoundingClientRect();
    const away = (plan) => Math.min(...Object.keys(KINDS).map((kind) => (
      Math.hypot(at(plan, kind)[0] - event.clientX + box.left, at(plan, kind)[1] - event.clientY + box.top))));
    choose(plans.filter(outcome).reduce((best, plan) => (away(plan) < away(best) ? plan : best)));
  });
}

function showFigures(plan) {
  const own = outcome(plan), cell = (tag, text) => el(tag, { class: "number" }, text);
  const line = (title, figure, format) => el("tr", {}, el("td", { class: "short" }, title),
    Object.keys(KINDS).map((kind) => cell("td", own[`${kind}_${figure}`] === null ? "" : format(own[`${kind}_${figure}`]))));
  fill("backtest-figures",
    el("table", {}, el("thead", {}, el("tr", {}, el("th"), cell("th", "Promised"), cell("th", "Realised"))),
      el("tbody", {}, line("Down days", "down_days", amount), line("Fill rate", "fill_rate", percent))),
    el("p", { class: "note", style: "margin-top:10px" }, `Its investment is ${amount(own.investment)}.`,
      own.promised_down_days > 0 && ` It would have had ${digits(own.realised_down_days / own.promised_down_days, 2)} times the down days that it promised.`));
}

const partsTable = table([
  ...PART_COLUMNS,
  { key: "difference", title: "Difference in down days", format: signed },
  { key: "promised_down_days", title: "Promised", format: amount },
  { key: "realised_down_days", title: "Realised", format: amount },
  { key: "stock", title: "Stock", format: whole },
  { key: "expected_demands", title: "Demands expected", format: amount },
  { key: "realised_demands", title: "Demands that came", format: whole },
  { key: "largest_lot_before", title: "Largest lot before", format: whole },
  { key: "largest_lot_after", title: "Largest lot after", format: whole },
], { pageSize: 10 });

function showParts(plan) {
  const rows = (data.by_plan[plan.plan] ?? []).map(([part, stock, promised_down_days, realised_down_days]) => ({
    ...demandOf.get(part), ...partCells(partNumber.get(part)), stock, promised_down_days, realised_down_days,
    difference: realised_down_days - promised_down_days,
  }));
  fill("backtest-parts", partsTable.show(rows));
  fill("backtest-rest", `The difference is ${signed(difference(outcome(plan)))} down days in all, and ${signed(sum(rows.map(difference)))} in the `
    + `${counted(rows.length, "part")} listed. Down days go to the part that the machine waits for, whichever part inside it failed.`);
}

onPlan((plan) => {
  drawBacktest(plan);
  fill("backtest-plan", `Plan ${plan.plan}`);
  byId("backtest-parts").parentNode.hidden = !outcome(plan);
  if (outcome(plan)) [showFigures, showParts].forEach((show) => show(plan));
  else fill("backtest-figures", note("It was not replayed: only the plans of the front of cost and downtime were, and the current plan."));
});
