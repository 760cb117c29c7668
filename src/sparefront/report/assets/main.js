// Choosing a plan, by the rules of choice.py, and keeping the page in step with it.

const markedAs = (mark) => plans.find((plan) => plan.marks.includes(mark));
const limits = [...byId("limits").elements];
let chosen = plans.find((plan) => `#plan=${plan.plan}` === location.hash) ?? markedAs("balanced");
let measure = "downtime", highlight;

function choose(plan, byLimit) {
  for (const input of limits) if (input !== byLimit) input.value = "";
  if (!byLimit) say("Type a limit, or click the chart.");
  chosen = plan;
  highlight(plan);
  for (const chip of byId("marks").children) chip.setAttribute("aria-pressed", plan.marks.includes(chip.dataset.mark));
  if (plan.number < front.length) byId("slider").value = plan.number;
  byId("cheaper").disabled = plan.cost <= front[0].cost;
  byId("dearer").disabled = plan.cost >= front.at(-1).cost;
  const held = contents(plan);
  showFigures(plan);
  showDrivers(plan);
  showChanges(plan);
  showRisk(plan);
  showNetwork(plan, held);
  showLevels(plan, held);
  showStock(plan, held);
  compare();
  showSections();
}

function showSections() {
  for (const show of hooks.plan) show(chosen);
  showPart(chosen);
}

function say(text, unmet = false) {
  fill("limit-result", text);
  byId("limit-result").classList.toggle("unmet", unmet);
}

// The front, and the plans that were made for a limit on this figure.
function choices(figure) {
  if (figure === "purchase") return [...front, ...purchaseFront];
  return figure === "worst_base_availability" ? plans.filter((plan) => plan !== today) : front;
}

function applyLimit(input) {
  const figure = input.name, limit = typedLimit(figure, input.value), sign = isShare(figure) ? -1 : 1;
  if (!input.value.trim()) return say("");
  if (Number.isNaN(limit)) return say(`Type a number such as ${isShare(figure) ? "95 or 99.5" : "1,250,000, 1.25M or 0.5"}.`, true);
  const allowed = choices(figure).filter((plan) => sign * plan[figure] <= sign * limit);
  const [goal, then] = ["cost", "investment", "purchase"].includes(figure) ? ["downtime", "cost"] : ["cost", "downtime"];
  const name = figure === "worst_base_availability" ? "availability at every base" : study.figure_names[figure];
  const asked = `${name} of at ${sign > 0 ? "most" : "least"} ${isShare(figure) ? `${fixed(100 * limit, 8)}%` : fixed(limit, 8)}`;
  const [plan] = allowed.length
    ? allowed.sort((a, b) => a[goal] - b[goal] || a[then] - b[then])
    : [...choices(figure)].sort((a, b) => sign * (a[figure] - b[figure]));
  choose(plan, input);
  if (allowed.length) say(`${plan.plan} has the least ${goal} of the plans with ${asked}.`);
  else say(`No plan has ${asked}. The nearest is ${plan.plan}: ${inBrief(plan)}.`, true);
}

function compare() {
  showComparison(plans[byId("other-plan").value], chosen);
}

function drawCharts() {
  const named = plans.filter((plan) => plan.marks.length).reverse().map((plan) => [plan, plan.marks.join(", ")]);
  highlight = drawFront(byId("chart"), { curve: front, named, money: "cost", title: COST_TITLE, measure, log: byId("stretch").checked });
  highlight(chosen);
  drawMethods(byId("method-chart"));
  for (const draw of hooks.draw) draw();
}

function step(direction) {
  const next = direction > 0 ? front.find((plan) => plan.cost > chosen.cost) : front.findLast((plan) => plan.cost < chosen.cost);
  if (next) choose(next);
}

const on = (id, event, handler) => byId(id)?.addEventListener(event, handler);
on("limits", "input", (event) => applyLimit(event.target));
on("limits", "submit", (event) => event.preventDefault());
on("slider", "input", (event) => choose(front[event.target.value]));
on("cheaper", "click", () => step(-1));
on("dearer", "click", () => step(1));
on("stretch", "change", drawCharts);
on("part-search", "input", (event) => findParts(event.target.value));
on("other-plan", "change", compare);
on("whole-plan", "change", () => showStock(chosen, contents(chosen)));
on("measure", "click", ({ target }) => {
  measure = target.dataset.value ?? measure;
  for (const button of byId("measure").children) button.setAttribute("aria-pressed", button.dataset.value === measure);
  drawCharts();
});

fill("marks", plans.flatMap((plan) => plan.marks.map((mark) => el("button", { "data-mark": mark, click: () => choose(plan) }, capital(mark)))));
fill("other-plan", plans.map((plan) => el("option", { value: plan.number }, `${planTitle(plan)}: cost ${amount(plan.cost)}, ${OUTLAY} ${amount(plan[OUTLAY])}`)));
fill("level-list", levelList.node);
fill("stock-list", stockList.node);
for (const input of limits) input.placeholder = `e.g. ${figureText(input.name, markedAs("balanced")[input.name])}`;
byId("other-plan").value = (today ?? front[0]).number;
byId("slider").max = front.length - 1;
byId("stretch").checked = spread(column(plans, "downtime")) > 30;
byId("trouble").hidden = true;
byId("interactive").hidden = false;
drawCharts();
choose(chosen);

let drawnWidth = byId("chart").clientWidth;
addEventListener("resize", () => {
  if (drawnWidth === (drawnWidth = byId("chart").clientWidth)) return;
  drawCharts();
  showRisk(chosen);
  showSections();
});
