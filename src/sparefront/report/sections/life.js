const kinds = Object.keys(data.kinds);
const years = table([
  { key: "year", title: "Year", format: whole }, ...kinds.map((key) => ({ key, title: capital(key), format: minus })),
  { key: "total", title: "Total", format: minus }, { key: "present", title: "Present value", format: minus },
], { pageSize: 31 });

// Spending is stacked upwards, and what is saved hangs below the axis.
function drawYears(rows) {
  const reach = (sign) => Math.max(...rows.map((row) => sum(kinds.map((kind) => Math.max(sign * row[kind], 0)))));
  const high = reach(1) || 1, low = -reach(-1), last = rows.length - 1;
  const up = { ...scaleOver(low, high, (value) => value, evenScale([0, high], 5).ticks), title: "Spending", text: tickText };
  const ticks = evenScale([0, last], 8).ticks.filter(Number.isInteger);
  const across = { ...scaleOver(-0.5, last + 0.5, (value) => value, ticks), title: "Year (0 is the outset)", text: whole };
  const { svg, x, y } = plot(byId("life-chart"), across, up, 260), width = 0.8 * (x(1) - x(0));
  for (const row of rows) {
    let base = 0;
    for (const kind of kinds.filter((kind) => row[kind])) {
      const [from, to] = row[kind] > 0 ? [base, (base += row[kind])] : [row[kind], 0];
      svg.append(shape("rect", { x: x(row.year) - width / 2, y: y(to), width, height: y(from) - y(to), fill: data.colours[kind] },
        shape("title", {}, `Year ${row.year}: ${kind} ${minus(row[kind])}`)));
    }
    svg.append(shape("circle", { class: "today", cx: x(row.year), cy: y(row.present), r: 2.2 }));
  }
}

fill("life-legend", kinds.map((kind) => el("span", {}, el("i", { style: `background:${data.colours[kind]}` }), capital(kind))), el("span", {}, "● Present value"));
onPlan((plan) => {
  const rows = data.discount.map((discount, year) => {
    const money = Object.fromEntries(kinds.map((kind) => [kind, data.kinds[kind][plan.number][year]])), total = sum(Object.values(money));
    return { year, ...money, total, present: total * discount };
  });
  const present = (kind) => sum(rows.map((row) => row[kind] * data.discount[row.year]));
  fill("life-summary", `Over ${counted(rows.length - 1, "year")}, ${plan.plan} costs ${amount(plan.life_cycle_cost)} in today's money.`);
  fill("life-kinds", bars(largestFirst(kinds.map((kind) => [capital(kind), present(kind)])), plan.life_cycle_cost));
  fill("life-table", years.show(rows));
  drawYears(rows);
});
