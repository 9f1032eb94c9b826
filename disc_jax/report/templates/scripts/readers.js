// Who is answering, and how far the readers agree, as in analysis/agreement.py.

function disagreement(names) {
  const alike = sum([...Map.groupBy(names, (name) => name).values()].map(({ length }) => length ** 2));
  return (names.length ** 2 - alike) / (names.length - 1);
}

// These readers' answers about each use that at least two of them could tell.
function toldBy(some) {
  const units = [...standing.replies.values()].map((own) => own.filter(({ reader, choice }) => some.includes(reader) && choice !== null));
  return units.filter(({ length }) => length > 1);
}

const chosenIn = (unit) => unit.map(({ choice }) => choice);
const isDisputed = (unit) => new Set(chosenIn(unit)).size > 1;
const isDrawnAtRandom = (unit) => standing.replies.get(unit[0].row).some(({ isRandom }) => isRandom);

function agreementCells(units) {
  const alpha = 1 - sum(units.map(chosenIn).map(disagreement)) / disagreement(units.flatMap(chosenIn));
  const raw = 1 - units.filter(isDisputed).length / units.length;
  return [units.length.toLocaleString("en"), units.length ? percent(raw) : "–", Number.isFinite(alpha) ? alpha.toFixed(2) : "–"];
}

function agreementRows() {
  const pairs = readers().flatMap((first, place) => readers().slice(place + 1).map((second) => [first, second]));
  const kinds = [["random", isDrawnAtRandom], ["chosen", (unit) => !isDrawnAtRandom(unit)], ["all", () => true]];
  return pairs.flatMap((pair) => kinds.map(([kind, isOfIt]) => [pair.map(isolated).join(" and "), kind, ...agreementCells(toldBy(pair).filter(isOfIt))]));
}

function disagreementRow([{ row }]) {
  const [said, button] = [element("p", { className: "note" }), element("button", { onclick: () => askAgain([row], SETTLED) })];
  return [element("li", {}, element("div", {}, quotation(uses[row], BRIEF), said), button), (unit) => {
    const ruling = answerAbout(row, SETTLED);
    redraw(said, ...unit.flatMap(({ reader, choice }) => [`${isolated(reader)}: `, shownAs(choice), " "]));
    redraw(button, ...(ruling ? ["Settled: ", shownAs(ruling.choice)] : ["Settle it"]));
  }];
}

const unsettled = () => toldBy(readers()).filter(isDisputed).map(([{ row }]) => row).filter((row) => !answerAbout(row, SETTLED));

const switching = menu("Who is answering", "Switch", (reader) => change(() => {
  [work.questions, again] = [reader === null ? questionsSoFar() : work.questions, []];
  work.reader = reader ?? unusedReader(NEXT_READER);
}));

function drawReaders() {
  const known = [...new Set([...readers(), work.reader])];
  fill(control("reader"), work.reader === UNNAMED ? "" : work.reader);
  switching.offer([...known.map((reader) => [reader, reader]), ...(ownAnswers().length ? [[null, "another reader"]] : [])], work.reader);
  control("save-questions").disabled = questionsSoFar().length === 0;
  control("blind").hidden = !isBlind();
  control("compared").hidden = isBlind() || readers().length < 2;
  const [cells, disputes] = control("compared").hidden ? [[], []] : [agreementRows(), toldBy(readers()).filter(isDisputed)];
  control("agreement").replaceChildren(...cells.map((line) => element("tr", {}, ...line.map((text) => element("td", {}, text)))));
  control("unsettled").textContent = `The readers differ about ${counted(disputes.length, "use")}, of which ${disputes.length - unsettled().length} are settled.`;
  control("settle").hidden = unsettled().length === 0;
  drawRows(control("disagreements"), disputes, ([{ row }]) => row, disagreementRow);
}

control("switching").append(switching.part);
control("settle").addEventListener("click", () => askAgain(unsettled(), SETTLED));
control("reader").addEventListener("change", () => {
  const name = tidied(control("reader").value) || UNNAMED;
  const isTaken = !isReader(name) || readers().some((other) => other !== work.reader && keyOf(other) === keyOf(name));
  control("bad-reader").textContent = isTaken ? `“${isolated(name)}” is taken. To go on as that reader, switch to them below.` : change(() => renameReader(name));
  control("reader").value = work.reader === UNNAMED ? "" : work.reader;
});

