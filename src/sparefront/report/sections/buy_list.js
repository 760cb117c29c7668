// The chosen plan's buy list, by the rules of analysis/buy_list.py. A shelf is numbered part × sites + site.

const UNKNOWN = sites.length; // the place of owned units whose site is not known
const siteName = (site) => sites[site]?.site ?? null;
const nearestFirst = data.trip_days?.map((days) => [...[...days.keys()].sort((a, b) => days[a] - days[b]), UNKNOWN]);

// What each shelf lacks, and each part's owned units that are not needed where they are.
function shortfall(plan) {
  const lacking = new Map(), spare = new Map();
  for (const part of study.spares) {
    const { target } = policy(plan, part), owned = data.owned[part];
    for (let site = 0; site < sites.length; site++) {
      const units = target(site) - (owned?.[site] ?? 0);
      if (units > 0) lacking.set(part * sites.length + site, units);
    }
    if (owned) spare.set(part, owned.map((units, site) => (site === UNKNOWN ? units : Math.max(units - target(site), 0))));
  }
  return { lacking, spare };
}

// The lacking units in the lender's order. Those that the lender does not stock follow their part's last line, or come last.
function inOrder(plan, lacking) {
  const lender = data.lenders[plan.number], [parts, places, sizes, gains] = data.orders[lender];
  const steps = [], lastLine = new Map();
  parts.forEach((part, line) => {
    const shelf = part * sites.length + places[line], units = Math.min(sizes[line], lacking.get(shelf) ?? 0);
    lastLine.set(part, line);
    if (!units) return;
    lacking.set(shelf, lacking.get(shelf) - units);
    steps.push({ line, part, site: places[line], units, gain: gains && lender === plan.plan ? gains[line] / units : null });
  });
  for (const [shelf, units] of lacking) {
    const part = Math.floor(shelf / sites.length);
    if (units) steps.push({ line: lastLine.get(part) ?? parts.length, part, site: shelf % sites.length, units, gain: null });
  }
  return steps.sort((a, b) => a.line - b.line);
}

function linesOf(plan) {
  const { lacking, spare } = shortfall(plan), moves = [], buys = [], left = [], inAll = new Map();
  const ofPart = (action, part, units, gain = null) => ({
    action, ...partCells(part), units, unit_price: study.prices[part], downtime_removed: gain === null ? null : gain * units,
  });
  for (let { part, site, units, gain } of inOrder(plan, lacking)) {
    for (const source of spare.has(part) ? nearestFirst[site] : []) {
      const taken = Math.min(units, spare.get(part)[source]);
      if (!taken) continue;
      moves.push({ ...ofPart("move", part, taken, gain), from_site: siteName(source), to_site: siteName(site), lead_days: data.trip_days[site][source] });
      spare.get(part)[source] -= taken;
      units -= taken;
    }
    if (!units) continue;
    buys.push({ ...ofPart("buy", part, units, gain), to_site: siteName(site), lead_days: data.lead_days[part], min_order: data.min_order?.[part] ?? 1 });
    inAll.set(study.parts[part], (inAll.get(study.parts[part]) ?? 0) + units);
  }
  for (const line of buys) line.units_in_all = inAll.get(line.part);
  for (const [part, places] of spare) places.forEach((units, site) => units && left.push({ ...ofPart("left over", part, units), from_site: siteName(site) }));

  const ofResource = (action, resource, unit_price) => ({ action, resource: study.resources[resource], part: `${study.resources[resource]} (resource)`, units: 1, unit_price });
  const benches = plan.resources.filter((row) => !row.installed).map((row) => ({ ...ofResource("buy", row.resource, row.cost), to_site: siteName(row.site) }));
  const idle = data.installed.filter(([resource, site]) => !plan.resources.some((row) => row.resource === resource && row.site === site))
    .map(([resource, site, cost]) => ({ ...ofResource("left over", resource, cost), from_site: siteName(site) }));
  let total = 0;
  return moves.concat(benches, buys, left, idle).map((line, at) => {
    const value = line.units * line.unit_price, purchase = line.action === "buy" ? value : 0;
    return Object.assign(line, { line: at + 1, value, purchase, running_total: (total += purchase) });
  });
}

function save(lines, format) {
  const keys = ["line", "action", "part", "name", "resource", "from_site", "to_site", "units", "unit_price", "value", "purchase",
    "running_total", "lead_days", "min_order", "units_in_all", "downtime_removed"];
  const rows = lines.map((line) => [chosen.plan, ...keys.map((key) => (key === "part" && line.resource ? null : line[key] ?? null))]);
  saveRows([["plan", ...keys], ...rows], `buy-list-${chosen.plan}`, format, "buy list");
}

const owns = OUTLAY === "purchase", only = (wanted, ...columns) => (wanted ? columns : []);
const list = table([
  { key: "line", title: "Line", format: whole }, ...only(owns, { key: "action", title: "Action" }), ...PART_COLUMNS,
  ...only(sites.length > 1, ...only(owns, { key: "from_site", title: "From" }), { key: "to_site", title: "To" }),
  { key: "units", title: "Units", format: (units, line) => whole(units) + (line.units_in_all > units ? ` of ${whole(line.units_in_all)}` : "") },
  ...only(data.min_order, { key: "min_order", title: "Least order", format: (units) => (units > 1 ? whole(units) : "") }),
  { key: "unit_price", title: "Unit price", format: price }, { key: "purchase", title: "Purchase", format: (money, line) => (line.action === "buy" ? price(money) : "") },
  { key: "running_total", title: "Running total", format: (money, line) => (line.action === "buy" ? price(money) : "") },
  { key: "lead_days", title: "Lead days", format: amount }, ...only(data.has_gains, { key: "downtime_removed", title: "Downtime removed", format: amount }),
], { search: owns ? "Search parts, sites and actions" : "Search parts and sites", save, pageSize: 12 });

fill("buy_list-lines", list.node);
onPlan((plan) => {
  const lines = linesOf(plan), lender = data.lenders[plan.number];
  function tally(action) {
    const own = lines.filter((line) => line.action === action), parts = own.filter((line) => !line.resource);
    const things = [parts.length && `${counted(sum(column(parts, "units")), "unit")} of ${counted(new Set(column(parts, "part")).size, "part")}`,
      own.length > parts.length && counted(own.length - parts.length, "resource")];
    return own.length > 0 && [things.filter(Boolean).join(" and "), amount(sum(column(own, "value")))];
  }
  const [buy, move, left] = ["buy", "move", "left over"].map(tally);
  fill("buy_list-summary", `For ${plan.plan}, `, buy ? ["buy ", buy[0], " for ", el("b", {}, buy[1]), "."] : "nothing has to be bought.",
    move && ` Move ${move[0]}, worth ${move[1]}.`, left && ` Left over: ${left[0]}, worth ${left[1]}.`);
  fill("buy_list-borrowed", lender !== plan.plan && lines.length > 0 && [
    `The order of the lines is that of a nearby plan, ${lender}. For this plan's own${data.has_gains ? ", with the downtime that each line removes" : ""}, run `,
    el("code", {}, `sparefront pick RESULTS --plan ${plan.plan} --buy-list`), "."]);
  list.show(lines);
});
