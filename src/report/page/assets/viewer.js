// The plot of one channel in one case, and its controls.

const RESPONSE_NAMES = { transient: "History", sweep: "Sweep", random: "PSD" };
const FIGURES = { response: responseFigure, shock: shockFigure, byCase: byCaseFigure };
/** A browser is slow with a longer list; the rest are reached through the tables. */
const MOST_OPTIONS = 5000;

/** What the reader chose. `view` is a wish, which holds for the cases that have such a figure. */
const viewer = { output: 0, channel: 0, case: 0, view: "response", onChange: () => {} };

function fillChoice(id, names, chosen) {
  const select = byId(id);
  const first = Math.max(0, Math.min(chosen - MOST_OPTIONS / 2, names.length - MOST_OPTIONS));
  if (select.names !== names || select.first !== first) {
    const options = names.slice(first, first + MOST_OPTIONS).map((name, i) => element("option", { value: first + i }, name));
    if (options.length < names.length) options.push(element("option", { disabled: true }, "The tables have the rest"));
    select.replaceChildren(...options);
    Object.assign(select, { names, first });
  }
  select.value = chosen;
}

function chosenNow() {
  const { output, channel } = viewer;
  const [own, info] = [cases[viewer.case], data.outputs[output]];
  const envelope = envelopeOf(own.kind, output);
  const byCase = peaksByCase(envelope, channel);
  const [overlay, logX, logY] = ["overlay", "log-x", "log-y"].map((id) => byId(id).checked);
  return {
    output, channel, own, info, envelope, byCase, overlay, logX, logY,
    label: info.labels[channel],
    unit: info.units[channel],
    peaks: byCase?.[own.placeInKind],
    part: Number(byId("part").value),
  };
}

function peaksText({ own, peaks, unit, envelope }) {
  if (!peaks) return "";
  const amount = (value) => `${number(value)} ${unit}`.trim();
  const at = (value) => `${position(value)} ${envelope.axisUnit}`;
  const parts = {
    transient: () => [`Max ${amount(peaks.max)} at ${at(peaks.atMax)}`, `min ${amount(peaks.min)} at ${at(peaks.atMin)}`],
    sweep: () => [`Largest magnitude ${amount(peaks.max)} at ${at(peaks.atMax)}`],
    random: () => [`RMS ${amount(peaks.rms)}`, `${own.sigma}-sigma peak ${amount(peaks.max)}`, `upward zero crossings ${at(peaks.crossing_hz)}`],
  }[own.kind]();
  if ("truncation_error" in peaks) parts.push(`truncation error ${percent(peaks.truncation_error)}`);
  return [...parts, own.values].filter(Boolean).join("; ");
}

const outputNames = data.outputs.map((info) => info.name);
const caseNames = cases.map((one) => one.name);

/** Changes some of what is chosen, and draws it. */
function view(changes) {
  Object.assign(viewer, changes);
  const chosen = chosenNow();
  const { own, info, label } = chosen;
  const views = {
    ...(own.samples !== null && { response: RESPONSE_NAMES[own.kind] }),
    ...(own.kind === "transient" && info.shockRatio !== null && { shock: "Shock spectrum" }),
    byCase: "Peak by case",
  };
  const shown = viewer.view in views ? viewer.view : Object.keys(views)[0];
  showTabs(byId("views"), views, shown, (key) => view({ view: key }));
  fillChoice("output", outputNames, viewer.output);
  fillChoice("channel", info.labels, viewer.channel);
  fillChoice("case", caseNames, viewer.case);
  const isSpectral = shown === "shock" || (shown === "response" && own.kind !== "transient");
  const switches = { overlay: shown !== "byCase", "log-x": isSpectral, "log-y": isSpectral, part: shown === "shock" };
  for (const [id, applies] of Object.entries(switches)) byId(id).parentElement.hidden = !applies;

  const figure = FIGURES[shown](chosen);
  [byId("plot").hidden, byId("no-plot").hidden] = [Boolean(figure.missing), !figure.missing];
  byId("no-plot").textContent = figure.missing ?? "";
  byId("plot-note").textContent = (figure.notes ?? []).join(" ").trim();
  byId("peaks").textContent = peaksText(chosen);
  if (!figure.missing) {
    const plot = byId("plot");
    draw(plot, { title: `${info.name}: ${label}`, ...figure });
    plot.removeAllListeners("plotly_click");
    if (shown === "byCase") plot.on("plotly_click", ({ points }) => view({ case: casesOfKind[own.kind][points[0].x - 1].place }));
  }
  viewer.onChange();
}

/** Shows a choice made in a table, and brings the plot into sight. */
function pickAndView(changes) {
  view({ ...changes, view: viewer.view === "byCase" ? "response" : viewer.view });
  byId("viewer").scrollIntoView({ block: "nearest" });
}

/** Starts on the first channel that is plotted and not zero, in the case that governs it if that is plotted. */
function startViewer() {
  byId("part").append(...SHOCK_PARTS.map((name, value) => element("option", { value }, name)));
  byId("log-x").checked = byId("log-y").checked = true;
  byId("output").onchange = ({ target }) => view({ output: Number(target.value), channel: data.outputs[target.value].wanted[0] ?? 0 });
  for (const id of ["channel", "case"]) byId(id).onchange = ({ target }) => view({ [id]: Number(target.value) });
  for (const id of ["overlay", "log-x", "log-y", "part"]) byId(id).onchange = () => view({});

  const output = data.outputs.findIndex((info) => info.wanted.length > 0);
  const [first, { wanted }] = [cases.find((one) => one.isWanted), data.outputs[output]];
  const envelope = envelopeOf(first.kind, output);
  const channel = wanted.find((place) => envelope.max[place] || envelope.min[place]) ?? wanted[0];
  const governing = cases[mainCase(envelope, channel)];
  view({ output, channel, case: (governing?.isWanted ? governing : first).place });
}
