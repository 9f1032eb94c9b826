// One use at a time. The page's guess is never shown, so that it cannot sway the reader.

const KEYS = [..."123456789"]; // letters begin a name
let again = []; // answered rows that are being asked once more

const rowAsked = () => again[0] ?? result.next;

function askAgain(answered) {
  again = answered;
  drawQuestion();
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

// `chosen` gives the choice, and may make a new sense.
function answer(chosen) {
  const [row, before] = [rowAsked(), result.tally];
  if (row === undefined) return;
  const reply = work.answers.find((earlier) => earlier.row === row) ?? { row, choice: null };
  const isFirst = again.shift() === undefined;
  change(() => {
    if (isFirst) work.answers.push(reply);
    else reply.isChecked = true;
    reply.choice = chosen();
  }, () => {
    if (!isFirst || reply.choice === null || !result.tally) return;
    if (before) reply.guessed = before.choiceOf(row) === reply.choice;
    reply.moved = shareMoved(before, result.tally);
  });
}

function offers() {
  return [
    ...work.senses.map(({ id, name }, place) => ({ key: KEYS[place], shown: named(name, `s${id}`), choice: id })),
    { key: "0", shown: "not this word", choice: ASIDE },
    { key: "?", shown: "cannot tell", choice: null },
  ];
}

function drawQuestion() {
  const row = rowAsked();
  const earlier = work.answers.find((reply) => reply.row === row);
  const buttons = offers().map(({ key, shown, choice }) => element(
    "button",
    { onclick: () => answer(() => choice), disabled: row === undefined, ariaPressed: String(earlier?.choice === choice) },
    ...(key ? [element("kbd", {}, key), " "] : []),
    shown,
  ));
  control("choices").replaceChildren(...buttons.slice(0, -2));
  control("other-choices").replaceChildren(...buttons.slice(-2));
  control("new-sense").hidden = row === undefined;
  control("new-name").placeholder = work.senses.length ? "Or type a new sense" : "Type a name for its sense";
  control("refusal").textContent = "";
  drawDictionary(row);
  control("undo").disabled = past.length === 0;
  control("to-answer").replaceChildren(row === undefined ? "There is no use left to ask about." : quotation(uses[row]));
  // Not the use's source, which would show a label that the corpus came with.
  const where = () => [bench.periods[uses[row].period], ...(bench.genres.length > 1 ? [bench.genres[uses[row].genre]] : [])];
  const which = earlier ? "A second look. Give the same answer to keep it" : `Question ${work.answers.length + 1}`;
  control("asking").textContent = row === undefined ? "" : [which, ...where()].map(isolated).join(" · ");
}

// A definition only fills the field, so that the reader can shorten it.
function drawDictionary(row) {
  const free = bench.dictionary.filter((name) => work.senses.every((sense) => sense.name !== name));
  const fill = (name) => () => {
    control("new-name").value = name;
    control("new-name").focus();
  };
  control("dictionary").hidden = row === undefined || free.length === 0;
  control("definitions").replaceChildren(...free.map((name) => element("button", { onclick: fill(name) }, name)));
}

function isInView(part) {
  const { top, bottom } = part.getBoundingClientRect();
  return top < innerHeight - 100 && bottom > 100;
}

addEventListener("keydown", (event) => {
  const isTyping = event.target.matches?.("input, select");
  if (isTyping && event.key === "Escape" && event.target === control("new-name")) control("question").focus({ preventScroll: true });
  if (isTyping || event.ctrlKey || event.metaKey || event.altKey || event.repeat || !isInView(control("question"))) return;
  // On some keyboards the digits need the shift key.
  const digit = event.code.match(/^Digit(\d)$/)?.[1];
  const offer = offers().find(({ key }) => key === event.key) ?? offers().find(({ key }) => digit && key === digit);
  if (offer || event.key === "Backspace") event.preventDefault();
  if (offer) answer(() => offer.choice);
  else if (event.key === "Backspace") undo();
  else if (/^(\p{L}|Dead|Process)$/u.test(event.key)) control("new-name").focus(); // and the letter lands there
});

control("new-sense").addEventListener("submit", (event) => {
  event.preventDefault();
  const name = tidied(control("new-name").value);
  const isNew = !SPECIAL.has(name.toLowerCase()) && work.senses.every((sense) => sense.name !== name);
  if (name === "") control("refusal").textContent = "Type a name for the sense first.";
  else if (isNew && work.senses.length >= tuning.most_senses) control("refusal").textContent = `At most ${tuning.most_senses} senses can be learned. Merge some first.`;
  else {
    control("new-name").value = "";
    control("question").focus({ preventScroll: true });
    answer(() => choiceNamed(name));
  }
});

