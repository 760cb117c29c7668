// The study and its plans, as payload.py packs them.

async function unpack(id) {
  const text = atob(document.getElementById(id).textContent);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")));
}

const study = await (await unpack("study-data")).json();
const packed = await (await unpack("plan-data")).arrayBuffer();
const { plans, sites } = study;
const front = plans.slice(0, study.front_size);
const purchaseFront = study.purchase_front.map((number) => plans[number]);
const today = plans.find((plan) => plan.plan === "current");
const OUTLAY = study.figures.includes("purchase") ? "purchase" : "investment"; // the money to be found at the outset
const LEVELS = [null, "1", "2", "3", "discard"];
const partNumber = new Map(study.parts.map((part, number) => [part, number]));
const isSpare = (part) => part !== undefined && !study.equipment.includes(part);
const hasNames = study.names.some((name) => name !== null);

const firstRecord = new Uint32Array(packed, 0, study.parts.length + 1);
const recordPlan = new Uint32Array(packed, firstRecord.byteLength, firstRecord.at(-1));
const Cells = { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array }[study.cell_bytes];
const cells = new Cells(packed, firstRecord.byteLength + recordPlan.byteLength);
plans.forEach((plan, number) => (plan.number = number));

// A part has a record only where it differs from the plan before.
function policy(plan, part) {
  let record = firstRecord[part];
  for (let beyond = firstRecord[part + 1]; beyond - record > 1;) {
    const middle = (record + beyond) >>> 1;
    if (recordPlan[middle] <= plan.number) record = middle;
    else beyond = middle;
  }
  const at = record * (1 + 2 * sites.length);
  const target = (site) => cells[at + 1 + site];
  return { level: LEVELS[cells[at]], target, reorder: (site) => target(site) - 1 - cells[at + 1 + sites.length + site] };
}

const partCells = (part) => ({ part: study.parts[part], name: study.names[part] });
const partLabel = (part) => study.parts[part] + (study.names[part] === null ? "" : ` (${study.names[part]})`);
const isOpen = (plan, site) => !sites[site].hub || plan.supplier.includes(site);
const supplierOf = (plan, site) => sites[plan.supplier[site]]?.site ?? null;

function stockLine(plan, part, site, { level, target, reorder }) {
  const unit_price = study.prices[part];
  return {
    part: study.parts[part], name: study.names[part], site: sites[site].site, target: target(site), reorder: reorder(site),
    level, supplier: supplierOf(plan, site), unit_price, value: unit_price * target(site),
  };
}

// A plan's stock, line by line and added up by part and by site.
function contents(plan) {
  const lines = [], byPart = [], bySite = sites.map(() => ({ units: 0, value: 0 }));
  for (const part of study.spares) {
    const own = policy(plan, part);
    let units = 0;
    for (let site = 0; site < sites.length; site++) {
      if (!own.target(site)) continue;
      const line = stockLine(plan, part, site, own);
      lines.push(line);
      units += line.target;
      bySite[site].units += line.target;
      bySite[site].value += line.value;
    }
    byPart.push({ ...partCells(part), number: part, level: own.level, units, value: units * study.prices[part] });
  }
  return { lines, byPart, bySite };
}

// The lines of no stock that it takes to state every part's level and every site's supplier.
function emptyLines(plan, { byPart, bySite }) {
  const bare = byPart.filter((row) => !row.units).map((row) => [row.number, study.top]);
  const idle = sites.flatMap((_, site) => (bySite[site].units || site === study.top ? [] : [[study.spares[0], site]]));
  return [...bare, ...idle].filter(([part]) => part !== undefined).map(([part, site]) => stockLine(plan, part, site, policy(plan, part)));
}
