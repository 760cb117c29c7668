// The chosen plan's network, repair levels, resources and stock, and how it differs from another.

const levelTitle = (level) => (level === "discard" ? "Discard" : `Echelon ${level}${level === "1" ? " (base)" : ""}`);
const VALUE_COLUMN = { key: "value", title: "Value", format: price };
const levelList = table([...PART_COLUMNS, { key: "level", title: "Repair level" }, { key: "units", title: "Units in stock", format: whole }, VALUE_COLUMN],
  { search: "Search parts and levels", pageSize: 8 });
const stockList = table([
  ...PART_COLUMNS, { key: "site", title: "Site" }, { key: "target", title: "Target", format: whole },
  { key: "reorder", title: "Reorder at", format: (reorder, { target }) => (reorder >= 0 ? whole(reorder) : target ? "a shortage" : "") },
  ...(byId("levels").hidden ? [] : [{ key: "level", title: "Repair level" }]), { key: "unit_price", title: "Unit price", format: price }, VALUE_COLUMN,
], { search: "Search parts and sites", save: saveStock });
let listedPlan;

function saveStock(lines, format) {
  const keys = ["part", "name", "site", "target", "reorder", "level", "supplier", "unit_price", "value"];
  const rows = lines.map((line) => [listedPlan.plan, ...keys.map((key) => line[key])]);
  saveRows([["plan", ...keys], ...rows], `stock-${listedPlan.plan}`, format);
}

function showNetwork(plan, { bySite }) {
  const numbers = sites.map((_, site) => site);
  function tile(site) {
    const bought = plan.resources.filter((row) => row.site === site).length, { units, value } = bySite[site];
    return el("div", { class: sites[site].echelon > 1 ? "site depot" : "site" }, el("b", { class: "typed" }, sites[site].site),
      el("small", {}, `${counted(units, "unit")} · ${amount(value)}`), bought > 0 && el("small", {}, counted(bought, "resource")),
      sites[site].echelon > 1 && el("small", {}, `echelon ${sites[site].echelon}`));
  }
  function branch(site) {
    const below = numbers.filter((other) => plan.supplier[other] === site && isOpen(plan, other));
    if (!below.length) return el("div", { class: "bases" }, tile(site));
    const bases = below.filter((other) => !sites[other].hub);
    return el("div", { class: "branch" }, tile(site), el("div", { class: "supplied" },
      below.filter((other) => sites[other].hub).map(branch), bases.length > 0 && el("div", { class: "bases" }, bases.map(tile))));
  }
  const closed = numbers.filter((site) => !isOpen(plan, site)).map((site) => sites[site].site);
  fill("network-body", branch(study.top), closed.length > 0 && note(`Closed under this plan: ${closed.join(", ")}.`));
}

function showLevels(plan, { byPart }) {
  const counts = LEVELS.slice(1).map((level) => [levelTitle(level), byPart.filter((row) => row.level === level).length]);
  fill("level-counts", bars(counts.filter((row) => row[1]), byPart.length, { format: whole }));
  levelList.show(byPart);
  if (!study.resources.length) return;
  const rows = plan.resources.map(({ resource, site, cost, installed, parts }) => ({
    resource: study.resources[resource] + (installed ? " (installed)" : ""), id: study.resources[resource], site: sites[site].site, cost, count: study.part_lists[parts].length,
    parts: study.part_lists[parts].map((part) => study.parts[part]).join(", "),
  }));
  const unbought = study.resources.filter((name) => !rows.some((row) => row.id === name));
  // One bench may serve hundreds of parts.
  const show = (parts, { count }) => (count > 8 ? el("details", { class: "parts" }, el("summary", {}, counted(count, "part")), parts) : parts);
  const columns = [{ key: "resource", title: "Resource" }, { key: "site", title: "Site" }, { key: "cost", title: "Price", format: price }, { key: "parts", title: "For these parts", long: true, show }];
  fill("resources", card([OUTLAY === "purchase" ? "Resources needed " : "Resources bought ", el("small", {}, `${whole(rows.length)}, for ${amount(sum(column(rows, "cost")))} of the investment`)],
    rows.length > 0 && table(columns, { search: "Search resources, sites and parts", pageSize: 8 }).show(rows),
    unbought.length > 0 && note(`Not needed: ${unbought.join(", ")}.`)));
}

function showStock(plan, held) {
  listedPlan = plan;
  const stocked = held.byPart.filter((row) => row.units);
  fill("stock-summary", `${counted(sum(column(stocked, "units")), "unit")} of ${counted(stocked.length, "part")}, worth ${amount(sum(column(stocked, "value")))}.`);
  stockList.show(byId("whole-plan").checked ? held.lines.concat(emptyLines(plan, held)) : held.lines);
}

function showComparison(from, to) {
  fill("compare-name", to.plan);
  if (from === to) return fill("compare-body", note("Choose another plan to compare this one with."));
  const stock = [], levels = [];
  for (const part of study.spares) {
    const was = policy(from, part), now = policy(to, part);
    if (was.level !== now.level) levels.push({ ...partCells(part), from: was.level, to: now.level });
    sites.forEach(({ site: name }, site) => {
      const units = now.target(site) - was.target(site);
      if (!units && now.reorder(site) === was.reorder(site)) return;
      const reorder = [was, now].map((own) => (own.target(site) ? own.reorder(site) : "none")).join(" → ");
      stock.push({ ...partCells(part), site: name, from: was.target(site), to: now.target(site), reorder, units, value: units * study.prices[part] });
    });
  }
  stock.sort((a, b) => Math.abs(b.value) - Math.abs(a.value));
  const source = (plan, site) => (isOpen(plan, site) ? supplierOf(plan, site) : "(closed)");
  const suppliers = sites.map(({ site }, at) => ({ site, from: source(from, at), to: source(to, at) })).filter((row) => row.from !== row.to);
  const moved = (sign) => {
    const rows = stock.filter((row) => row.units * sign > 0);
    return `${counted(Math.abs(sum(column(rows, "units"))), "unit")} (${amount(Math.abs(sum(column(rows, "value"))))})`;
  };
  const ends = [{ key: "from", title: "From" }, { key: "to", title: "To" }];
  const stockColumns = [...PART_COLUMNS, { key: "site", title: "Site" }, ...ends.map((end) => ({ ...end, format: whole })),
    { key: "reorder", title: "Reorder at" }, { ...VALUE_COLUMN, format: signed }];
  fill("compare-body",
    card("Figures", table([{ key: "plan", title: "Plan" }, ...FIGURE_COLUMNS]).show([from, to]),
      el("p", { class: "note", id: "compare-summary" }, `Adds ${moved(1)} and removes ${moved(-1)}. Changes ${counted(levels.length, "repair level")} and ${counted(suppliers.length, "supplier")}.`)),
    stock.length > 0 && card("Stock targets", table(stockColumns, { search: "Search the changes", pageSize: 8 }).show(stock)),
    el("div", { class: "columns" },
      levels.length > 0 && card("Repair levels", table([...PART_COLUMNS, ...ends], { pageSize: 8 }).show(levels)),
      suppliers.length > 0 && card("Suppliers", table([{ key: "site", title: "Site" }, ...ends], { pageSize: 8 }).show(suppliers))));
}
