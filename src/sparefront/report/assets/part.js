// The view of one part under the chosen plan. Sections add to it through `onPart`.

let viewedPart = null; // until the reader names one, it follows the plan's largest driver of downtime

function showPart(plan) {
  const largest = plan.downtime_by_part.map(([part]) => part).find(isSpare);
  const part = viewedPart ?? largest ?? study.spares[0], own = policy(plan, part);
  const stocked = sites.flatMap(({ site }, at) => (own.target(at) ? [[site, own.target(at)]] : []));
  const stock = stocked.length === 0 ? "no stock"
    : sites.length === 1 ? `a target of ${counted(stocked[0][1], "unit")}`
    : `${counted(sum(stocked.map((row) => row[1])), "unit")} (${stocked.map(([site, units]) => `${site} ${whole(units)}`).join(", ")})`;
  const level = own.level === "discard" ? "is discarded when it fails" : `is repaired from echelon ${own.level} up`;
  fill("part-name", partLabel(part));
  fill("part-summary", `Its unit price is ${price(study.prices[part])}. Under ${plan.plan} it ${level}, and has ${stock}.`);
  fill("part-body");
  for (const show of hooks.part) show(byId("part-body").appendChild(el("div")), part, plan);
}

function viewPart(part) {
  viewedPart = part;
  showPart(chosen);
}

function goToPart(part) {
  viewPart(part);
  byId("part").scrollIntoView();
}

// An exact id comes first, then whatever holds all the words typed.
function findParts(text) {
  const words = folded(text).split(/\s+/).filter(Boolean), exact = partNumber.get(text.trim());
  const holds = (part) => part !== exact && words.every((word) => folded(partLabel(part)).includes(word));
  const found = words.length ? [...(isSpare(exact) ? [exact] : []), ...study.spares.filter(holds)] : [];
  const offer = (part) => el("button", { class: "typed", click: () => viewPart(part) }, partLabel(part));
  fill("part-matches", found.length > 1 && found.slice(0, 8).map(offer),
    found.length > 8 && el("small", {}, `and ${whole(found.length - 8)} more`),
    words.length > 0 && !found.length && el("small", {}, "No part has that id or name."));
  if (found.length) viewPart(found[0]);
}
