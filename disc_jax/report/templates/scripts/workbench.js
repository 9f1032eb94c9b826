// The workbench as a whole: it learns from the work, and every part then follows.

const genreShown = () => Number(control("chart-genre").value);
let result;

function relearn() {
  takeStock();
  const learner = new Learner();
  const tally = standing.isLearning ? new Tally(learner) : null;
  result = { tally, next: learner.nextRow(), periods: sharesIn(genreShown(), tally) };
}

function drawAll() {
  drawChart(result.periods);
  drawQuestion();
  drawProgress(result.tally);
  drawLists();
  drawReaders();
  drawFiles();
  followSenses(result.tally);
  control("stale").hidden = !isChanged();
  control("unstored").hidden = isStored;
  control("behind").hidden = holdsAll(work, bench.start) || work.hasSeen?.includes(START);
}

function openWorkbench() {
  control("closed").hidden = true;
  control("open").hidden = false;
  relearn();
  drawAll();
  addEventListener("keydown", onKey);
  addEventListener("storage", followOtherPage);
  addEventListener("resize", () => drawChart(result.periods));
}

const START = digest([...statements(bench.start)].join());
bench.start.hasSeen = [START];
work.hasSeen = [START];

control("take-start").addEventListener("click", () => restore(bench.start));
control("restart").addEventListener("click", () => restore(bench.start));
control("chart-genre").addEventListener("change", () => {
  result.periods = sharesIn(genreShown(), result.tally);
  drawChart(result.periods);
});
addEventListener("beforeunload", (event) => {
  if (!isStored && isChanged()) event.preventDefault();
});
control("open-bench").addEventListener("click", openWorkbench);
recall();
// So many take seconds to learn from, which a reader of the rest of the page should not wait for.
if (work.answers.length > tuning.basis) control("closed").hidden = false;
else openWorkbench();
