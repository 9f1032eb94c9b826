// What the page says of how far the learning has come.

const MOST_DISPUTED = 5;

// The warnings of a fit that is learned in Python, more briefly.
function doubts(tally) {
  if (!tally) return bench.is_provisional ? ["Do not rely on these shares yet: the model's chains have not converged."] : [];
  const untold = answersOf(null).length;
  return [
    told().length < Math.min(tuning.enough, uses.length - untold)
      && `Do not rely on these shares yet: they need at least ${tuning.enough} answers.`,
    tally.astray > tuning.too_astray
      && "The page can hardly tell your senses apart, so the shares may be wrong by more than their intervals.",
    untold > tuning.most_untold * work.answers.length
      && "You often could not tell, so the senses may be too fine. Such uses still count in their likeliest senses.",
  ].filter(Boolean);
}

function source(tally) {
  const untold = answersOf(null).length;
  const more = untold ? ` You could not tell ${counted(untold, "use")}.` : "";
  if (tally) return `Learned from ${counted(told().length, "answer")}.${more}`;
  return `These are the model's own shares, until you name a sense in an answer.${more}`;
}

const lately = (field) => work.answers.filter((answer) => field in answer).slice(-tuning.lately).map((answer) => answer[field]);

function guesses() {
  const guessed = lately("guessed");
  if (guessed.length < tuning.lately / 2) return "";
  return `The page had guessed ${sum(guessed.map(Number))} of your last ${guessed.length} answers. It asks mostly about the hardest uses.`;
}

function advice(tally) {
  const moved = lately("moved");
  if (moved.length < tuning.lately || doubts(tally).length > 0 || work.answers.length === uses.length) return "";
  if (sum(moved) / moved.length > tuning.settled) return element("p", {}, "Your answers are still moving uses between senses.");
  return element("p", { className: "settled" }, `More answers would add little: your last ${moved.length} moved few uses.`);
}

// The rows whose answers the others would have given another sense, the least expected first.
function disputedRows(tally) {
  if (!tally || told().length < tuning.lately) return [];
  const { rows: answered, given: chosen } = tally.learner;
  const expected = (at) => tally.byTheOthers[at][chosen[at]];
  const disputed = [...chosen.keys()].filter((at) => expected(at) < Math.max(...tally.byTheOthers[at]) && tally.hasCompany(at));
  const worst = disputed.sort((a, b) => expected(a) - expected(b)).slice(0, MOST_DISPUTED).map((at) => answered[at]);
  return worst.filter((row) => !work.answers.find((answer) => answer.row === row).isChecked);
}

function overruled() {
  const names = everyChoice().filter((choice) => groupsOf(choice).length > 0 && isOverruled(choice)).map((choice) => `“${isolated(nameOf(choice))}”`);
  return names.length ? `Your answers have overruled the groups of ${names.join(", ")}.` : "";
}

function drawProgress(tally) {
  control("progress").replaceChildren(
    element("p", { className: "note" }, [source(tally), tally && overruled(), guesses()].filter(Boolean).join(" ")),
    ...doubts(tally).map((doubt) => element("p", { className: "doubt" }, doubt)),
    tally ? advice(tally) : "",
  );
  const disputed = disputedRows(tally);
  control("disputed").replaceChildren(...(disputed.length === 0 ? [] : [
    `The page is surprised by ${disputed.length} of your answers. `,
    element("button", { onclick: () => askAgain(disputed) }, "Look again"),
  ]));
}

