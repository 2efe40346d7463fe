// The tables of envelopes, and of statistics over families.

const KIND_NAMES = { transient: "Transient", sweep: "Sweep", random: "Random" };

const channelRows = (envelope) => data.outputs[envelope.output].labels.map((_, channel) => ({ envelope, channel }));
const outputOf = (row) => data.outputs[row.envelope.output];
const CHANNEL_COLUMNS = [
  { name: "Channel", text: (row) => outputOf(row).labels[row.channel] },
  { name: "Unit", text: (row) => outputOf(row).units[row.channel] },
];

function viewRow({ envelope, channel }, casePlace) {
  pickAndView({ output: envelope.output, channel, case: casePlace ?? casesOfKind[envelope.kind][0].place });
}

const storedColumn = (name, key, format) => numberColumn(name, (row) => row.envelope[key]?.[row.channel], format);

/** The value, place and case of the largest (0) or the smallest (1). A click on any shows that case. */
function peakColumns(side, name, axisUnit) {
  const [value, at] = [["max", "atMax"], ["min", "atMin"]][side];
  const governing = (row) => row.envelope.cases[row.channel][side];
  return [
    storedColumn(name, value),
    storedColumn(withUnit("At", axisUnit), at, position),
    { name: "Case", isButton: true, text: (row) => cases[governing(row)]?.name ?? UNKNOWN },
  ].map((column) => ({ ...column, pick: (row) => viewRow(row, governing(row)) }));
}

/** The envelope on show is always that of the plotted case's kind. */
function showEnvelope(kind) {
  const kinds = Object.entries(KIND_NAMES).filter(([key]) => casesOfKind[key].length > 0);
  const turnTo = (key) => view({ case: mainCase(envelopeOf(key, viewer.output), viewer.channel) ?? casesOfKind[key][0].place });
  showTabs(byId("kinds"), Object.fromEntries(kinds), kind, turnTo);
  const own = data.envelopes.filter((envelope) => envelope.kind === kind);
  const hasErrors = own.some((envelope) => envelope.errors);
  const columns = [
    ...CHANNEL_COLUMNS,
    ...peakColumns(0, { transient: "Max", sweep: "Magnitude", random: "Peak" }[kind], own[0].axisUnit),
    ...(kind === "transient" ? peakColumns(1, "Min", own[0].axisUnit) : []),
    ...(kind === "random" ? [storedColumn("RMS", "rms")] : []),
    ...(hasErrors ? [storedColumn("Error", "errors", percent)] : []),
  ];
  const mark = showTable(byId("envelope"), columns, own.flatMap(channelRows), {
    group: (row) => outputOf(row).name,
    pick: (row) => viewRow(row, mainCase(row.envelope, row.channel)),
    isChosen: ({ envelope, channel }) => envelope.output === viewer.output && channel === viewer.channel,
  });
  viewer.onChange = () => (cases[viewer.case].kind === kind ? mark() : showEnvelope(cases[viewer.case].kind));
  byId("envelope-note").textContent = [
    `Over ${counted(casesOfKind[kind].length, `${kind} case`)}. Click a row to see its governing case.`,
    kind === "random" ? "A peak is the case's multiple of the RMS, placed where the PSD is highest." : "",
    hasErrors ? "Error is the estimated truncation error of the governing cases, as a share of their peak." : "",
  ].join(" ");
}

function showStatistics() {
  const ofFamily = (envelope, family) => channelRows(envelope).map((row) => ({ ...row, family }));
  const rows = data.envelopes.flatMap((envelope) => envelope.families.flatMap((family) => ofFamily(envelope, family)));
  // A grid of chosen values has no tolerance limit.
  const hasLimits = rows.some((row) => row.family.limit);
  const column = (heading, key, side) => ({
    name: heading,
    isNumber: true,
    text: ({ family, channel }) => (family[key] ? number(family[key][side][channel]) : "-"),
  });
  const ofSide = (name, side) => [
    column(`Mean ${name}`, "mean", side),
    column("Deviation", "deviation", side),
    ...(hasLimits ? [column(`Limit of ${name}`, "limit", side)] : []),
  ];
  const level = ({ level: shares }) => `P${shares.map((share) => position(100 * share)).join("/")}`;
  const group = ({ family, ...row }) =>
    `${outputOf(row).name}, over the ${counted(family.count, "case")} of ${family.name}${family.limit ? `, at ${level(family)}` : ""}`;
  showTable(byId("statistics"), [...CHANNEL_COLUMNS, ...ofSide("max", 0), ...ofSide("min", 1)], rows, { group });
  return rows.length > 0;
}
