// The heading, the warnings, the list of cases, and what produced the file.

function showHeading() {
  const { frequency, frequencyUnit } = data.modes;
  const elastic = frequency.filter((value) => value !== 0);
  const range = elastic.length ? ` from ${number(elastic[0])} to ${number(elastic.at(-1))} ${frequencyUnit}` : "";
  byId("title").textContent = data.title || data.file;
  byId("summary").textContent = [
    data.file,
    counted(frequency.length - elastic.length, "rigid mode"),
    counted(elastic.length, "elastic mode") + range,
    counted(cases.length, "case"),
    counted(data.warnings.length, "warning"),
  ].join(" · ");
}

function showWarnings() {
  const options = optionsText(data.filters);
  const notices = [...data.notices, ...(options ? [`the plots are limited by ${options}; the tables cover the whole file`] : [])];
  byId("notices").append(...notices.map((text) => element("p", { className: "notice" }, sentence(text.replaceAll("`", "")))));
  const list = element("ul");
  for (const warning of data.warnings) list.append(element("li", {}, warning));
  const box = byId("warnings");
  box.firstElementChild.textContent = `${counted(data.warnings.length, "warning")} from the run`;
  box.append(list);
  // Laying out very many would hold up the page.
  Object.assign(box, { hidden: data.warnings.length === 0, open: data.warnings.length <= 200 });
}

function showCases(canView) {
  const columns = [
    { name: "Case", isButton: canView, text: (one) => one.name },
    { name: "Analysis", text: (one) => one.kind },
    { name: "Method", text: (one) => one.method },
    { name: "Samples", isNumber: true, text: (one) => (one.samples === null ? "peaks only" : whole(one.samples)) },
    { name: "Family", text: (one) => one.family ?? "" },
    { name: "Its values", text: (one) => one.values },
  ];
  const pick = canView ? (one) => pickAndView({ case: one.place }) : undefined;
  showTable(byId("case-table"), cases.some((one) => one.family) ? columns : columns.slice(0, 4), cases, { pick });
}

function showModel() {
  const inputs = data.inputs.length ? counted(data.inputs.length, "input file") : "no other file";
  byId("version").textContent = `Computed by modeweld ${data.programVersion}, from the job below and ${inputs}.`;
  const columns = ["Input file", "SHA-256"].map((name, i) => ({ name, text: (input) => input[i] }));
  if (data.inputs.length) showTable(byId("inputs"), columns, data.inputs);
  byId("chosen").hidden = data.chosenModes === null;
  byId("chosen").lastElementChild.textContent = data.chosenModes;
  byId("job").textContent = data.jobText;
}
