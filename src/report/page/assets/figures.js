// The figures of one channel. Each takes what is chosen, and gives a figure with its `notes`, or else
// says why it is `missing`.

const SHOCK_PARTS = ["Maximax", "Positive", "Negative", "Pseudo-velocity", "Relative displacement"];
const ENVELOPE_COLOUR = "#8592a0";

const grouped = (unit) => (/^\w+$/.test(unit) ? unit : `(${unit})`);
const optionsText = ({ cases: globs, channels }) =>
  [...globs.map((glob) => `--case ${glob}`), ...channels.map((glob) => `--channel ${glob}`)].join(" ");

function whyMissing({ own, info, channel }, needsCase) {
  if ((needsCase && !own.isWanted) || !info.wanted.includes(channel)) {
    return { missing: `This is not plotted, since the report was written with ${optionsText(data.filters)}.` };
  }
  const options = optionsText({ cases: needsCase ? [own.name] : [], channels: [`${info.name}/${info.labels[channel]}`] });
  return { missing: `This was left out to keep the page small. To see it, write a report with ${options}.` };
}

/** The chosen case and, if asked for, the governing ones: those that have their curve in the page. */
function drawnCases({ own, envelope, output, channel, overlay }, isShock) {
  const places = new Set([own.place, ...(overlay ? governingCases(envelope, channel) : [])]);
  const all = [...places].filter((place) => place !== null).map((place, i) => ({
    ...cases[place], colour: COLOURS[i], curve: curveOf(isShock, place, output, channel),
  }));
  const notes = all.filter((one) => !one.curve).map((one) => `The curve of ${one.name} is not in the page.`);
  return { drawn: all.filter((one) => one.curve), notes, hasOwn: all[0].curve !== null };
}

/** The axes of a figure against frequency. A log axis with nothing to show falls back to linear. */
function spectralAxes({ logX, logY }, traces, [xTitle, yTitle], notes) {
  const main = traces.filter((trace) => !trace.yaxis);
  const any = (key, test) => main.some((trace) => trace[key].some(test));
  const [x, y] = [["x", logX], ["y", logY]].map(([key, wanted]) => wanted && any(key, (value) => value > 0));
  if ((x && any("x", (value) => value <= 0)) || (y && any("y", (value) => value <= 0))) {
    notes.push("Points that are not above zero do not show on a log axis.");
  }
  return { x: { title: xTitle, isLog: x, keep: `${xTitle} ${x} ${main[0].x[0]} ${main[0].x.at(-1)}` }, y: { title: yTitle, isLog: y } };
}

function curveNotes({ name, samples, curve }) {
  const notes = [];
  if (curve.x.length < samples) {
    notes.push(`${name} is thinned from ${whole(samples)} samples to ${whole(curve.x.length)}: the highest and the lowest of each short stretch, so no peak is lost.`);
  }
  if (curve.parts.some((part) => !part.every(Number.isFinite))) {
    notes.push(`${name} has samples that are not finite, which show as gaps.`);
  }
  return notes;
}

function sweepTraces({ name, colour, curve }) {
  const [real, imag] = curve.parts;
  const magnitude = real.map((re, i) => Math.hypot(re, imag[i]));
  const phase = real.map((re, i) => (magnitude[i] > 0 ? (Math.atan2(imag[i], re) * 180) / Math.PI : NaN));
  return [
    lineTrace(name, curve.x, magnitude, colour, { legendgroup: colour }),
    lineTrace(name, curve.x, phase, colour, { legendgroup: colour, showlegend: false, yaxis: "y2" }),
  ];
}

function peakMarkers({ own, peaks }) {
  if (!peaks || own.kind === "random") return [];
  const sides = own.kind === "transient" ? [["max", "atMax"], ["min", "atMin"]] : [["max", "atMax"]];
  const [y, x] = [0, 1].map((i) => sides.map((side) => peaks[side[i]]));
  const marker = { symbol: "circle-open", size: 10, color: "#b8344a", line: { width: 1.6 } };
  return [{ name: sides.length > 1 ? "peaks" : "peak", x, y, mode: "markers", marker, cliponaxis: false }];
}

