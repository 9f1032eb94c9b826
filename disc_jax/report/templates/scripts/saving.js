// The three files that the page saves. docs/reference.md describes the file of senses.

function save(ending, type, content) {
  const href = URL.createObjectURL(new Blob([content], { type }));
  element("a", { href, download: `${bench.stem}-${ending}` }).click();
}

function saveAnswers() {
  const numbered = (groups) => groups.map((group) => group + 1);
  const shown = isLearning() ? work.senses.map(({ id, name }) => ({ name, groups: groupsOf(id) })) : sensesShown();
  save("senses.json", "application/json", JSON.stringify({
    format: "disc-jax senses",
    format_version: 2,
    fit: bench.fit,
    word: bench.word,
    senses: shown.map(({ name, groups }) => ({ name, groups: numbered(groups) })),
    set_aside: numbered(groupsOf(ASIDE)),
    merges: work.merges.map(numbered),
    answers: work.answers.map(({ row, choice }) => ({ snippet: row, sense: nameOf(choice) })),
  }, null, 1));
}

// As in corpus/sheets/safe_csv.py: an apostrophe wherever a spreadsheet could see a formula begin.
function csvText(text) {
  const guarded = text.replace(/(?:^|(?<=[;\t\r\n]))(?=['"\s]*[=+\-@＝＋－＠]|'*[\t\r])/g, "'");
  return /[",\r\n]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

function saveShares() {
  const shown = sensesShown();
  const lines = bench.genres.flatMap((genre, place) => sharesIn(place, result.tally).flatMap((inPeriod, period) => inPeriod.shares.map(
    (share, k) => [genre, bench.period_labels[period], shown[k].name, ...["mean", "lower", "upper"].map((end) => share?.[end] ?? ""), inPeriod.uses]
      .map((cell) => (typeof cell === "string" ? csvText(cell) : +cell.toFixed(6))).join(),
  )));
  save("shares.csv", "text/csv", `\uFEFF${["genre,period,sense,mean,lower,upper,uses", ...lines].join("\r\n")}\r\n`);
}

function saveChart() {
  const origin = result.tally ? `Learned from a reader's ${counted(told().length, "answer")}.` : "The model's own shares.";
  const drawn = figure(result.periods, genreShown(), [origin, ...doubts(result.tally)]);
  save("chart.svg", "image/svg+xml", new XMLSerializer().serializeToString(drawn));
}

control("save-answers").addEventListener("click", saveAnswers);
control("save-shares").addEventListener("click", saveShares);
control("save-chart").addEventListener("click", saveChart);

