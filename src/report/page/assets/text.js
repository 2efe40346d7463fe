// Numbers as text, and text as elements. Whatever comes from the file enters the page as a text node.

const UNKNOWN = "unknown";
const byId = (id) => document.getElementById(id);

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Six significant digits, plain where that is short. */
function number(value) {
  if (!Number.isFinite(value)) return UNKNOWN;
  const size = Math.abs(value);
  if (size === 0) return "0";
  if (size < 1e-3 || size >= 1e7) return value.toExponential(5).replace("e+", "e");
  return value.toFixed(Math.max(0, 5 - Math.floor(Math.log10(size))));
}

/** A time or a frequency, to seven digits, without trailing zeros. */
const position = (value) => (Number.isFinite(value) ? String(Number(value.toPrecision(7))) : UNKNOWN);

/** A fraction to two digits, in per cent. */
function percent(fraction) {
  if (!Number.isFinite(fraction)) return UNKNOWN;
  const rounded = Number((100 * fraction).toPrecision(2));
  return `${rounded !== 0 && Math.abs(rounded) < 1e-3 ? rounded.toExponential(1) : rounded} %`;
}

const whole = (count) => count.toLocaleString("en-US");
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
const sentence = (text) => `${text[0].toUpperCase()}${text.slice(1)}.`;
const withUnit = (name, unit) => `${name} [${unit || "unit unknown"}]`;

/** Fills a bar with a button for each of `names`, an object of key and caption. */
function showTabs(bar, names, chosen, choose) {
  const hadFocus = bar.contains(document.activeElement);
  const tab = ([key, name]) => element("button", { ariaPressed: String(key === chosen), onclick: () => choose(key) }, name);
  bar.replaceChildren(...Object.entries(names).map(tab));
  if (hadFocus) bar.querySelector("[aria-pressed=true]")?.focus();
}
