// The one place that calls plotly.

const COLOURS = ["#1660a8", "#d9730d", "#2a8f5a", "#8a4fb8", "#b8344a", "#5a6877"];

/** plotly reads tags, entities, TeX and templates in its texts, and none of them in this. */
const plain = (text) => text.replace(/[\u0000-\u001f]/g, " ").replace(/[&<>$%]/g, (c) => `&#${c.charCodeAt(0)};`);

/** plotly labels 200 as a small 2. These ticks are written out, and few enough to fall on 1, 2 and 5. */
function logTicks(series) {
  const shown = series.flat().filter((value) => value > 0 && value < Infinity);
  const [low, high] = [Math.min, Math.max].map((pick) => shown.reduce((a, b) => pick(a, b), shown[0] ?? 1));
  const nticks = Math.max(3, Math.min(9, Math.floor(Math.log10(high / low) / 0.31)));
  return { tickformat: ".6~g", nticks, minor: { showgrid: true, gridcolor: "#f3f5f8" } };
}

function axisLayout({ title, isLog, ...more }, series) {
  return {
    title: { text: plain(title), standoff: 10 },
    type: isLog ? "log" : "linear",
    // Prefixes such as k and B would read as part of the unit.
    exponentformat: "e",
    hoverformat: ".7~g",
    gridcolor: "#e8ecf1",
    zerolinecolor: "#c3ccd6",
    linecolor: "#9aa7b4",
    showline: true,
    ticks: "outside",
    tickcolor: "#9aa7b4",
    automargin: true,
    ...(isLog && logTicks(series)),
    ...more,
  };
}

/**
 * Draws a figure: its `title`, `traces`, and axes `x`, `y` and perhaps `y2`. A trace's `name` and
 * `labels` are any text. The zoom is kept for as long as `x.keep` is the same.
 */
function draw(target, { title, traces, x, y, y2 }) {
  const { keep, ...across } = x;
  const series = (key) => traces.filter((trace) => !trace.yaxis).map((trace) => trace[key]);
  const layout = {
    title: { text: plain(title), font: { size: 14 }, x: 0, xref: "paper" },
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#1c2733" },
    margin: { l: 64, r: 16, t: title ? 44 : 28, b: 44 },
    showlegend: true,
    legend: { orientation: "h", yref: "container", y: 0, yanchor: "bottom", x: 0 },
    hovermode: "closest",
    xaxis: axisLayout({ ...across, uirevision: keep, anchor: y2 ? "y2" : "y" }, series("x")),
    yaxis: axisLayout({ ...y, domain: [y2 ? 0.36 : 0, 1] }, series("y")),
    ...(y2 && { yaxis2: axisLayout({ ...y2, domain: [0, 0.29] }) }),
  };
  const escaped = ({ name, labels, ...trace }) => ({
    type: "scatter",
    name: plain(name),
    text: labels?.map(plain),
    hovertemplate: `${labels ? "%{text}<br>" : `${plain(name)}<br>%{x}, `}%{y}<extra></extra>`,
    ...trace,
  });
  const config = {
    responsive: true,
    displayModeBar: true,
    displaylogo: false,
    showTips: false,
    typesetMath: false,
    modeBarButtonsToRemove: ["select2d", "lasso2d"],
    toImageButtonOptions: { filename: "plot", scale: 2 },
  };
  return Plotly.react(target, traces.map(escaped), layout, config);
}

/** A curve, with its samples marked if they are few. */
function lineTrace(name, x, y, colour, more = {}) {
  const line = { color: colour, width: 1.4, simplify: false, ...more.line };
  return { name, x, y, mode: x.length <= 40 ? "lines+markers" : "lines", marker: { size: 5, color: colour }, ...more, line };
}
