// The reader's work: the page's form of analysis/judgements.py.
//
// A choice is a sense's id, or ASIDE. An answer's choice is null if the reader cannot tell, and a
// group's is null until the reader gives it to one.

const bench = given("bench");
const { tuning } = bench.learning;
const { settled: SETTLED, guide: GUIDE, unnamed: UNNAMED, next: NEXT_READER } = bench.readers;
const ASIDE = "aside";
const SET_ASIDE = "set aside";
const SPECIAL = new Map(bench.learning.special.map(([text, meaning]) => [text, meaning && ASIDE]));
let work = structuredClone(bench.start);

const tidied = (name) => name.normalize("NFC").replace(/\s+/g, " ").trim();
// As `name_key`: what two spellings of one name have in common.
const keyOf = (name) => tidied(name).normalize("NFKC").toUpperCase().toLowerCase().replace(/\.$/, "");
const senseOf = (id) => work.senses.find((sense) => sense.id === id);
const senseCalled = (name) => work.senses.find((sense) => sense.name === name) ?? work.senses.find((sense) => keyOf(sense.name) === keyOf(name));
const nameOf = (choice) => (choice === ASIDE ? SET_ASIDE : senseOf(choice)?.name ?? null);
const classOfChoice = (choice) => (choice === ASIDE ? "aside" : `s${choice}`);
const shownAs = (choice) => (choice === null ? "cannot tell" : named(nameOf(choice), classOfChoice(choice)));
const placesOf = (list, choice) => [...list.keys()].filter((place) => list[place] === choice);
const groupsOf = (choice) => placesOf(work.ofGroup, choice);
const everyChoice = () => [...work.senses.map(({ id }) => id), ASIDE];

const isReader = (name) => name !== SETTLED && name !== GUIDE;
const readers = () => [...new Set(work.answers.map(({ reader }) => reader))].filter(isReader);
const ownAnswers = () => work.answers.filter(({ reader }) => reader === work.reader);
const answerAbout = (row, reader) => work.answers.find((reply) => reply.row === row && reply.reader === reader);
// With several readers, a correction settles its use.
const corrector = () => (readers().length > 1 ? SETTLED : work.reader);

function waiting() {
  const done = new Set(ownAnswers().map(({ row }) => row));
  return work.questions.filter(({ row }) => !done.has(row));
}

// Until then, nothing on the workbench may show what another reader said of a use.
const isBlind = () => waiting().length > 0;

// The answers that count about each use, by its row.
function byUse() {
  const found = Map.groupBy(work.answers.filter(({ reader }) => reader !== GUIDE), ({ row }) => row);
  for (const reply of work.answers) if (!found.has(reply.row)) found.set(reply.row, [reply]);
  return found;
}

// The choices that most readers gave, unless the use was settled.
function leaders(replies) {
  const ruling = replies.filter(({ reader }) => reader === SETTLED);
  const chosen = (ruling.length ? ruling : replies).map(({ choice }) => choice).filter((choice) => choice !== null);
  const votes = (choice) => placesOf(chosen, choice).length;
  return [...new Set(chosen)].filter((choice) => votes(choice) === Math.max(...chosen.map(votes)));
}

// What follows from the answers. It is worked out once for each state of the work.
let standing;

function takeStock() {
  const replies = byUse();
  const each = [...replies].sort(([a], [b]) => a - b).map(([row, own]) => ({ row, best: leaders(own) }));
  const told = each.filter(({ best }) => best.length === 1).map(({ row, best }) => ({ row, choice: best[0] }));
  const answered = new Set([...replies.values()].flat().map(({ choice }) => choice));
  const isSense = (choice) => choice !== null && choice !== ASIDE;
  const hasBegun = work.teaches || work.answers.some(({ choice, reader }) => isSense(choice) && reader !== GUIDE);
  standing = {
    replies,
    told,
    answered,
    untold: each.filter(({ best }) => best.length === 0).length,
    tied: each.filter(({ best }) => best.length > 1).length,
    isLearning: (hasBegun && told.some(({ choice }) => isSense(choice))) || work.ofCarried.some(isSense),
  };
  standing.overruled = everyChoice().filter((choice) => groupsOf(choice).length > 0 && isOverruled(choice));
  standing.choices = everyChoice().filter((choice) => (
    answered.has(choice) || work.ofCarried.includes(choice) || (work.ofGroup.includes(choice) && !standing.overruled.includes(choice))
  ));
}

