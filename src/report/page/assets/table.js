// A table of any length: long ones get pages and a filter.

const PAGE_ROWS = 100;

/**
 * Each of `columns` has a `name` and `text(row)`, and may have `isNumber`, `isButton`, and a `pick(row)`
 * of its own. The options are `group(row)`, a heading for like rows; `pick(row)`, for a click
 * on one; and `isChosen(row)`. Returns a function that marks the chosen rows anew.
 */
function showTable(parent, columns, rows, { group, pick, isChosen } = {}) {
  const alignment = (column) => (column.isNumber ? "number" : "");
  const head = element("tr", {}, ...columns.map((column) => element("th", { className: alignment(column) }, column.name)));
  const body = element("tbody");
  const scroll = element("div", { className: "scroll" }, element("table", {}, element("thead", {}, head), body));
  const filter = element("input", { type: "search", placeholder: "Filter", ariaLabel: "Filter the rows" });
  const [range, back, next] = [element("span"), element("button", {}, "Previous"), element("button", {}, "Next")];
  let [matching, first, shown] = [rows, 0, []];

  function cell(column, row) {
    const text = column.text(row);
    const made = element("td", { className: alignment(column) }, column.isButton ? element("button", {}, text) : text);
    made.classList.toggle("unknown", Boolean(column.isNumber) && text === UNKNOWN);
    const own = column.pick ?? pick;
    if (own) made.onclick = () => own(row);
    return made;
  }

  const mark = () => shown.forEach(([row, line]) => line.classList.toggle("chosen", Boolean(isChosen?.(row))));

  function turnTo(start) {
    first = start;
    const line = (row) => element("tr", { className: pick ? "pick" : "" }, ...columns.map((column) => cell(column, row)));
    shown = matching.slice(first, first + PAGE_ROWS).map((row) => [row, line(row)]);
    body.replaceChildren();
    shown.forEach(([row, made], i) => {
      if (group && (i === 0 || group(row) !== group(shown[i - 1][0]))) {
        body.append(element("tr", {}, element("th", { colSpan: columns.length }, group(row))));
      }
      body.append(made);
    });
    const end = first + shown.length;
    range.textContent = end ? `${whole(first + 1)} to ${whole(end)} of ${whole(matching.length)}` : "No row matches";
    [back.disabled, next.disabled, scroll.scrollTop] = [first === 0, end === matching.length, 0];
    mark();
  }

  back.onclick = () => turnTo(first - PAGE_ROWS);
  next.onclick = () => turnTo(first + PAGE_ROWS);
  filter.oninput = () => {
    const words = filter.value.toLowerCase().split(/\s+/);
    const names = (row) => [group?.(row), ...columns.map((column) => (column.isNumber ? "" : column.text(row)))];
    const matches = (text) => words.every((word) => text.includes(word));
    matching = rows.filter((row) => matches(names(row).join(" ").toLowerCase()));
    turnTo(0);
  };
  const pager = element("div", { className: "pager", hidden: rows.length <= PAGE_ROWS }, filter, range, back, next);
  parent.replaceChildren(pager, scroll);
  turnTo(0);
  return mark;
}

const numberColumn = (name, value, format = number) => ({ name, isNumber: true, text: (row) => format(value(row)) });
