// The lists under the question: the reader's senses, the model's groups, and the answers.

// Each of `options` is a text and what choosing it does.
function menu(description, options, selected = 0) {
  const made = element("select", { ariaLabel: description }, ...options.map(([text]) => element("option", {}, text)));
  made.selectedIndex = selected;
  made.addEventListener("change", () => change(() => {
    options[made.selectedIndex][1]();
    for (const reply of work.answers) delete reply.moved; // they were of other senses
  }));
  return made;
}

function rename(sense, field) {
  const name = tidied(field.value);
  const isTaken = [...work.senses, ...sensesShown()].some((other) => other.name === name && other.id !== sense.id);
  const refusal = (name === "" && "A sense needs a name.")
    || (SPECIAL.has(name.toLowerCase()) && `“${name}” is an answer, and not a sense. Choose another name.`)
    || (isTaken && `There is a sense “${isolated(name)}” already. Merge the two, or choose another name.`);
  control("bad-name").textContent = refusal || "";
  if (refusal) field.value = sense.name;
  else change(() => { sense.name = name; });
}

function senseRow(sense) {
  const field = element("input", { value: sense.name, dir: "auto", ariaLabel: "The name of this sense" });
  field.addEventListener("change", () => rename(sense, field));
  const merges = everyChoice().filter((into) => into !== sense.id).map((into) => [nameOf(into), () => mergeSense(sense.id, into)]);
  const answers = element("span", { className: "note whole" }, counted(answersOf(sense.id).length, "answer"));
  return element("li", {}, named("", `s${sense.id}`), field, answers, menu("Merge this sense into another", [["Merge into…"], ...merges]));
}

function groupRow(group) {
  const { name, words, examples, gloss } = bench.groups[group];
  const targets = [null, ...everyChoice()];
  const options = targets.map((choice) => [nameOf(choice) ?? "Give to…", () => giveGroup(group, choice)]);
  const newName = [gloss, words.slice(0, 2).join(", "), `${words.slice(0, 2).join(", ")} (${name})`].find(
    (candidate) => candidate && [...work.senses, ...sensesShown()].every((sense) => sense.name !== candidate),
  );
  if (newName && work.senses.length < tuning.most_senses) options.push(["a new sense", () => giveGroup(group, choiceNamed(newName))]);
  const quoted = examples.map((row) => element("blockquote", {}, quotation(uses[row]), element("p", { className: "note" }, uses[row].source)));
  const summary = element("summary", {}, element("span", { className: "note" }, `${isolated(name)}: `), element("bdi", {}, words.join(", ")), gloss ? `: “${gloss}”` : "");
  return element("li", {}, element("details", {}, summary, ...quoted), menu(`The sense of ${name}`, options, targets.indexOf(work.ofGroup[group])));
}

function answerRow({ row, choice }) {
  const { left, target, right } = uses[row];
  const brief = quotation({ left: left.replace(/^.*\s(.{50,}?)$/su, "… $1"), target, right: right.replace(/^(.{50,}?)\s.*$/su, "$1 …") });
  const shown = choice === null ? "cannot tell" : named(nameOf(choice), choice === ASIDE ? "aside" : `s${choice}`);
  return element("li", {}, brief, element("button", { onclick: () => askAgain([row]), title: "Change this answer" }, shown));
}

function drawAnswers() {
  if (control("history").open) control("given").replaceChildren(...work.answers.map(answerRow).reverse());
}

function drawLists() {
  const none = element("li", { className: "note" }, "You have named no sense yet.");
  control("own-senses").replaceChildren(...(work.senses.length ? work.senses.map(senseRow) : [none]));
  control("groups").replaceChildren(...bench.group_order.map(groupRow));
  drawAnswers();
}

control("history").addEventListener("toggle", drawAnswers);