// As `without_overruled` in analysis/learning/answers.py. An answer restores the sense.
function isOverruled(choice) {
  const { told, answered } = standing;
  if (answered.has(choice)) return false;
  const within = told.filter(({ row }) => work.ofGroup[likeliestGroup(row)] === choice);
  const areRenamed = told.length >= tuning.renaming && !work.ofGroup.some((own) => own !== null && own !== ASIDE && answered.has(own));
  return within.length >= tuning.overruling || (areRenamed && choice !== ASIDE);
}

// Until an answer names a sense, a group that is in none of the reader's stands for itself.
function sensesShown() {
  const every = work.senses.map((sense) => ({ ...sense, groups: groupsOf(sense.id) }));
  if (standing.isLearning) return every.filter(({ id }) => standing.choices.includes(id));
  const shown = every.filter(({ groups }) => groups.length > 0);
  for (const group of groupsOf(null)) {
    const { alone } = bench.groups[group];
    const same = shown.find(({ name }) => name === alone.name);
    if (same) same.groups.push(group);
    else shown.push({ ...alone, groups: [group] });
  }
  return shown;
}

// The choice of that name, which is a new sense if there is none yet.
function choiceNamed(name) {
  if (SPECIAL.has(keyOf(name))) return SPECIAL.get(keyOf(name));
  if (!senseCalled(name)) {
    const taken = [...work.senses, ...(work.answers.length > 0 ? [] : sensesShown())];
    const free = [...bench.styles.keys()].find((id) => taken.every((sense) => sense.id !== id));
    work.senses.push({ id: free, name });
  }
  return senseCalled(name).id;
}

// A slip of the keys leaves no sense behind, but one that was passed on or defined stays.
function dropUnusedSenses() {
  const used = new Set([...work.ofGroup, ...work.ofCarried, ...[...work.answers, ...work.elsewhere].map(({ choice }) => choice)]);
  work.senses = work.senses.filter(({ id, definition, isKept }) => used.has(id) || definition || isKept);
}

function giveAnswer(row, reader, choice) {
  const earlier = answerAbout(row, reader);
  const isRandom = [...work.questions, ...work.answers].some((other) => other.row === row && other.isRandom);
  if (earlier) return Object.assign(earlier, { choice, isChecked: true });
  work.answers.push({ row, choice, reader, isRandom, isChecked: reader === SETTLED });
  return work.answers.at(-1);
}

// The fit's own merges stand while they have no name.
function giveGroup(group, choice) {
  work.ofGroup[group] = choice;
  const unnamed = bench.start.merges.filter((groups) => groups.every((member) => (work.ofGroup[member] ?? bench.start.ofGroup[member]) === null));
  work.merges = [...unnamed, ...everyChoice().map(groupsOf).filter((groups) => groups.length > 1)];
}

function mergeSense(id, into) {
  const definitions = [senseOf(into)?.definition, senseOf(id).definition].filter(Boolean);
  if (into !== ASIDE) senseOf(into).definition = definitions.join("; ");
  for (const group of groupsOf(id)) giveGroup(group, into);
  for (const place of placesOf(work.ofCarried, id)) work.ofCarried[place] = into;
  for (const reply of [...work.answers, ...work.elsewhere]) if (reply.choice === id) reply.choice = into;
  work.senses = work.senses.filter((sense) => sense.id !== id);
}

function renameReader(name) {
  for (const reply of [...work.answers, ...work.elsewhere]) if (reply.reader === work.reader) reply.reader = name;
  work.reader = name;
}

// The uses that any reader was asked about, without the answers.
function questionsSoFar() {
  const asked = [...work.questions, ...work.answers.filter(({ reader }) => isReader(reader))];
  return [...Map.groupBy(asked, ({ row }) => row)].map(([row, own]) => ({ row, isRandom: own.some((each) => each.isRandom) }));
}

function unusedReader(name) {
  const taken = readers().map(keyOf);
  return [name, ...taken.map((_, more) => `reader ${more + 2}`)].find((free) => !taken.includes(keyOf(free)));
}

