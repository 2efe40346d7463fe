// What the page holds. Cases, outputs and channels are known by their places, never by their names.

const data = JSON.parse(byId("data").textContent);
const encoded = byId("numbers").textContent;

const cases = data.cases.map(([name, kind, method, family, values, samples, sigma, isWanted], place) => ({
  name, kind, method, family, values, samples, sigma, isWanted, place,
}));
const casesOfKind = { transient: [], sweep: [], random: [] };
for (const one of cases) one.placeInKind = casesOfKind[one.kind].push(one) - 1;

data.envelopes.forEach((envelope, place) => {
  envelope.columns = data.byCase[place].columns;
  envelope.tables = new Map(data.byCase[place].places);
});
const envelopes = new Map(data.envelopes.map((envelope) => [`${envelope.kind} ${envelope.output}`, envelope]));
const envelopeOf = (kind, output) => envelopes.get(`${kind} ${output}`);
const curves = new Map(data.curves.map((entry) => [entry.slice(0, 4).join(), entry.slice(4)]));

/** Decodes `count` numbers from the one at `first`. Three bytes are four characters. */
function numbers(first, count) {
  const [start, end] = [8 * first, 8 * (first + count)];
  const text = atob(encoded.slice(4 * Math.floor(start / 3), 4 * Math.ceil(end / 3)));
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const view = new DataView(bytes.buffer, start % 3);
  return Array.from({ length: count }, (_, i) => view.getFloat64(8 * i, true));
}

/** A curve's ascending axis and its parts; null if it is not in the page. A null case is the envelope. */
function curveOf(isShock, casePlace, output, channel) {
  const entry = curves.get([isShock, casePlace, output, channel].join());
  if (!entry) return null;
  const [axisPlace, valuesPlace, count, parts] = entry;
  const axis = numbers(axisPlace, count);
  const order = axis.map((_, i) => i).sort((a, b) => axis[a] - axis[b]);
  const ordered = (values) => order.map((i) => values[i]);
  return {
    x: ordered(axis),
    parts: Array.from({ length: parts }, (_, part) => ordered(numbers(valuesPlace + part * count, count))),
  };
}

/** A channel's peaks in each case of an envelope; null if they are not in the page. */
function peaksByCase({ kind, columns, tables }, channel) {
  if (!tables.has(channel)) return null;
  const values = numbers(tables.get(channel), casesOfKind[kind].length * columns.length);
  const row = (_, place) => Object.fromEntries(columns.map((name, i) => [name, values[place * columns.length + i]]));
  return casesOfKind[kind].map(row);
}

/** The places of the cases that give a channel's peaks. Only in a transient is the least value a peak. */
function governingCases(envelope, channel) {
  return envelope.cases[channel].slice(0, envelope.kind === "transient" ? 2 : 1);
}

/** The place of the case that gives the larger of a channel's peaks; null if none does. */
function mainCase(envelope, channel) {
  const isMin = envelope.kind === "transient" && Math.abs(envelope.min[channel]) > Math.abs(envelope.max[channel]);
  return envelope.cases[channel][Number(isMin)];
}
