
// What every part of a fit's page shares.

function unpacked(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let at = 0; at < bytes.length; at += 1) bytes[at] = letters.charCodeAt(at);
  return bytes.buffer;
}

const { senses, choices: reportedChoices, rows, around } = given("uses");
const uses = rows.map(([sense, certainty, period, genre, left, target, right, source], row) => (
  { row, sense, certainty, period, genre, left, target, right, source }
));
const [BRIEF, USUAL] = [60, 160]; // characters on each side

// How the report itself sorts the uses.
const REPORTED = {
  senses: reportedChoices.map((name, k) => ({ name, style: k < senses ? `s${k}` : "aside" })),
  judge: (use) => use,
};
const classOf = (use) => REPORTED.senses[use.sense].style;

function named(name, senseClass) {
  return element("span", { className: `sense ${senseClass}` }, element("bdi", {}, name));
}

// It ends in a button if more of the text is at hand.
function quotation({ row, left, target, right }, side = USUAL) {
  const [before, after] = around[row] ?? ["", ""];
  const room = target ? side : 6 * side;
  const start = left.length > room ? `… ${left.slice(-room).replace(/^\S*\s/u, "").toWellFormed()}` : left;
  const end = right.length > room ? `${right.slice(0, room).replace(/\s\S*$/u, "").toWellFormed()} …` : right;
  const sides = [start, end].map((text) => document.createTextNode(text));
  const quoted = element("p", { dir: "auto" }, sides[0], element("mark", {}, target), sides[1]);
  if (before + left === start && right + after === end) return quoted;
  const button = element("button", { className: "more", ariaLabel: "Show more of the text", ariaExpanded: "false" });
  button.addEventListener("click", () => {
    const isOpen = button.ariaExpanded === "false";
    button.ariaExpanded = String(isOpen);
    [sides[0].data, sides[1].data] = isOpen ? [before + left, right + after] : [start, end];
  });
  quoted.append(button);
  return quoted;
}

function account(use, sorting = REPORTED) {
  const { sense, certainty } = sorting.judge(use);
  return [named(sorting.senses[sense].name, sorting.senses[sense].style), ` ${certainty}% · ${use.source}`];
}

