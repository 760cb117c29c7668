const hundredths = (value) => `${fixed(100 * value, 0)}%`;
const CARDS = {
  policies: ["With each policy off", [
    { key: "policy", title: "Policy off", show: capital },
    ...(study.figures.includes("availability") ? [{ key: "availability", title: "Availability", format: percent }] : []),
    { key: "downtime", title: DOWNTIME_TITLE, format: amount },
    { key: "downtime_change", title: "Change in downtime", format: (change, row) => `${signed(change)} ± ${digits(row.downtime_margin, 2)}` },
    { key: "cost_change", title: "Change in cost", format: signed },
  ]],
  shops: ["Shops", [
    { key: "shop", title: "Shop" }, { key: "site", title: "Site" }, { key: "capacity", title: "Capacity", format: whole },
    { key: "load", title: "Capacity needed", format: hundredths }, { key: "utilisation", title: "Time busy", format: hundredths },
    { key: "repairs", title: "Repairs", format: amount }, { key: "queue", title: "Units in the queue", format: amount },
    { key: "wait_days", title: "Wait (days)", format: amount },
  ]],
  loans_by_lane: ["Loans", [
    { key: "site", title: "Borrower" }, { key: "lender", title: "Lender" }, { key: "days", title: "Days", format: amount },
    { key: "loans", title: "Loans", format: amount },
  ]],
  cannibalisations_by_part: ["Cannibalisations", [
    ...PART_COLUMNS, { key: "cannibalisations", title: "Moves", format: amount }, { key: "cost", title: "Cost", format: amount },
  ]],
};

function cardOf(name, plan) {
  if (!data.tables[name]) return null;
  const [heading, columns] = CARDS[name];
  const rows = data.tables[name][plan.plan].map((row) => ("part" in row ? { ...row, ...partCells(partNumber.get(row.part)) } : row));
  return build(card(heading, table(columns, { pageSize: 8 }).show(rows), note(data.notes[name])), { id: `operations-${name}` }, []);
}

onPlan((plan) => {
  const warning = data.warnings[plan.number];
  fill("operations-warning", Boolean(warning) && el("p", { class: "notice typed", role: "alert" }, el("b", {}, "Warning. "), warning));
  if (!data.tables.policies[plan.plan]) return fill("operations-body", notExamined(plan));
  const narrow = present([cardOf("loans_by_lane", plan), cardOf("cannibalisations_by_part", plan)]);
  fill("operations-body", cardOf("policies", plan), cardOf("shops", plan), narrow.length > 1 ? el("div", { class: "columns" }, narrow) : narrow);
});
