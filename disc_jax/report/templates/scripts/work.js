// The reader's work, and how it outlasts a reload.
//
// A choice is a sense's id, or ASIDE. An answer's choice is null if the reader cannot tell, and a
// group's is null until the reader gives it to one.

const bench = given("bench");
const { tuning } = bench.learning;
const ASIDE = "aside";
const SET_ASIDE = "set aside";
const STORED = `disc-jax 2 ${bench.fit} ${JSON.stringify(bench.start)}`;
const past = [];
let work = restored() ?? structuredClone(bench.start);
let isStored = true;

function restored() {
  try {
    return JSON.parse(localStorage.getItem(STORED));
  } catch {
    return null;
  }
}

function store() {
  try {
    localStorage.setItem(STORED, JSON.stringify(work));
    isStored = true;
  } catch {
    isStored = false;
  }
}

const isChanged = () => JSON.stringify(work) !== JSON.stringify(bench.start);
const senseOf = (id) => work.senses.find((sense) => sense.id === id);
const nameOf = (choice) => (choice === ASIDE ? SET_ASIDE : senseOf(choice)?.name ?? null);
const groupsOf = (choice) => [...work.ofGroup.keys()].filter((group) => work.ofGroup[group] === choice);
const told = () => work.answers.filter(({ choice }) => choice !== null);
const answersOf = (choice) => work.answers.filter((answer) => answer.choice === choice);
const isUsed = (choice) => groupsOf(choice).length + answersOf(choice).length > 0;
const everyChoice = () => [...work.senses.map(({ id }) => id), ASIDE];
const choices = () => everyChoice().filter((choice) => isUsed(choice) && !isOverruled(choice));
const isLearning = () => told().some(({ choice }) => choice !== ASIDE);
const SPECIAL = new Map(bench.learning.special.map(([text, meaning]) => [text, meaning && ASIDE]));
const tidied = (name) => name.normalize("NFC").replace(/\s+/g, " ").trim();

// As `settled` in analysis/learning/answers.py. The sense keeps its key, and an answer restores it.
function isOverruled(choice) {
  if (answersOf(choice).length > 0) return false;
  const within = told().filter(({ row }) => work.ofGroup[likeliestGroup(row)] === choice);
  const areRenamed = told().length >= tuning.renaming && !told().some((reply) => reply.choice !== ASIDE && work.ofGroup.includes(reply.choice));
  return within.length >= tuning.overruling || (areRenamed && choice !== ASIDE);
}

// Until an answer names a sense, a group that is in none of the reader's stands for itself.
function sensesShown() {
  const shown = work.senses.filter(({ id }) => !(isLearning() && isOverruled(id))).map((sense) => ({ ...sense, groups: groupsOf(sense.id) }));
  for (const group of isLearning() ? [] : groupsOf(null)) {
    const { alone } = bench.groups[group];
    const same = shown.find(({ name }) => name === alone.name);
    if (same) same.groups.push(group);
    else shown.push({ ...alone, groups: [group] });
  }
  return shown;
}

// The choice of that name, which is a new sense if there is none yet.
function choiceNamed(name) {
  if (SPECIAL.has(name.toLowerCase())) return SPECIAL.get(name.toLowerCase());
  if (!work.senses.some((sense) => sense.name === name)) {
    const taken = [...work.senses, ...(work.answers.length > 0 ? [] : sensesShown())];
    const id = [...bench.styles.keys()].find((free) => taken.every((sense) => sense.id !== free));
    work.senses.push({ id, name });
  }
  return work.senses.find((sense) => sense.name === name).id;
}

// The fit's own merges stand while they have no name.
function giveGroup(group, choice) {
  work.ofGroup[group] = choice;
  const unnamed = bench.start.merges.filter((groups) => groups.every((member) => (work.ofGroup[member] ?? bench.start.ofGroup[member]) === null));
  work.merges = [...unnamed, ...everyChoice().map(groupsOf).filter((groups) => groups.length > 1)];
}

function mergeSense(id, into) {
  for (const group of groupsOf(id)) giveGroup(group, into);
  for (const answer of answersOf(id)) answer.choice = into;
}

