// The front, the methods' fronts, and a plan over the horizon.

const column = (rows, ...keys) => keys.flatMap((key) => rows.map((row) => row[key]));

function measureAxis(measure, rows, options) {
  const values = column(rows, measure);
  if (measure === "fill_rate") return availabilityAxis(values, { ...options, title: "Fill rate (% of demands met at once)" });
  return measure === "availability" ? availabilityAxis(values, options) : axis(DOWNTIME_TITLE, values, options);
}

// A figure's 95% interval. Some figures have none, and then both ends are the figure.
const lowEnd = (plan, figure) => plan[`${figure}_low`] ?? plan[figure];
const highEnd = (plan, figure) => plan[`${figure}_high`] ?? plan[figure];

// The plans of `curve` by a figure of money and a measure, with `others` in grey and `named` as [plan, label].
// A click chooses the nearest plan. Returns the function that shows which plan is chosen.
function drawFront(host, { curve, others = [], named, money, title, measure, log }) {
  const narrow = host.clientWidth < 500, shown = [...curve, ...others, ...named.map(([plan]) => plan)];
  const ends = (figure) => shown.flatMap((plan) => [lowEnd(plan, figure), highEnd(plan, figure)]);
  const across = axis(title, column(plans, money), { ends: ends(money), log, count: narrow ? 5 : 8 });
  const frame = plot(host, across, measureAxis(measure, plans, { ends: ends(measure), log }), narrow ? 340 : today ? 450 : 380);
  const { svg, x, y } = frame;
  const at = (plan) => [x(plan[money]), y(plan[measure])];
  const atEnd = (end) => (plan) => [x(plan[money]), y(end(plan, measure))];
  const dot = (plan, kind, r) => shape("circle", { class: kind, cx: at(plan)[0], cy: at(plan)[1], r });
  const whiskers = (plan, kind) => shape("path", {
    class: kind, d: `M${x(lowEnd(plan, money))},${at(plan)[1]}H${x(highEnd(plan, money))}M${atEnd(lowEnd)(plan)}V${atEnd(highEnd)(plan)[1]}`,
  });
  const band = [...curve.map(atEnd(highEnd)), ...curve.map(atEnd(lowEnd)).reverse()];
  const chosen = shape("g"), hovered = shape("g");
  build(svg, {}, [
    others.map((plan) => dot(plan, "other", 2)),
    shape("polygon", { class: "band", points: pointList(band) }),
    [...(curve.length <= 40 ? curve : []), ...(today ? [today] : [])].map((plan) => whiskers(plan, "whisker")),
    shape("polyline", { class: "curve", points: pointList(curve.map(at)) }),
    curve.map((plan) => dot(plan, "dot", curve.length > 100 ? 1.8 : 3)),
    labels(frame, named.map(([plan, label]) => [at(plan), label]), along(curve.map(at))),
    named.map(([plan]) => (plan === today
      ? shape("path", { class: "today", d: `M${at(plan)}m0,-7l7,7l-7,7l-7,-7z` })
      : dot(plan, "marked", 4.5))),
    chosen, hovered,
  ]);

  const tip = el("div", { class: "tip", hidden: "" });
  host.append(tip);
  function nearest(event) {
    const box = svg.getBoundingClientRect();
    const away = (plan) => Math.hypot(at(plan)[0] - event.clientX + box.left, at(plan)[1] - event.clientY + box.top);
    return shown.reduce((best, plan) => (away(plan) < away(best) ? plan : best));
  }
  function hover(event) {
    if (event.pointerType !== "mouse") return;
    const plan = nearest(event), [left, top] = at(plan);
    hovered.replaceChildren(dot(plan, "hovered", 7));
    tip.textContent = [plan.plan, ...study.figures.map((figure) => `${figureTitle(figure)} ${figureText(figure, plan[figure])}`)].join("\n");
    tip.hidden = false;
    tip.style.left = `${Math.max(left > host.clientWidth / 2 ? left - tip.offsetWidth - 14 : left + 14, 0)}px`;
    tip.style.top = `${Math.max(top - tip.offsetHeight - 10, 0)}px`;
  }
  const leave = () => { hovered.replaceChildren(); tip.hidden = true; };
  build(svg, { click: (event) => choose(nearest(event)), pointermove: hover, pointerleave: leave }, []);
  return (plan) => chosen.replaceChildren(whiskers(plan, "selected-whisker"), dot(plan, "selected", 7));
}

