// The chosen plan's figures, drivers, changes of one unit and risks.

const figureTitle = (figure) => capital(study.figure_names[figure]);
const FIGURE_COLUMNS = study.figures.map((figure) => ({
  key: figure, title: figure === "downtime" ? DOWNTIME_TITLE : figureTitle(figure), format: (value) => figureText(figure, value),
}));
const planTitle = (plan) => plan.plan + (plan.marks.length && plan !== today ? ` (${plan.marks.join(", ")})` : "");
const inBrief = (plan) => study.figures
  .map((figure) => `${study.figure_names[figure]} ${figureText(figure, plan[figure])}${figure === "downtime" ? ` ${study.unit}` : ""}`).join(", ");

function showFigures(plan) {
  const captions = {
    investment: OUTLAY === "purchase" ? "owned or not" : `at the outset, in ${study.resources.length ? "stock and resources" : "stock"}`,
    purchase: "new money", worst_base_availability: "availability", fill_rate: "of demands met at once",
  };
  const between = (figure) => `95%: ${figureText(figure, lowEnd(plan, figure))} to ${figureText(figure, highEnd(plan, figure))}`;
  fill("plan-name", plan.plan);
  fill("figures", study.figures.map((figure) => el("div", {}, el("dt", {}, figureTitle(figure)), el("dd", {},
    el("b", { id: `figure-${figure}`, "data-value": plan[figure], title: fixed(plan[figure], 6) }, figureText(figure, plan[figure])),
    figure === "downtime" && el("small", {}, ` ${study.unit}`),
    el("small", {}, captions[figure] ?? between(figure))))));
  const gap = (figure) => `${figure} ${signed(plan[figure] - today[figure])}`;
  fill("against-current", today && plan !== today && `Against the current plan: ${["cost", OUTLAY, "downtime"].map(gap).join(", ")} ${study.unit}.`);
  fill("nav-plan", el("b", {}, plan.plan), ` · cost ${amount(plan.cost)} · ${OUTLAY} ${amount(plan[OUTLAY])}`);
}

const largestFirst = (rows) => rows.filter((row) => Math.abs(row[1]) > 1e-9).sort((a, b) => b[1] - a[1]);

// Rows of [label, money] that add up to the plan's cost, as in analysis/costs.py.
function costKinds(plan) {
  const charge = study.capital_charge, resources = sum(plan.resources.map((row) => (row.installed ? 0 : row.cost)));
  return largestFirst([
    ...study.running_kinds.map((kind) => [capital(kind), plan[kind]]),
    ["Capital: stock", charge * (plan.purchase - resources)], ["Capital: resources", charge * resources],
    ["Saved by spare owned stock", -charge * plan.drawdown],
  ]);
}

function showDrivers(plan) {
  const byPart = (rows) => largestFirst(rows.map(([part, value]) => [partLabel(part), value]));
  const byPlace = (names, values) => largestFirst(names.map((name, at) => [name, values[at]]));
  const parts = byPart(plan.downtime_by_part);
  fill("downtime-by-part", bars(parts, plan.downtime));
  fill("cost-by-part", bars(byPart(plan.cost_by_part), plan.cost, { rest: plan.resources.length ? "Others, and resources" : "All others" }));
  fill("downtime-by-base", bars(byPlace(study.bases, plan.downtime_by_base), plan.downtime));
  fill("downtime-by-equipment", bars(byPlace(study.equipment.map(partLabel), plan.downtime_by_equipment), plan.downtime));
  fill("cost-by-kind", bars(costKinds(plan), plan.cost));
  const five = parts.length > 5 ? `, and the first five parts together ${share(sum(parts.slice(0, 5).map((row) => row[1])), plan.downtime)}` : "";
  fill("drivers-summary", parts.length
    ? ["Part ", el("b", { class: "typed" }, parts[0][0]), ` causes ${share(parts[0][1], plan.downtime)} of the downtime${five}.`]
    : "This plan had no downtime in any scenario.");
}

function notExamined(plan) {
  const away = (other) => Math.abs(other.cost - plan.cost);
  const near = front.filter((other) => other.examined).reduce((best, other) => (away(other) < away(best) ? other : best));
  return el("p", { class: "notice" }, "This takes many simulations, so it was worked out for some plans only. Go to the nearest, ",
    el("button", { click: () => choose(near) }, planTitle(near)), ", or run ", el("code", {}, `sparefront explain RESULTS --plan ${plan.plan}`), ".");
}

function showChanges(plan) {
  if (!plan.examined) return fill("changes-body", notExamined(plan));
  const { changes, tried, possible } = plan.examined;
  const rows = (step) => changes.filter((row) => row.step === step && (step < 0 || row.downtime_change < -1e-9))
    .map((row) => ({ ...row, ...partCells(row.part) }));
  const list = (step) => table([
    ...PART_COLUMNS, { key: "site", title: "Site" },
    { key: "downtime_change", title: DOWNTIME_TITLE, format: signed },
    { key: "cost_change", title: "Cost", format: signed }, { key: "investment_change", title: "Investment", format: signed },
    { key: "target", title: "Target", format: (target) => `${target - step} → ${target}` }, { key: "rank", title: "Rank", format: whole },
  ], { pageSize: 6 }).show(rows(step));
  const largest = rows(1).sort((a, b) => a.downtime_change - b.downtime_change)[0];
  const portion = (change, total) => `${amount((100 * Math.abs(change)) / total)}%`;
  fill("changes-body",
    el("p", {}, largest
      ? ["The largest gain found is from one more unit of ", el("b", { class: "typed" }, largest.part), ` at ${largest.site}: `,
        `${portion(largest.downtime_change, plan.downtime)} less downtime, for a change in cost of ${signed(largest.cost_change)}`,
        plan.cost > 0 ? ` (${portion(largest.cost_change, plan.cost)}).` : "."]
      : "No single unit that was tried would cut the downtime."),
    largest && card(["One more ", el("small", {}, "most downtime removed for the cost first")], list(1)),
    rows(-1).length > 0 && card(["One fewer ", el("small", {}, "most cost saved for the downtime first")], list(-1)),
    note("Each row is the plan simulated again with that one change, so rows do not add up. ",
      tried < possible ? `They are the best of the ${whole(tried)} most promising changes, out of ${whole(possible)}. ` : "",
      "A unit that seems to do nothing may guard against failures too rare to be seen in the scenarios."));
}

function showRisk(plan) {
  if (!plan.examined) return fill("risk-body", notExamined(plan));
  const { bad_year: bad, periods, other_rates } = plan.examined, chart = el("div", { class: "chart" });
  const cases = [
    { ...plan, case: "As given, on average" }, { ...bad, case: capital(study.bad_case) },
    ...other_rates.map((row) => ({ ...row, case: `Failure rates × ${row.failure_scale}` })),
  ];
  const columns = [{ key: "case", title: "Case" }, ...FIGURE_COLUMNS.filter(({ key }) => ["cost", "downtime", "availability", "fill_rate"].includes(key))];
  fill("risk-body",
    el("p", {}, `Downtime averages ${amount(plan.downtime)} ${study.unit}. Nine times in ten it is at most ${amount(bad.downtime)}.`,
      bad.downtime < plan.downtime && " The average is higher because it comes from rare, long waits."),
    el("div", { class: "columns" },
      card("Bad luck, and other failure rates", table(columns).show(cases), note(`The investment is ${amount(plan.investment)} in every case.`)),
      card("Over the horizon", chart, note("The mean in each tenth. A steady slope means that the fleet has not settled since its shelves were full."))));
  drawHorizon(chart, periods);
}
