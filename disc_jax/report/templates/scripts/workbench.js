// Every change to the work passes through here, and the whole workbench follows it.

const genreShown = () => Number(control("chart-genre").value);
let result;

function relearn() {
  const learner = new Learner();
  const tally = isLearning() ? new Tally(learner) : null;
  result = { tally, next: learner.nextRow(), periods: sharesIn(genreShown(), tally) };
}

function drawAll() {
  drawChart(result.periods);
  drawQuestion();
  drawProgress(result.tally);
  drawLists();
  control("stale").hidden = !isChanged();
  control("unstored").hidden = isStored;
}

// `noteOutcome` may record in the work what the edit led to.
function change(edit, noteOutcome) {
  past.push(structuredClone(work));
  edit();
  work.senses = work.senses.filter(({ id }) => isUsed(id));
  if (sensesShown().length === 0) {
    undo();
    control("refusal").textContent = "That would set every use aside, so it was not done.";
    return;
  }
  relearn();
  noteOutcome?.();
  store();
  drawAll();
}

function replaceWork(other) {
  [work, again] = [other, []];
  relearn();
  store();
  drawAll();
}

function undo() {
  if (past.length > 0) replaceWork(past.pop());
}

control("undo").addEventListener("click", undo);
control("restart").addEventListener("click", () => {
  if (!isChanged() || !confirm("Drop all the work that you have done on this page?")) return;
  past.push(work);
  replaceWork(structuredClone(bench.start));
});
control("chart-genre").addEventListener("change", () => {
  result.periods = sharesIn(genreShown(), result.tally);
  drawChart(result.periods);
});
addEventListener("resize", () => drawChart(result.periods));
addEventListener("beforeunload", (event) => {
  if (!isStored && isChanged()) event.preventDefault();
});
// The same report in another tab.
addEventListener("storage", ({ key }) => {
  if (key !== STORED) return;
  past.length = 0;
  replaceWork(restored() ?? work);
});
relearn();
drawAll();
