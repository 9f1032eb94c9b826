
// What every part of a fit's page shares.

function unpacked(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let at = 0; at < bytes.length; at += 1) bytes[at] = letters.charCodeAt(at);
  return bytes.buffer;
}

const { senses, rows } = given("uses");
const uses = rows.map(([sense, certainty, period, genre, left, target, right, source]) => (
  { sense, certainty, period, genre, left, target, right, source }
));

function named(name, senseClass) {
  return element("span", { className: `sense ${senseClass}` }, element("bdi", {}, name));
}

function quotation(use) {
  return element("p", { dir: "auto" }, use.left, element("mark", {}, use.target), use.right);
}

const classOf = (use) => (use.sense < senses.length ? `s${use.sense}` : "aside");

function account(use) {
  const sense = named(senses[use.sense] ?? "set aside", classOf(use));
  return element("p", { className: "note" }, sense, ` ${use.certainty}% · ${use.source}`);
}

