// Scales and axes for the charts. A scale takes a value to its place between 0 and 1.

function spread(values) {
  const positive = values.filter((value) => value > 1e-9);
  return positive.length ? Math.max(...positive) / Math.min(...positive) : 1;
}

function scaleOver(low, high, transform, ticks) {
  const start = transform(low), length = transform(high) - start;
  return { ticks, place: (value) => 0.03 + (0.94 * (transform(Math.min(Math.max(value, low), high)) - start)) / length };
}

function evenScale(values, count) {
  let low = Math.max(Math.min(...values), 0), high = Math.max(...values);
  if (high - low <= 1e-9 * high) [low, high] = high > 0 ? [0.9 * low, 1.1 * high] : [0, 1];
  if (low < high / 8) low = 0;
  const power = 10 ** Math.floor(Math.log10((high - low) / count));
  const step = power * [1, 2, 5, 10].find((times) => times * power >= (high - low) / count);
  const ticks = [];
  for (let tick = Math.ceil(low / step); tick * step <= high; tick++) ticks.push(tick * step);
  return scaleOver(low, high, (value) => value, ticks);
}

// Logarithmic. If a value is zero, the scale turns linear below nine tenths of the others. The ends of intervals widen it only a little.
function logScale(values, ends, count) {
  const positive = values.filter((value) => value > 1e-9), hasZero = positive.length < values.length;
  const least = positive.sort((a, b) => a - b)[hasZero ? Math.floor(positive.length / 10) : 0], high = Math.max(...values, ...ends);
  const low = hasZero ? 0 : Math.max(Math.min(least, ...ends), least / 3);
  const decades = Math.log10(high / (low || least));
  const ticks = hasZero ? [0] : [];
  for (let power = Math.floor(Math.log10(low || least)); 10 ** power <= high; power++) {
    const steps = 3 * decades <= count + 2 ? [1, 2, 5] : 2 * decades <= count + 2 ? [1, 3] : [1];
    ticks.push(...steps.map((step) => step * 10 ** power).filter((tick) => tick >= (low || least) && tick <= high));
  }
  return scaleOver(low, high, hasZero ? (value) => Math.asinh((2 * value) / least) : Math.log, ticks);
}

function tickText(value) {
  const [size, letter] = [[1e12, "T"], [1e9, "B"], [1e6, "M"], [1e3, "k"]].find(([size]) => value >= size) ?? [1, ""];
  return digits(value / size, 8) + letter;
}

function axis(title, values, { ends = [], log = false, count = 6 } = {}) {
  const stretched = log && spread(values) > 10;
  const scale = stretched ? logScale(values, ends, count) : evenScale([...values, ...ends], count);
  return { ...scale, title: title + (stretched ? ", log scale" : ""), text: tickText };
}

// A share, such as availability, is drawn by what it lacks of 100%, upside down, so that 99% and 99.9% lie well apart on a log scale.
function availabilityAxis(values, { ends = [], title = "Availability (% of the fleet)", ...options } = {}) {
  const lack = (value) => 1 - value;
  const inner = axis(title, values.map(lack), { ends: ends.map(lack), ...options });
  const text = (value) => `${fixed(100 * value, 8)}%`;
  return { title: inner.title, ticks: inner.ticks.map(lack).filter((tick) => tick > -1e-9), place: (value) => 1 - inner.place(lack(value)), text };
}

// Draws the grid and its labels into `host`, and returns the drawing and its two scales in pixels.
function plot(host, across, up, height) {
  const width = Math.max(host.clientWidth, 200), top = 26, bottom = height - 44, right = width - 8;
  const left = 12 + 7 * Math.max(3, ...up.ticks.map((tick) => up.text(tick).length));
  const x = (value) => left + across.place(value) * (right - left), y = (value) => bottom - up.place(value) * (bottom - top);
  const svg = shape("svg", { width, height, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `${up.title} against ${across.title}` },
    shape("text", { x: 0, y: 13 }, up.title), shape("text", { x: right, y: height - 6, "text-anchor": "end" }, across.title));
  let last = -Infinity;
  for (const tick of across.ticks) {
    const half = 4 * across.text(tick).length + 3;
    if (x(tick) - half < last || x(tick) + half > width + 6) continue;
    last = x(tick) + half;
    svg.append(shape("line", { class: "grid", x1: x(tick), x2: x(tick), y1: top, y2: bottom }),
      shape("text", { x: x(tick), y: bottom + 16, "text-anchor": "middle" }, across.text(tick)));
  }
  for (const tick of up.ticks) {
    if (tick !== up.ticks[0] && Math.abs(y(tick) - last) < 15) continue;
    last = y(tick);
    svg.append(shape("line", { class: "grid", x1: left, x2: right, y1: last, y2: last }),
      shape("text", { x: left - 6, y: last + 4, "text-anchor": "end" }, up.text(tick)));
  }
  host.replaceChildren(svg);
  return { svg, x, y, left, right, top, bottom };
}

const pointList = (points) => points.map((point) => point.map((value) => value.toFixed(1)).join(",")).join(" ");
const COST_TITLE = `Cost (${study.money} over ${study.window})`;
const DOWNTIME_TITLE = `Downtime (${study.unit})`;
