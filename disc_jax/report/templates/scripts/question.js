// One use at a time. The page's guess is never shown, so that it cannot sway the reader.
//
// No key answers by itself. Whatever is typed goes into one field, and only Enter acts on it.

function nextRandom() {
  const done = new Set(ownAnswers().map(({ row }) => row));
  return control("at-random").checked ? bench.learning.random.find((row) => !done.has(row)) : undefined;
}

const rowAsked = () => again[0]?.row ?? waiting()[0]?.row ?? nextRandom() ?? result.next;

function askAgain(rowsToAsk, reader) {
  lookAgain(rowsToAsk.map((row) => ({ row, reader })));
  control("question").focus({ preventScroll: true });
  control("question").scrollIntoView({ block: "nearest" });
}

function shareMoved(before, after) {
  if (!before || after.size > before.size) return 1;
  const places = before.learner.choices.map((choice) => after.learner.choices.indexOf(choice));
  let moved = 0;
  for (let row = 0; row < uses.length; row += 1) if (places[before.likeliest[row]] !== after.likeliest[row]) moved += 1;
  return moved / uses.length;
}

// A use that the random order passed over, because it had its answer, is part of the sample too.
function markAsRandom(row) {
  const sample = new Set(bench.learning.random.slice(0, bench.learning.random.indexOf(row) + 1));
  for (const reply of work.answers) if (sample.has(reply.row)) reply.isRandom = true;
}

// `chosen` gives the choice, and may make a new sense.
function answer(chosen) {
  const [row, before] = [rowAsked(), result.tally];
  if (row === undefined) return;
  const isNew = again.length === 0 && !isBlind();
  const isRandom = isNew && row === nextRandom();
  let reply;
  const refusal = change(() => {
    reply = giveAnswer(row, again.shift()?.reader ?? work.reader, chosen());
    if (isRandom) markAsRandom(row);
  }, () => {
    if (!isNew || isRandom || reply.choice === null || !result.tally) return;
    if (before) reply.guessed = before.choiceOf(row) === reply.choice;
    reply.moved = shareMoved(before, result.tally);
  });
  control("refusal").textContent = refusal;
  if (!refusal) control("new-name").value = "";
  drawTyped();
}

function offers() {
  return [
    ...work.senses.map(({ id }, place) => ({ key: String(place + 1), choice: id })),
    { key: "0", choice: ASIDE },
    { key: "?", choice: null },
  ];
}

function offerTyped() {
  const typed = tidied(control("new-name").value);
  return offers().find(({ key }) => key === typed.normalize("NFKC")) ?? offers().find(({ choice }) => choice === senseCalled(typed)?.id);
}

function offerButton({ choice }) {
  const button = element("button", {});
  button.addEventListener("click", () => {
    control("question").focus({ preventScroll: true });
    answer(() => choice);
  });
  return [button, ({ key }) => {
    const shown = choice === ASIDE ? "not this word" : shownAs(choice);
    const definition = senseOf(choice)?.definition;
    redraw(button, element("kbd", {}, key), " ", shown, definition ? element("span", { className: "note", dir: "auto" }, ` ${definition}`) : "");
    button.disabled = rowAsked() === undefined;
    button.ariaPressed = String(again.length > 0 && answerAbout(again[0].row, again[0].reader)?.choice === choice);
    button.classList.toggle("typed", offerTyped()?.choice === choice);
  }];
}

function drawTyped() {
  drawRows(control("choices"), offers().slice(0, -2), ({ choice }) => choice, offerButton);
  drawRows(control("other-choices"), offers().slice(-2), ({ choice }) => choice, offerButton);
}

function whatIsAsked(row) {
  if (again[0]?.reader === SETTLED) {
    const said = (standing.replies.get(row) ?? []).filter(({ reader }) => isReader(reader));
    return ["Settle this use", ...said.map(({ reader, choice }) => `${isolated(reader)}: ${isolated(nameOf(choice) ?? "cannot tell")}`)];
  }
  if (again.length > 0) return ["A second look. Give the same answer to keep it"];
  if (isBlind()) return [`Question ${work.questions.length - waiting().length + 1} of the ${work.questions.length} that were passed on`];
  return [`Question ${ownAnswers().length + 1}`];
}

let rowDrawn = null;

function drawQuestion() {
  const row = rowAsked();
  drawTyped();
  control("new-sense").hidden = row === undefined;
  control("new-name").placeholder = work.senses.length ? "Number or name, then Enter" : "Name its sense, then Enter";
  control("refusal").textContent = "";
  drawDictionary(row);
  control("undo").disabled = past.length === 0;
  control("redo").disabled = future.length === 0;
  control("leave").hidden = again.length === 0;
  if (row !== rowDrawn) control("to-answer").replaceChildren(row === undefined ? "There is no use left to ask about." : quotation(uses[row]));
  rowDrawn = row;
  // Not the use's source, which would show a label that the corpus came with.
  const where = () => [bench.periods[uses[row].period], ...(bench.genres.length > 1 ? [bench.genres[uses[row].genre]] : [])].map(isolated);
  control("asking").textContent = row === undefined ? "" : [...whatIsAsked(row), ...(control("with-date").checked ? where() : [])].join(" · ");
}

// A definition only fills the field, so that the reader can shorten it.
function drawDictionary(row) {
  const free = bench.dictionary.filter((name) => !senseCalled(name));
  control("dictionary").hidden = row === undefined || free.length === 0;
  drawRows(control("definitions"), free, (name) => name, (name) => [element("button", { onclick: () => {
    control("new-name").value = name;
    control("new-name").focus();
  } }, name)]);
}

// Whether the word itself is on the screen, or the start of a use that has none marked.
function isQuestionInView() {
  const part = control("to-answer").querySelector("mark:not(:empty)") ?? control("to-answer");
  const { top, height } = part.getBoundingClientRect();
  return height > 0 && top + Math.min(height, 60) > 10 && top < innerHeight - 10;
}

function onKey(event) {
  const field = control("new-name");
  if (event.target !== field && event.target.matches?.("input:not([type=checkbox]), select")) return;
  const isCommand = (event.ctrlKey || event.metaKey) && !event.altKey;
  const isCharacter = !isCommand && /^(\S|Dead|Process)$/u.test(event.key);
  if (!isQuestionInView()) {
    // The browser would scroll to the field, and the next key could answer a use that nobody read.
    if (event.target === field && !matchMedia("(pointer: coarse)").matches) field.blur();
  } else if (isCommand && /^[zy]$/i.test(event.key) && field.value === "") {
    event.preventDefault();
    if (!event.repeat) (event.shiftKey || /y/i.test(event.key) ? redo : undo)();
  } else if (event.key === "Escape" && event.target === field) control("question").focus({ preventScroll: true });
  else if (isCharacter) field.focus({ preventScroll: true }); // and the character lands there
}

control("new-sense").addEventListener("submit", (event) => {
  event.preventDefault();
  const [name, offer] = [tidied(control("new-name").value), offerTyped()];
  if (offer) answer(() => offer.choice);
  else if (/\p{L}/u.test(name)) answer(() => choiceNamed(name));
  else control("refusal").textContent = "Type the number of a sense, or a name that has a letter in it.";
});
control("new-name").addEventListener("input", drawTyped);
control("undo").addEventListener("click", undo);
control("redo").addEventListener("click", redo);
control("leave").addEventListener("click", () => lookAgain([]));
for (const id of ["with-date", "at-random"]) control(id).addEventListener("change", drawQuestion);

