// What the page says of how far the learning has come.

const MOST_DISPUTED = 5;

// The warnings of a fit that is learned in Python, more briefly.
function doubts(tally) {
  if (!tally) return bench.is_provisional ? ["Do not rely on these shares yet: the model's chains have not converged."] : [];
  const { told, untold, tied, replies } = standing;
  return [
    told.length + bench.carried.answers < Math.min(tuning.enough, uses.length - untold)
      && `Do not rely on these shares yet: they need at least ${tuning.enough} answers.`,
    bench.carried.is_doubted && told.length < tuning.enough
      && "The senses that were carried here may not suit these uses. Answer about 20 questions.",
    tally.astray > tuning.too_astray
      && "The page can hardly tell your senses apart, so the shares may be wrong by more than their intervals.",
    untold > tuning.most_untold * (told.length + untold)
      && "You often could not tell, so the senses may be too fine. Such uses still count in their likeliest senses.",
    !isBlind() && tied > tuning.most_untold * replies.size
      && "The readers are often tied. Merge names that mean the same, and settle the rest.",
  ].filter(Boolean);
}

function learnedFrom() {
  const carried = bench.carried.answers ? `, and ${bench.carried.answers.toLocaleString("en")} about other texts` : "";
  if (readers().length > 1) return `Learned from ${readers().length} readers' answers about ${counted(standing.replies.size, "use")}${carried}.`;
  return `Learned from ${counted(standing.told.length, "answer")}${carried}.`;
}

function source(tally) {
  const untold = standing.untold ? ` You could not tell ${counted(standing.untold, "use")}.` : "";
  const elsewhere = work.elsewhere.length && !bench.carried.answers ? ` ${counted(work.elsewhere.length, "answer")} about other uses ${work.elsewhere.length === 1 ? "is" : "are"} kept.` : "";
  return `${tally ? learnedFrom() : "These are the model's own shares, until you name a sense in an answer."}${untold}${elsewhere}`;
}

const lately = (field) => ownAnswers().filter((reply) => field in reply).slice(-tuning.lately).map((reply) => reply[field]);

function guesses() {
  const guessed = lately("guessed");
  if (guessed.length < tuning.lately / 2) return "";
  return `The page had guessed ${sum(guessed.map(Number))} of your last ${guessed.length} answers. It asks mostly about the hardest uses.`;
}

function advice(tally) {
  const moved = lately("moved");
  if (moved.length < tuning.lately || doubts(tally).length > 0 || standing.replies.size === uses.length || isBlind()) return "";
  if (sum(moved) / moved.length > tuning.settled) return element("p", {}, "Your answers are still moving uses between senses.");
  return element("p", { className: "settled" }, `More answers would add little: your last ${moved.length} moved few uses.`);
}

// The rows whose answers the others would have given another sense, the least expected first.
function disputedRows(tally) {
  if (!tally || isBlind() || standing.told.length < tuning.lately) return [];
  const { rows: answered, given: chosen } = tally.learner;
  const expected = (at) => tally.byTheOthers[at][chosen[at]];
  const disputed = [...chosen.keys()].filter((at) => expected(at) < Math.max(...tally.byTheOthers[at]) && tally.hasCompany(at));
  const worst = disputed.sort((a, b) => expected(a) - expected(b)).slice(0, MOST_DISPUTED).map((at) => answered[at]);
  return worst.filter((row) => !standing.replies.get(row).some(({ isChecked }) => isChecked));
}

function overruled() {
  const names = standing.overruled.map((choice) => `“${isolated(nameOf(choice))}”`);
  return names.length ? `Your answers have overruled the groups of ${names.join(", ")}.` : "";
}

function drawProgress(tally) {
  control("progress").replaceChildren(
    element("p", { className: "note" }, [source(tally), tally && overruled(), guesses()].filter(Boolean).join(" ")),
    ...doubts(tally).map((doubt) => element("p", { className: "doubt" }, doubt)),
    tally ? advice(tally) : "",
  );
  const disputed = disputedRows(tally);
  control("disputed").hidden = disputed.length === 0;
  control("surprise").textContent = `The page is surprised by ${disputed.length} of the answers.`;
}

control("look-again").addEventListener("click", () => askAgain(disputedRows(result.tally), corrector()));

