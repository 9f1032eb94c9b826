// The concordance.

const PAGE = 15;
let matching = uses;
let first = 0;
let sorting = REPORTED; // the workbench puts the reader's own senses here

function holds(use, query) {
  use.searchable ??= folded(`${use.left}${use.target}${use.right} ${use.source}`);
  return use.searchable.includes(query);
}

function filter(from = 0) {
  const query = folded(control("search").value).trim();
  const [least, below] = control("certainty").value.split("-").map(Number);
  const [sense, period, genre] = ["sense", "period", "genre"].map((name) => control(name).selectedIndex - 1);
  const isSorted = (use) => {
    const found = sorting.judge(use);
    return (sense < 0 || found.sense === sense) && found.certainty >= least && found.certainty < below;
  };
  const sorts = !sorting.isHidden && (sense >= 0 || below - least < 100);
  matching = uses.filter((use) => (
    (period < 0 || use.period === period) && (genre < 0 || use.genre === genre)
    && (!sorts || isSorted(use)) && (query === "" || holds(use, query))
  ));
  show(Math.max(Math.min(from, PAGE * Math.floor((matching.length - 1) / PAGE)), 0));
}

// The reader keeps their place and their filter, as far as the new senses allow.
function sortUsesBy(other) {
  const chosen = sorting.senses[control("sense").selectedIndex - 1]?.style;
  sorting = other;
  redraw(control("sense"), element("option", { value: "" }, "any"), ...other.senses.map(({ name }, value) => element("option", { value }, name)));
  control("sense").selectedIndex = 1 + other.senses.findIndex(({ style }) => style === chosen);
  control("sense").parentElement.hidden = other.senses.length < 2 || other.isHidden;
  control("certainty").parentElement.hidden = other.isHidden;
  filter(first);
}

function line(use) {
  const [said, holder] = [element("p", { className: "note" }), element("div", { className: "account" })];
  let tools;
  holder.append(said);
  return [element("li", {}, quotation(use), holder), () => {
    holder.hidden = Boolean(sorting.isHidden);
    redraw(said, ...(holder.hidden ? [] : account(use, sorting)));
    tools ??= sorting.tools?.(use.row);
    if (tools && !holder.contains(tools[0])) holder.append(tools[0]);
    tools?.[1]();
  }];
}

function show(from) {
  first = from;
  const shown = matching.slice(first, first + PAGE);
  const [start, end, total] = [first + 1, first + shown.length, matching.length].map((n) => n.toLocaleString("en"));
  drawRows(control("lines"), shown, ({ row }) => row, line);
  control("found").textContent = shown.length ? `${start}–${end} of ${total}` : "No use matches";
  control("previous").disabled = first === 0;
  control("next").disabled = first + PAGE >= matching.length;
}

control("search").addEventListener("input", () => filter());
for (const id of ["sense", "period", "genre", "certainty"]) control(id).addEventListener("change", () => filter());
control("previous").addEventListener("click", () => show(first - PAGE));
control("next").addEventListener("click", () => show(first + PAGE));
filter();

