// The controls that merge, name and set aside, and the download.

const usesOf = (groups) => sum(bench.uses.flat().flatMap((cell) => groups.map((group) => cell[group])));
const ticked = () => state.now.senses.filter((_, place) => control(`tick-${place}`)?.checked);

function reshape(change) {
  remember();
  change();
  drawAll();
}

function button(text, change) {
  return element("button", { onclick: () => reshape(change) }, text);
}

function groupRow(sense, group) {
  const { name, words, examples } = bench.groups[group];
  const isPart = sense.groups.length > 1;
  return element(
    "div",
    { className: "group" },
    element(
      "details",
      {},
      element("summary", {}, isPart ? element("bdi", { className: "note" }, `${name}: `) : "", element("bdi", {}, words.join(", "))),
      ...examples.map((row) => element("blockquote", {}, quotation(uses[row]), element("p", { className: "note" }, uses[row].source))),
    ),
    isPart ? button("Split off", () => splitOff(sense, group)) : "",
  );
}

function sensePanel(sense, place) {
  let isTyping = false;
  const name = element("input", { value: sense.name, dir: "auto", ariaLabel: "The name of this sense" });
  name.addEventListener("focus", () => { isTyping = false; });
  name.addEventListener("input", () => {
    if (!isTyping) remember();
    isTyping = true;
    sense.name = name.value;
    drawChart();
    refresh();
  });
  const share = usesOf(sense.groups) / usesOf(kept().flatMap((other) => other.groups));
  const tick = element("input", { type: "checkbox", id: `tick-${place}`, ariaLabel: "Choose this sense", onchange: refresh });
  const head = sense.aside
    ? [named(`${sense.name}: set aside`, "aside"), button("Bring back", () => { sense.aside = false; })]
    : [element("label", {}, tick, named("", "")), name, element("span", { className: "note" }, percent(share))];
  return element(
    "li",
    { className: `card ${sense.aside ? "aside" : `s${sense.look}`}` },
    element("div", { className: "head" }, ...head),
    ...sense.groups.map((group) => groupRow(sense, group)),
  );
}

const toJoin = (join) => holding([...join.first, ...join.second]).filter((sense) => !sense.aside);

function branch(groups) {
  const join = bench.joins.find(({ first, second }) => [...first, ...second].sort((a, b) => a - b).join() === groups.join());
  if (!join) {
    const [sense] = holding(groups);
    const { name, words } = bench.groups[groups[0]];
    const key = named(name, sense.aside ? "aside" : `s${sense.look}`);
    return element("li", {}, key, " ", element("bdi", { className: "note" }, words.slice(0, 3).join(", ")));
  }
  const action = Object.assign(button(`Merge these ${groups.length}`, () => merge(toJoin(join))), { disabled: toJoin(join).length < 2 });
  const note = element("span", { className: "note" }, ` likeness ${join.likeness.toFixed(2)}${join.suggested ? ", suggested" : ""}`);
  return element("li", {}, action, note, element("ul", {}, branch(join.first), branch(join.second)));
}

// Everything but the list of senses, which is left alone while a name is being typed.
function refresh() {
  store();
  const chosen = ticked().length;
  control("merge").disabled = chosen < 2;
  control("set-aside").disabled = chosen === 0 || chosen === kept().length;
  control("undo").disabled = state.past.length === 0;
  control("suggested").disabled = !bench.joins.some((join) => join.suggested && toJoin(join).length > 1);
  control("obstacle").textContent = obstacle();
  control("download").disabled = obstacle() !== "";
  const isChanged = JSON.stringify(state.now) !== JSON.stringify(bench.start);
  control("stale").hidden = !isChanged;
  control("unstored").hidden = isStored;
  drawLabeller();
}

function drawAll() {
  control("shaped").replaceChildren(...state.now.senses.map(sensePanel));
  control("tree").replaceChildren(branch([...bench.groups.keys()]));
  drawChart();
  refresh();
}

function download() {
  const file = new Blob([JSON.stringify(asFile(), null, 1)], { type: "application/json" });
  element("a", { href: URL.createObjectURL(file), download: bench.file }).click();
}

const ACTIONS = {
  merge: () => merge(ticked()),
  "set-aside": () => ticked().forEach((sense) => { sense.aside = true; }),
  suggested: () => bench.joins.forEach((join) => join.suggested && toJoin(join).length > 1 && merge(toJoin(join))),
  restart: () => { state.now.senses = structuredClone(bench.start.senses); },
};
for (const [id, change] of Object.entries(ACTIONS)) control(id).addEventListener("click", () => reshape(change));
control("undo").addEventListener("click", () => {
  state.now.senses = state.past.pop();
  drawAll();
});
control("download").addEventListener("click", download);
control("chart-genre").addEventListener("change", drawChart);
addEventListener("resize", drawChart);
// The same report in another tab.
addEventListener("storage", ({ key }) => {
  if (key !== STORED) return;
  state = restored() ?? state;
  drawAll();
});
drawAll();
