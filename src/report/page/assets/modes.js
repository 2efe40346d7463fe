// Frequencies, damping and effective mass.

const DIRECTIONS = ["x", "y", "z", "rx", "ry", "rz"];
const MASS_FORMS = { share: "Per cent", sum: "Cumulative", mass: "Mass" };
const { modes } = data;

const hasMass = modes.mass.some((row) => row.some(Number.isFinite));
const hasTotal = modes.total.some(Number.isFinite);
/** JSON's null would add as zero. */
const known = (value) => value ?? NaN;
const sums = DIRECTIONS.map((_, axis) => {
  let sum = 0;
  return modes.fraction.map((row) => (sum += known(row[axis])));
});

function massHeading(axis) {
  const [mass, inertia] = modes.massUnits.split(", ");
  return withUnit(DIRECTIONS[axis], axis < 3 ? mass : inertia);
}

function showModeTable(form) {
  if (hasTotal) showTabs(byId("mass-forms"), MASS_FORMS, form, showModeTable);
  const share = (fraction) => (Number.isFinite(fraction) ? (100 * fraction).toFixed(1) : UNKNOWN);
  const massColumn = (direction, axis) => {
    if (form === "mass") return numberColumn(massHeading(axis), (mode) => modes.mass[mode][axis]);
    return numberColumn(withUnit(direction, "%"), (mode) => (form === "sum" ? sums[axis][mode] : modes.fraction[mode][axis]), share);
  };
  const estimate = (mode) =>
    modes.estimate[mode] === null ? UNKNOWN : modes.estimate[mode].toExponential(1).replace("e+", "e") + (modes.trusted[mode] ? "" : "?");
  const damping = (percent) => (Number.isFinite(percent) ? String(Number(percent.toPrecision(4))) : "-");
  const hasEstimate = modes.estimate.some(Number.isFinite);
  const columns = [
    numberColumn("Mode", (mode) => mode + 1, String),
    numberColumn(withUnit("Frequency", modes.frequencyUnit), (mode) => modes.frequency[mode]),
    ...(hasEstimate ? [{ name: "Error", isNumber: true, text: estimate }] : []),
    ...(modes.damping ? [numberColumn(withUnit("Damping", "%"), (mode) => 100 * known(modes.damping[mode]), damping)] : []),
    ...(hasMass ? DIRECTIONS.map(massColumn) : []),
  ];
  showTable(byId("mode-table"), columns, modes.frequency.map((_, mode) => mode));
  byId("mode-note").textContent = [
    hasMass ? `Effective mass is about (${modes.origin.join(", ")}).` : "The effective mass is unknown, since the geometry is.",
    modes.damping ? "Damping is the share of critical that each mode ends up with, from all sources." : "",
    hasEstimate ? "Error is Hurty's estimate of how much too high the frequency is, relative; with ? it cannot be trusted." : "",
  ].join(" ");
}

function showMass() {
  // What is left of a difference of equal sums is round-off.
  const residual = modes.residual.map((mass, axis) => (Math.abs(known(mass)) < 1e-10 * modes.total[axis] ? 0 : mass));
  const columns = DIRECTIONS.map((_, axis) => numberColumn(massHeading(axis), (row) => row[1][axis]));
  showTable(byId("mass-table"), [{ name: "", text: (row) => row[0] }, ...columns], [["Total", modes.total], ["Residual", residual]]);
  const rigid = modes.frequency.lastIndexOf(0);
  if (rigid >= 0 && sums.every((sum) => sum.at(-1) - sum[rigid] < 1e-6)) {
    byId("mass-plot").replaceWith(element("p", {}, "The structure is free: its elastic modes have no effective mass."));
    return;
  }
  const trace = (name, axis) => {
    const line = { shape: "hv", dash: axis < 3 ? "solid" : "dot", width: 1.8 };
    return lineTrace(name, modes.frequency, sums[axis].map((sum) => 100 * sum), COLOURS[axis], { line });
  };
  draw(byId("mass-plot"), {
    title: "",
    traces: DIRECTIONS.map(trace),
    x: { title: withUnit("Frequency", modes.frequencyUnit), isLog: modes.frequency[0] > 0, rangemode: "tozero" },
    y: { title: withUnit("Cumulative effective mass", "%"), rangemode: "tozero" },
  });
}

function showModes() {
  showModeTable(hasTotal ? "share" : "mass");
  byId("mass-forms").hidden = !hasTotal;
  byId("mass").hidden = !(hasMass && hasTotal);
  if (hasMass && hasTotal) showMass();
}
