// Numbers in and out. `amount` and `percent` follow wording.py.

const formats = [];
function fixed(value, decimals) {
  formats[decimals] ??= new Intl.NumberFormat("en", { maximumFractionDigits: decimals, roundingMode: "halfEven" });
  return formats[decimals].format(value.toPrecision(40)); // the exact value, so that halves round as in Python
}

function digits(value, count) {
  if (Math.abs(value) < 1e-9) return "0";
  return fixed(value, Math.max(count - 1 - Math.floor(Math.log10(Math.abs(value))), 0));
}

function amount(value) {
  for (const [size, letter] of [[1e12, "T"], [1e9, "B"], [1e6, "M"]]) {
    if (Math.abs(value) >= size) return digits(value / size, 4) + letter;
  }
  return digits(value, 3);
}

function percent(value) {
  const missing = 100 * (1 - value);
  const decimals = missing > 0 ? Math.min(Math.max(1 - Math.floor(Math.log10(missing)), 1), 6) : 0;
  return `${(100 * value).toFixed(decimals)}%`;
}

const whole = (value) => fixed(value, 0);
const price = (value) => (Math.abs(value) < 1 ? digits(value, 3) : fixed(value, 2));
const minus = (value) => (value < -1e-9 ? `−${amount(-value)}` : amount(value));
const signed = (value) => (Math.abs(value) < 1e-9 ? "0" : (value > 0 ? "+" : "−") + amount(Math.abs(value)));
const share = (part, total) => (total > 0 ? `${fixed((100 * part) / total, Math.abs(part) < total / 10 ? 1 : 0).replace("-", "−")}%` : "");
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
const capital = (text) => text[0].toUpperCase() + text.slice(1);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const isShare = (figure) => ["availability", "worst_base_availability", "fill_rate"].includes(figure);
const figureText = (figure, value) => (isShare(figure) ? percent(value) : amount(value));

// "1,200,000", "1.2M", "250 k" and "95%". A decimal comma gives NaN, and is never taken for a thousands mark.
function typedLimit(figure, text) {
  const form = /^([1-9]\d{0,2}(?:[, ]\d{3})+(?:\.\d*)?|\d+\.?\d*|\.\d+)(?:e([+-]?\d+))?\s*([kmbt%]?)$/i;
  const [, number, exponent = 0, typedUnit] = text.trim().match(form) ?? [];
  if (number === undefined) return NaN;
  const unit = typedUnit.toLowerCase();
  const scaled = (power) => Number(`${number.replace(/[, ]/g, "")}e${Number(exponent) + power}`);
  if (!isShare(figure)) return unit === "%" ? NaN : scaled({ k: 3, m: 6, b: 9, t: 12 }[unit] ?? 0);
  const value = unit === "%" || scaled(0) > 1 ? scaled(-2) : scaled(0);
  return value <= 1 && (unit === "" || unit === "%") ? value : NaN;
}