function responseFigure(chosen) {
  const { own, envelope, label, unit } = chosen;
  const { drawn, notes, hasOwn } = drawnCases(chosen, false);
  if (!hasOwn) return whyMissing(chosen, true);
  notes.push(...drawn.flatMap(curveNotes));
  const simple = (one) => lineTrace(one.name, one.curve.x, one.curve.parts[0], one.colour);
  const traces = [...drawn.flatMap(own.kind === "sweep" ? sweepTraces : simple), ...peakMarkers(chosen)];
  if (own.kind === "transient") {
    const x = { title: withUnit("Time", envelope.axisUnit), keep: `time ${traces[0].x[0]} ${traces[0].x.at(-1)}` };
    return { traces, notes, x, y: { title: withUnit(label, unit) } };
  }
  const density = unit && `${grouped(unit)}^2/${grouped(envelope.axisUnit)}`;
  const yTitle = own.kind === "sweep" ? withUnit("Magnitude", unit) : withUnit("PSD", density);
  const y2 = own.kind === "sweep" && { title: withUnit("Phase", "deg"), range: [-195, 195], tickvals: [-180, -90, 0, 90, 180] };
  return { traces, notes, y2, ...spectralAxes(chosen, traces, [withUnit("Frequency", envelope.axisUnit), yTitle], notes) };
}

function shockFigure(chosen) {
  const { info, envelope, output, channel, unit, part } = chosen;
  const { drawn, notes } = drawnCases(chosen, true);
  const over = part === 0 && casesOfKind.transient.length > 1 && curveOf(true, null, output, channel);
  // The negative spectrum is drawn as a magnitude, so that it can go on log axes.
  const values = (curve) => (part === 2 ? curve.parts[part].map((value) => -value) : curve.parts[part]);
  const traces = drawn.map((one) => lineTrace(one.name, one.curve.x, values(one.curve), one.colour));
  if (over) traces.push(lineTrace("envelope of all cases", over.x, over.parts[0], ENVELOPE_COLOUR, { line: { dash: "dash" } }));
  if (traces.length === 0) return whyMissing(chosen, true);
  notes.push(`Q = ${position(0.5 / info.shockRatio)}, a damping ratio of ${position(info.shockRatio)}.`);
  const ofPart = part < 3 || !unit ? unit : `${grouped(unit)} ${envelope.axisUnit}${part === 4 ? "^2" : ""}`;
  const name = part === 2 ? "Negative, sign reversed" : SHOCK_PARTS[part];
  const titles = [withUnit("Natural frequency", data.modes.frequencyUnit), withUnit(name, ofPart)];
  return { traces, notes, ...spectralAxes(chosen, traces, titles, notes) };
}

function byCaseFigure(chosen) {
  const { own, byCase, label, unit } = chosen;
  if (!byCase) return whyMissing(chosen, false);
  const all = casesOfKind[own.kind];
  const [x, labels] = [all.map((_, i) => i + 1), all.map((one) => one.name)];
  const sides = own.kind === "transient" ? ["max", "min"] : ["max"];
  const traces = sides.map((name, i) => ({
    name, x, labels, y: byCase.map((peaks) => peaks[name]), mode: "markers",
    marker: { color: COLOURS[i], size: all.length > 60 ? 4.5 : 9 },
  }));
  traces.push({
    name: own.name, mode: "markers", hoverinfo: "skip", hovertemplate: "", cliponaxis: false,
    x: sides.map(() => own.placeInKind + 1), y: sides.map((side) => chosen.peaks[side]),
    marker: { symbol: "circle-open", size: 16, color: "#b8344a", line: { width: 1.8 } },
  });
  const short = (name) => plain(name.length > 24 ? `${name.slice(0, 10)}…${name.slice(-13)}` : name);
  const ticks = all.length <= 20 && { tickvals: x, ticktext: labels.map(short), range: [0.5, all.length + 0.5] };
  return {
    traces,
    notes: [own.samples === null ? `${own.name} kept only its peaks.` : "", "Click a point to choose its case."],
    x: { title: ticks ? "Case" : `Case, by its place among the ${own.kind} cases`, zeroline: false, keep: own.kind, ...ticks },
    y: { title: withUnit(`Peak of ${label}`, unit) },
  };
}
