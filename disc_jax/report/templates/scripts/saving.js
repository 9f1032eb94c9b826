// The files that the page saves and loads, and the earlier versions of the work.

function save(name, type, content) {
  const href = URL.createObjectURL(new Blob([content], { type }));
  element("a", { href, download: name }).click();
}

function digest(text) {
  let total = 0;
  for (let at = 0; at < text.length; at += 1) total = (Math.imul(total, 31) + text.charCodeAt(at)) >>> 0;
  return (total % 36 ** 4).toString(36).padStart(4, "0");
}

// Other answers get another name, so a command can never pick up an older file for this one.
function answersFile() {
  const reader = work.reader === UNNAMED ? "" : work.reader.match(/[\p{L}\p{N}]+/gu)?.join("_").slice(0, 20);
  return `${[bench.stem, "senses", reader, String(work.answers.length), digest([...statements(work)].sort().join())].filter(Boolean).join("-")}.json`;
}

async function load(files) {
  const said = [];
  for (const file of files) {
    const saved = await file.text().then(JSON.parse).catch(() => null);
    let outcome;
    const refusal = change(() => { outcome = takeFile(upgraded(saved)); });
    said.push(`${isolated(file.name)}: ${refusal || outcome}`);
  }
  control("loaded").textContent = said.join(" ");
}

function versionRow(version) {
  const names = version.senses.map(({ name }) => isolated(name)).join(", ");
  const said = element("p", {}, `${counted(version.answers.length, "answer")}${names && `: ${names}`}`);
  return [element("li", {}, said, element("button", { onclick: () => restore(version) }, "Go back to this"))];
}

const COMMANDS = [...document.querySelectorAll(".command code, #in-python")].map((code) => [code, code.textContent]);

function drawFiles() {
  for (const [code, text] of COMMANDS) if (text.includes(bench.answers_file)) code.textContent = text.replace(bench.answers_file, answersFile());
  control("no-versions").hidden = versions.length > 0;
  drawRows(control("versions"), versions.toReversed(), (version) => version, versionRow);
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
  save(`${bench.stem}-shares.csv`, "text/csv", `\uFEFF${["genre,period,sense,mean,lower,upper,uses", ...lines].join("\r\n")}\r\n`);
}

function saveChart() {
  const origin = result.tally ? learnedFrom() : "The model's own shares.";
  const all = uses.filter(({ genre }) => genre === genreShown()).length;
  const aside = all - sum(result.periods.map((period) => period.uses));
  const setsAside = result.tally ? standing.choices.includes(ASIDE) : groupsOf(ASIDE).length > 0;
  const rest = setsAside ? [`About ${Math.max(aside, 0).toLocaleString("en")} of the ${counted(all, "use")} were set aside as not this word, and the shares are of the rest.`] : [];
  const drawn = figure(result.periods, genreShown(), [origin, ...rest, ...doubts(result.tally)]);
  save(`${bench.stem}-chart.svg`, "image/svg+xml", new XMLSerializer().serializeToString(drawn));
}

control("save-answers").addEventListener("click", () => save(answersFile(), "application/json", fileOfWork()));
control("save-questions").addEventListener("click", () => save(`${bench.stem}-questions-${questionsSoFar().length}.json`, "application/json", fileOfQuestions()));
control("load").addEventListener("click", () => control("files").click());
control("files").addEventListener("change", async () => {
  await load([...control("files").files]);
  control("files").value = "";
});
control("save-shares").addEventListener("click", saveShares);
control("save-chart").addEventListener("click", saveChart);

