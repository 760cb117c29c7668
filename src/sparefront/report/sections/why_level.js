const examined = plans.filter((plan) => plan.plan in data.options);
const rowsOf = (columns) => (columns?.part ?? []).map((_, at) => Object.fromEntries(Object.keys(columns).map((key) => [key, columns[key][at]])));
const unpacked = new Map();

// The plan itself if it was examined, or else the nearest of the front that was. With its rows of both tables, by part.
function nearestExamined(plan) {
  const away = (other) => (other === plan ? -1 : other === today ? Infinity : Math.abs(other.cost - plan.cost));
  const near = examined.reduce((best, other) => (away(other) < away(best) ? other : best));
  if (!unpacked.has(near)) {
    const parts = new Map();
    for (const name of ["options", "break_evens"]) {
      for (const row of rowsOf(data[name][near.plan])) {
        if (!parts.has(row.part)) parts.set(row.part, { options: [], break_evens: [] });
        parts.get(row.part)[name].push(row);
      }
    }
    unpacked.set(near, parts);
  }
  return [near, unpacked.get(near)];
}

const shiftText = (shift) => `${signed(Math.round(1000 * shift) / 10)}%`;
const nearestBreakEven = (rows) => rows.filter((row) => row.shift !== null).sort((a, b) => Math.abs(a.shift) - Math.abs(b.shift))[0];

const closeCalls = table([
  ...PART_COLUMNS, { key: "level", title: "Level", show: levelTitle }, { key: "why", title: "What would change it", long: true },
  { key: "rival", title: "To", show: levelTitle },
], { pageSize: 8 });

onPlan((plan) => {
  const [near, parts] = nearestExamined(plan);
  const rows = [...parts].filter(([, { options }]) => options[0].close_call).map(([part, { options, break_evens }]) => {
    const better = options.find((row) => row.verdict?.startsWith("better")), even = nearestBreakEven(break_evens);
    const level = options.find((row) => row.verdict === "chosen").level;
    if (better || !even) return { ...partCells(part), level, margin: 0, rival: better?.level, why: better && `better already by ${amount(-better.against_chosen)}, by formula` };
    return { ...partCells(part), level, margin: Math.abs(even.shift), rival: even.best_level_beyond, why: `${even.quantity} ${shiftText(even.shift)}` };
  });
  fill("why_level-summary", `Under ${near.plan}${near === plan ? "" : ", the nearest plan that was examined"}, ${counted(parts.size, "part")} `,
    `${parts.size === 1 ? "has" : "have"} a choice of level. `, rows.length ? `The choice is close for ${whole(rows.length)}, whose data is worth checking.` : "None is a close call.");
  fill("why_level-close", rows.length > 0 && card("Close calls", closeCalls.show(rows.sort((a, b) => a.margin - b.margin))));
});

onPart((host, part, plan) => {
  const [near, parts] = nearestExamined(plan), { options, break_evens } = parts.get(part) ?? {};
  if (!options) return host.append(note(`There is no choice of level to explain: it has only one, or is never removed under ${near.plan}.`));
  const used = (columns) => columns.filter(({ key }) => options.some((row) => row[key] !== null));
  const levels = table(used([
    { key: "level", title: "Level", show: levelTitle }, { key: "verdict", title: "Verdict", long: true }, { key: "units", title: "Units in stock", format: whole },
    { key: "cost", title: "Cost", format: amount }, { key: "downtime", title: DOWNTIME_TITLE, format: amount }, { key: "total", title: "Total", format: amount },
    { key: "against_chosen", title: "Against chosen", format: signed }, { key: "pays_for", title: "Pays for", long: true },
    { key: "inner_levels_changed", title: "Inner levels changed", format: whole },
  ]));
  const evens = table([
    { key: "quantity", title: "If this", show: capital, long: true }, { key: "today", title: "went from", format: amount }, { key: "break_even", title: "to", format: amount },
    ...(break_evens.some((row) => row.accuracy) ? [{ key: "accuracy", title: "Accuracy" }] : []),
    { key: "shift", title: "a shift of", format: shiftText }, { key: "best_level_beyond", title: "the best level would be", show: levelTitle },
  ]);
  host.append(card(["Why this level? ", options[0].close_call && el("span", { class: "flag" }, "Close call")],
    near !== plan && el("p", { class: "notice" }, "This is for the nearest plan that was examined, ", el("button", { click: () => choose(near) }, planTitle(near)),
      `. For ${plan.plan}, run `, el("code", {}, `sparefront explain RESULTS --plan ${plan.plan} --part ID`), "."),
    levels.show(options), el("h3", {}, "Break-evens"),
    break_evens.length ? evens.show(break_evens) : el("p", {}, "No price, failure rate or repair cost within a factor of 10 of today's would change the best level."),
    break_evens.some((row) => row.accuracy) && note(data.rough), note(`A day of downtime is priced at ${amount(options[0].price_of_a_day)}. ${data.method}`)));
});
