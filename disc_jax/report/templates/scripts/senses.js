// The lists under the question: the reader's senses, the model's groups, and the answers.

// The answers' records of what they moved were of other senses.
function reshape(edit) {
  control("bad-name").textContent = change(() => {
    edit();
    for (const reply of work.answers) delete reply.moved;
  });
}

function rename(id, field) {
  const name = tidied(field.value);
  const isTaken = [...work.senses, ...sensesShown()].some((other) => keyOf(other.name) === keyOf(name) && other.id !== id);
  const refusal = (name === "" && "A sense needs a name.")
    || (SPECIAL.has(keyOf(name)) && `“${name}” is an answer, and not a sense. Choose another name.`)
    || (isTaken && `There is a sense “${isolated(name)}” already. Merge the two, or choose another name.`);
  control("bad-name").textContent = refusal || change(() => { senseOf(id).name = name; });
  field.value = senseOf(id).name;
}

function senseRow({ id }) {
  const name = element("input", { dir: "auto", ariaLabel: "The name of this sense", onchange: () => rename(id, name) });
  const definition = element("input", { dir: "auto", ariaLabel: "Its definition", placeholder: "A definition, for other readers", className: "definition" });
  definition.addEventListener("change", () => change(() => { senseOf(id).definition = tidied(definition.value); }));
  const answers = element("span", { className: "note whole" });
  const merging = menu("Merge this sense into another", "Merge", (into) => reshape(() => mergeSense(id, into)));
  return [element("li", {}, named("", `s${id}`), name, answers, merging.part, definition), (sense) => {
    fill(name, sense.name);
    fill(definition, sense.definition ?? "");
    answers.textContent = counted(work.answers.filter(({ choice }) => choice === id).length, "answer");
    merging.offer([[undefined, "Merge into…"], ...everyChoice().filter((into) => into !== id).map((into) => [into, nameOf(into)])]);
  }];
}

function groupRow(group) {
  const { name, words, examples, gloss } = bench.groups[group];
  const newName = () => [gloss, words.slice(0, 2).join(", "), `${words.slice(0, 2).join(", ")} (${name})`].find(
    (candidate) => candidate && [...work.senses, ...sensesShown()].every((sense) => keyOf(sense.name) !== keyOf(candidate)),
  );
  const giving = menu(`The sense of ${name}`, "Give", (choice) => reshape(() => giveGroup(group, choice === "new" ? choiceNamed(newName()) : choice)));
  const quoted = examples.map((row) => element("blockquote", {}, quotation(uses[row]), element("p", { className: "note" }, uses[row].source)));
  const summary = element("summary", {}, element("span", { className: "note" }, `${isolated(name)}: `), element("bdi", {}, words.join(", ")), gloss ? `: “${gloss}”` : "");
  return [element("li", {}, element("details", {}, summary, ...quoted), giving.part), () => giving.offer([
    [null, work.ofGroup[group] === null ? "Give to…" : "no sense"],
    ...everyChoice().map((choice) => [choice, nameOf(choice)]),
    ...(newName() ? [["new", "a new sense"]] : []),
  ], work.ofGroup[group])];
}

function answerRow({ row }) {
  const button = element("button", { onclick: () => askAgain([row], work.reader), title: "Change this answer" });
  return [element("li", {}, quotation(uses[row], BRIEF), button), ({ choice }) => redraw(button, shownAs(choice))];
}

function drawAnswers() {
  drawRows(control("given"), control("history").open ? ownAnswers().reverse() : [], ({ row }) => row, answerRow);
}

function drawLists() {
  control("no-senses").hidden = work.senses.length > 0;
  drawRows(control("own-senses"), work.senses, ({ id }) => id, senseRow);
  drawRows(control("groups"), bench.group_order, (group) => group, groupRow);
  drawAnswers();
}

// The concordance then shows and filters by the reader's senses, and its lines can be answered.
function followSenses(tally) {
  const shown = sensesShown();
  const choices = tally ? tally.learner.choices : [...shown.map(({ id }) => id), ...(groupsOf(ASIDE).length ? [ASIDE] : [])];
  const names = choices.map((choice) => shown.find(({ id }) => id === choice)?.name ?? SET_ASIDE);
  const ofGroup = work.ofGroup.map((_, group) => (shown.findIndex(({ groups }) => groups.includes(group)) + choices.length) % choices.length);
  const byGroups = (row) => {
    const totals = choices.map((_, k) => sum(placesOf(ofGroup, k).map((group) => IN_GROUP[row * GROUPS + group])));
    return [totals.indexOf(Math.max(...totals)), Math.max(...totals)];
  };
  const own = {
    senses: names.map((name, k) => ({ name, style: classOfChoice(choices[k]) })),
    judge({ row }) {
      const [sense, probability] = tally ? [tally.likeliest[row], tally.certainty[row]] : byGroups(row);
      return { sense, certainty: Math.min(Math.floor(100 * probability), 99) };
    },
  };
  sortUsesBy({ ...(isChanged() ? own : REPORTED), isHidden: isBlind(), tools: correction });
}

function correction(row) {
  const correcting = menu("The sense of this use", "Answer", (choice) => {
    if (choice === "ask") askAgain([row], corrector());
    else change(() => { giveAnswer(row, corrector(), choice).isChecked = true; });
  });
  return [correcting.part, () => {
    const [best, tied] = standing.replies.has(row) ? leaders(standing.replies.get(row)) : ["none"];
    const offered = [...everyChoice(), null].map((choice) => [choice, nameOf(choice) ?? "cannot tell"]);
    const unanswered = best === "none" || tied !== undefined;
    correcting.offer([...(unanswered ? [[undefined, "It means…"]] : []), ...offered, ["ask", "a new sense"]], unanswered ? undefined : best ?? null);
  }];
}

control("history").addEventListener("toggle", drawAnswers);

