
// A scan's page. Every row is in the file, and only some are shown at a time.

const STEP = 30;
const periods = given("periods");
const words = [...control("rows").children].map((row) => ({
  row,
  ...row.dataset,
  key: folded(row.dataset.word),
  forms: folded(row.dataset.forms).split("|"),
  near: folded([...row.querySelectorAll(".near > bdi")].map((each) => each.textContent).join(" ")),
}));
const apart = [...document.querySelectorAll(".apart li")];
const ORDERS = {
  rank: (a, b) => a.rank - b.rank,
  word: (a, b) => a.word.localeCompare(b.word),
  when: (a, b) => (a.when || periods.length) - (b.when || periods.length),
  uses: (a, b) => b.uses - a.uses,
};
let most = STEP;

function show() {
  const query = folded(control("search").value).trim();
  const verdict = control("verdict").value;
  // The word itself comes first, then one with such a form, one that holds it, and its neighbours.
  const remoteness = (word) => (word.key !== query) + !(word.key === query || word.forms.includes(query)) * (1 + !word.key.includes(query));
  const matching = words
    .filter((word) => ["", word.verdict, word.kind].includes(verdict) && `${word.key} ${word.forms} ${word.near}`.includes(query))
    .sort((a, b) => remoteness(a) - remoteness(b) || ORDERS[control("order").value](a, b));
  control("rows").replaceChildren(...matching.slice(0, most).map((word) => word.row));
  control("more").hidden = matching.length <= most;
  control("found").textContent = matching.length
    ? `${Math.min(most, matching.length).toLocaleString("en")} of ${counted(matching.length, "word")}`
    : "No scanned word matches";
  for (const row of apart) row.hidden = !folded(row.dataset.word).includes(query);
}

function frequencyTable({ counts, rates }) {
  const line = (name, cells) => element(
    "tr", {}, element("th", {}, name), ...cells.map((cell) => element("td", {}, element("bdi", {}, cell))),
  );
  const lines = [line("Period", periods), line("Uses", counts.split(" "))];
  if (rates) lines.push(line("Per million", rates.split(" ")));
  return element("div", { className: "scroll" }, element("table", { className: "note" }, ...lines));
}

for (const word of words) {
  const details = word.row.querySelector("details");
  details.addEventListener("toggle", () => details.firstElementChild.after(frequencyTable(word)), { once: true });
}
for (const id of ["search", "verdict", "order"]) {
  control(id).addEventListener(id === "search" ? "input" : "change", () => { most = STEP; show(); });
}
control("more").addEventListener("click", () => { most *= 3; show(); });
show();
