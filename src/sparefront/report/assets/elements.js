// Building blocks. Text only ever enters the page as text nodes, so no name can act as markup.

const byId = (id) => document.getElementById(id);
const present = (children) => children.flat().filter((child) => child !== null && child !== undefined && child !== false);
const fill = (id, ...children) => byId(id).replaceChildren(...present(children));

function build(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else node.setAttribute(name, value);
  }
  node.append(...present(children));
  return node;
}

const el = (tag, attributes = {}, ...children) => build(document.createElement(tag), attributes, children);
const shape = (tag, attributes = {}, ...children) => build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const note = (...children) => el("p", { class: "note" }, ...children);
const card = (heading, ...children) => el("div", { class: "card" }, el("h3", {}, heading), ...children);

// Rows are [label, value]. Beyond the first few, and for what the rows leave of the total, there is one line.
function bars(rows, total, { format = minus, rest = "All others", first = 10 } = {}) {
  const shown = rows.length <= first + 2 ? rows : rows.slice(0, first);
  const left = total - sum(shown.map((row) => row[1]));
  const all = left > total * 1e-6 ? [...shown, [rest, left, "rest"]] : shown;
  if (!all.length) return note("None.");
  const longest = Math.max(0, ...shown.map((row) => Math.abs(row[1]))) || 1;
  const line = ([label, value, kind = value < 0 ? "credit" : ""]) => el("div", { class: kind, "data-value": value },
    el("span", { class: "typed" }, label), el("i", { style: `width:${100 * Math.min(Math.abs(value) / longest, 1)}%` }),
    el("span", { class: "value" }, format(value)), el("span", { class: "share" }, share(value, total)));
  const box = el("div", {}, el("div", { class: "bars" }, all.map(line)));
  const showAll = () => box.replaceWith(bars(rows, total, { format, rest, first: rows.length }));
  if (shown.length < rows.length) box.append(el("button", { class: "link", click: showAll }, `Show the largest ${rows.length}`));
  return box;
}

const collator = new Intl.Collator("en", { numeric: true });
const folded = (text) => text.normalize("NFC").toLowerCase();

// A table that sorts and pages. Columns are {key, title, format}: those with a format hold numbers.
// With `search` it has a search box, and with `save` buttons that save all the rows found.
function table(columns, { search, save, pageSize = 15 } = {}) {
  let rows = [], found = [], page = 0, order = null;
  const body = el("tbody"), status = el("span", { class: "note", role: "status" });
  const turn = (step) => () => { page += step; draw(); };
  const back = el("button", { click: turn(-1), "aria-label": "Previous rows" }, "‹");
  const next = el("button", { click: turn(1), "aria-label": "Next rows" }, "›");
  const pager = el("div", { class: "pager" }, status, back, next);
  const box = search && el("input", { type: "search", placeholder: search, "aria-label": search, input: find });
  const kind = (column) => (column.format ? "number" : column.long ? "" : "short");
  const headings = columns.map((column) => el("th", { class: kind(column) }, el("button", { click: () => sortBy(column) }, column.title)));

  function sortBy(column) {
    order = { column, sign: order?.column === column ? -order.sign : column.format ? -1 : 1 };
    headings.forEach((heading) => heading.removeAttribute("aria-sort"));
    headings[columns.indexOf(column)].setAttribute("aria-sort", order.sign > 0 ? "ascending" : "descending");
    find();
  }

  function find() {
    const words = box ? folded(box.value).split(/\s+/).filter(Boolean) : [];
    const searched = columns.filter((column) => !column.format && column.key !== "supplier");
    const text = (row) => (row.searchText ??= folded(searched.map(({ key }) => row[key] ?? "").join("\n")));
    found = rows.filter((row) => words.every((word) => text(row).includes(word)));
    if (order) {
      const { column: { key, format }, sign } = order;
      found.sort((a, b) => sign * (format ? a[key] - b[key] : collator.compare(a[key] ?? "", b[key] ?? "")));
    }
    page = 0;
    draw();
  }

  function draw() {
    const start = page * pageSize, shown = found.slice(start, start + pageSize);
    const look = (row, column) => (column.key === "part" && isSpare(partNumber.get(row.part))
      ? { class: "short part-id", title: "Show this part", click: () => goToPart(partNumber.get(row.part)) } : { class: kind(column) });
    const cell = (row, column) => el("td", look(row, column), (row[column.key] ?? null) === null ? "" : (column.format ?? column.show ?? String)(row[column.key], row));
    body.replaceChildren(...shown.map((row) => el("tr", {}, columns.map((column) => cell(row, column)))));
    status.textContent = found.length ? `Rows ${whole(start + 1)} to ${whole(start + shown.length)} of ${whole(found.length)}` : "No rows.";
    back.disabled = page === 0;
    next.disabled = start + pageSize >= found.length;
    pager.hidden = !search && found.length > 0 && found.length <= pageSize;
  }

  const saver = (label, format) => el("button", { "data-save": format, click: () => save(found, format) }, label);
  const tools = search && el("div", { class: "toolbar" }, box, save && [saver("Save for Excel", "xlsx"), saver("Save as CSV", "csv")]);
  const node = el("div", {}, tools, el("div", { class: "scroll" }, el("table", {}, el("thead", {}, el("tr", {}, headings)), body)), pager);
  return { node, show(given) { rows = given; find(); return node; } };
}

const PART_COLUMNS = [{ key: "part", title: "Part" }, ...(hasNames ? [{ key: "name", title: "Name", long: true }] : [])];
