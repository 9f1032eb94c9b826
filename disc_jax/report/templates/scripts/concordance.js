// The concordance.

const PAGE = 15;
let matching = uses;
let first = 0;

function holds(use, query) {
  use.searchable ??= folded(`${use.left}${use.target}${use.right} ${use.source}`);
  return use.searchable.includes(query);
}

function filter() {
  const query = folded(control("search").value).trim();
  const [least, below] = control("certainty").value.split("-").map(Number);
  const chosen = ["sense", "period", "genre"]
    .filter((name) => control(name).value !== "")
    .map((name) => [name, Number(control(name).value)]);
  matching = uses.filter((use) => (
    chosen.every(([name, value]) => use[name] === value)
    && use.certainty >= least && use.certainty < below
    && (query === "" || holds(use, query))
  ));
  show(0);
}

function line(use) {
  return element("li", {}, quotation(use), account(use));
}

function show(from) {
  first = from;
  const shown = matching.slice(first, first + PAGE);
  const [start, end, total] = [first + 1, first + shown.length, matching.length].map((n) => n.toLocaleString("en"));
  control("lines").replaceChildren(...shown.map(line));
  control("found").textContent = shown.length ? `${start}–${end} of ${total}` : "No use matches";
  control("previous").disabled = first === 0;
  control("next").disabled = first + PAGE >= matching.length;
}

control("search").addEventListener("input", filter);
for (const id of ["sense", "period", "genre", "certainty"]) control(id).addEventListener("change", filter);
control("previous").addEventListener("click", () => show(first - PAGE));
control("next").addEventListener("click", () => show(first + PAGE));
filter();

