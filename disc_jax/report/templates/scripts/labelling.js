// Labelling the random sample. The model's guess is never shown, so that it cannot sway the reader.

const KEYS = [..."123456789abcdefghijklmnopqrstuvwxyz"];
const queue = [...new Set([...bench.sample, ...Object.keys(bench.start.labels).map(Number)])];
const isOpen = (row) => [undefined, "out of date"].includes(labelOf(row));

function goTo(place) {
  state.at = Math.min(Math.max(place, 0), queue.length);
  refresh();
  control("labeller").focus({ preventScroll: true });
}

function goToOpen() {
  const stale = queue.findIndex((row) => labelOf(row) === "out of date");
  const later = queue.findIndex((row, place) => place >= state.at && isOpen(row));
  const any = queue.findIndex(isOpen);
  goTo([stale, later, any, queue.length].find((place) => place >= 0));
}

function answers() {
  return [
    ...kept().map((sense, place) => (
      { key: KEYS[place], shown: named(sense.name, `s${sense.look}`), meaning: sense, label: [...sense.groups] }
    )),
    { key: "0", shown: "not this word", meaning: "aside", label: "aside" },
    { key: "?", shown: "cannot tell", meaning: "skipped", label: "skipped" },
  ];
}

function answer({ label }) {
  if (state.at === queue.length) return;
  state.now.labels[queue[state.at]] = label;
  goToOpen();
}

function drawLabeller() {
  const row = queue[state.at];
  const done = queue.filter((other) => !isOpen(other)).length;
  const place = row === undefined ? "That is the end of the sample." : `Use ${state.at + 1} of ${queue.length}.`;
  control("labelled").textContent = `${place} You have answered ${done}.`;
  control("label-back").disabled = state.at === 0;
  control("label-on").disabled = row === undefined;
  // The source would show a label that the corpus came with.
  const date = () => element("p", { className: "note" }, bench.periods[uses[row].period]);
  control("to-label").replaceChildren(...(row === undefined ? [] : [quotation(uses[row]), date()]));
  control("answers").replaceChildren(...(row === undefined ? [] : answers()).map((choice) => element(
    "button",
    { onclick: () => answer(choice), ariaPressed: String(labelOf(row) === choice.meaning) },
    element("kbd", {}, choice.key ?? ""),
    " ",
    choice.shown,
  )));
}

control("labeller").addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.repeat) return;
  // On some keyboards the digits need the shift key.
  const digit = event.code.match(/^Digit(\d)$/)?.[1];
  const choice = answers().find(({ key }) => key === event.key) ?? answers().find(({ key }) => digit && key === digit);
  const step = { ArrowLeft: -1, Backspace: -1, ArrowRight: 1 }[event.key];
  if (choice) answer(choice);
  else if (step) goTo(state.at + step);
  else return;
  event.preventDefault();
});
control("label-start").addEventListener("click", () => {
  goToOpen();
  control("labeller").scrollIntoView({ block: "nearest" });
});
control("label-back").addEventListener("click", () => goTo(state.at - 1));
control("label-on").addEventListener("click", () => goTo(state.at + 1));

