// How a section's script (see sections/__init__.py) follows the page. Nothing is called before the page is visible.

const hooks = { plan: [], draw: [], part: [] };

// `show(plan)` is called at the start, whenever another plan is chosen, and when the window's width changes.
// A plan is its row of front.parquet, with `number` (its place in `plans`) and `marks`. `choose(plan)` picks one.
const onPlan = (show) => hooks.plan.push(show);

// `draw()` is called at the start and when the window's width changes: for charts that no plan alters.
const onDraw = (draw) => hooks.draw.push(draw);

// `show(host, part, plan)` appends to `host` what it knows of the part in the part's view, or nothing.
// `part` is a place in `study.parts`. The host is in the page already, so a chart can measure its width.
const onPart = (show) => hooks.part.push(show);
