const list = table([
  { key: "base", title: "Base" }, { key: "machines", title: "Machines", format: amount },
  { key: "down", title: "Down, on average", format: amount }, { key: "availability", title: "Availability", format: percent },
], { pageSize: 8 });

onPlan((plan) => {
  const rows = data.by_plan[plan.number]
    .map((availability, at) => ({ base: data.bases[at], machines: data.machines[at], down: data.machines[at] * (1 - availability), availability }))
    .sort((a, b) => a.availability - b.availability);
  fill("bases-summary", `The fleet has ${percent(plan.availability)}, and the worst base, ${rows[0].base}, has ${percent(rows[0].availability)}.`);
  fill("bases-list", list.show(rows));
});