// Points no more than a few pixels apart, on the line through the given ones.
function along(points) {
  return points.flatMap(([x, y], at) => {
    const [nextX, nextY] = points[at + 1] ?? [x, y], steps = 1 + Math.floor(Math.hypot(nextX - x, nextY - y) / 8);
    return Array.from({ length: steps }, (_, step) => [x + ((nextX - x) * step) / steps, y + ((nextY - y) * step) / steps]);
  });
}

// Each label takes the nearest place that is inside the frame and clear of the points and of the other labels and their lines.
function labels(frame, named, points) {
  const around = ([x, y], reach, weight) => ({ x: x - reach, y: y - reach, width: 2 * reach, height: 2 * reach, weight });
  const taken = [...points.map((point) => around(point, 5, 1)), ...named.map(([point]) => around(point, 7, 100))];
  const meet = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
  return named.flatMap(([[x, y], text]) => {
    const width = 6.8 * text.length, height = 16;
    const places = [12, 26, 44, 66].flatMap((far) => [[1, -1], [1, 0], [-1, 1], [1, 1], [-1, -1], [-1, 0], [0, -1], [0, 1]].map(([east, south]) => ({
      x: Math.max(Math.min(x + east * far + ((east - 1) * width) / 2, frame.right - width), frame.left),
      y: Math.max(Math.min(y + south * far * 0.7 + ((south - 1) * height) / 2, frame.bottom - height), frame.top - 6),
      width, height, weight: 1000,
    })));
    const leaderEnd = (box) => [Math.min(Math.max(x, box.x - 2), box.x + width), Math.min(Math.max(y, box.y), box.y + height)];
    function leader(box) {
      const [dx, dy] = [leaderEnd(box)[0] - x, leaderEnd(box)[1] - y], length = Math.hypot(dx, dy), steps = [];
      for (let way = 14; way < length; way += 5) steps.push(around([x + (dx * way) / length, y + (dy * way) / length], 2, 100));
      return steps;
    }
    const clash = (box) => sum(taken.filter((other) => meet(box, other)).map((other) => other.weight));
    const clashes = places.map((place) => sum([place, ...leader(place)].map(clash)));
    const box = places[clashes.indexOf(Math.min(...clashes))], [x2, y2] = leaderEnd(box);
    taken.push(box, ...leader(box));
    const [start, anchor] = box.x + width < x ? [box.x + width - 2, "end"] : [box.x, "start"];
    return [shape("line", { class: "leader", x1: x, y1: y, x2, y2 }), shape("text", { class: "label", x: start, y: box.y + 12, "text-anchor": anchor }, text)];
  });
}

function drawMethods(host) {
  const all = Object.values(study.methods).flat();
  const across = axis(COST_TITLE, column(all, "cost"), { log: true });
  const { svg, x, y, right, top } = plot(host, across, measureAxis("downtime", all, { log: true }), 280);
  Object.entries(study.methods).forEach(([method, rows], number) => {
    const style = `stroke:var(--${["blue", "orange", "green"][number]});stroke-width:2;stroke-dasharray:${["none", "6 3", "2 3"][number]}`;
    const line = top + 12 + 18 * number;
    build(svg, {}, [
      shape("polyline", { class: "curve", style, points: pointList(rows.map((row) => [x(row.cost), y(row.downtime)])) }),
      rows.length < 20 && rows.map((row) => shape("circle", { style, fill: "#fff", cx: x(row.cost), cy: y(row.downtime), r: 3 })),
      shape("line", { style, x1: right - 112, x2: right - 84, y1: line, y2: line }),
      shape("text", { class: "label", x: right - 78, y: line + 4 }, method),
    ]);
  });
}

function drawHorizon(host, periods) {
  const measure = study.figures.includes("availability") ? "availability" : "downtime";
  const across = axis("Time (days into the horizon)", [0, periods.at(-1).to_day]);
  const { svg, x, y } = plot(host, across, measureAxis(measure, periods, { ends: [measure === "availability" ? 1 : 0], count: 4 }), 220);
  const steps = periods.flatMap((period) => [period.from_day, period.to_day].map((day) => [x(day), y(period[measure])]));
  svg.append(shape("polyline", { class: "curve", style: "stroke-width:2.5", points: pointList(steps) }));
}
