// Every change to the work passes through here, so that each can be taken back.
//
// Undo and redo last until the page is closed. Any state that a change would lose is also kept as
// an earlier version, which the browser remembers with the work.

const STORED = `disc-jax 3 ${bench.fit}`; // every report of one fit shares it
const VERSIONS = `${STORED} versions`;
const past = [];
const future = [];
let again = []; // uses that are being asked about once more, each with who is to answer
let versions = stored(VERSIONS) ?? [];
let isStored = true;

function stored(key) {
  try {
    return JSON.parse(localStorage.getItem(key));
  } catch {
    return null;
  }
}

function keep(key, value) {
  try {
    localStorage.setItem(key, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

// If there is no room for all, the oldest versions give way, and last only until the page is closed.
function store() {
  isStored = keep(STORED, work) || (keep(VERSIONS, []) && keep(STORED, work));
  for (let from = 0; from < versions.length && !keep(VERSIONS, versions.slice(from)); from += 1);
}

// What the pages of earlier releases remembered, each under a key of its own, the fullest last.
function earlierWork() {
  let keys = [];
  try {
    keys = Object.keys(localStorage).filter((key) => key.startsWith(`disc-jax 2 ${bench.fit} `));
  } catch { /* nothing was remembered */ }
  return keys.map(stored).filter(Boolean).sort((a, b) => a.answers.length - b.answers.length).map((old) => ({
    ...structuredClone(bench.start), ...old, reader: UNNAMED, answers: old.answers.map((reply) => ({ ...reply, reader: UNNAMED })),
  }));
}

function statements({ senses: own, answers, elsewhere, ofGroup }) {
  const names = new Map(own.map(({ id, name }) => [id, name]));
  const called = (choice) => names.get(choice) ?? choice;
  return new Set([
    ...own.filter(({ definition }) => definition).map(({ name, definition }) => ["defines", name, definition]),
    ...[...answers, ...elsewhere].map(({ row, use, reader, choice }) => [row ?? use, reader, called(choice)]),
    ...ofGroup.flatMap((choice, group) => (choice === null ? [] : [["group", group, called(choice)]])),
  ].map((statement) => JSON.stringify(statement)));
}

function holdsAll(one, other) {
  const held = statements(one);
  return [...statements(other)].every((statement) => held.has(statement));
}

const isChanged = () => !holdsAll(work, bench.start) || !holdsAll(bench.start, work);
const snapshot = () => structuredClone({ work, again });

function settle(before, noteOutcome) {
  if (![work, bench.start, ...versions.slice(-1)].some((later) => holdsAll(later, before.work))) versions.push(before.work);
  relearn();
  noteOutcome?.();
  store();
  drawAll();
}

// `noteOutcome` may record in the work what the edit led to. It gives why not, if it is refused.
function change(edit, noteOutcome) {
  const before = snapshot();
  let refusal = "";
  try {
    edit();
    dropUnusedSenses();
    takeStock();
    if (sensesShown().length === 0) refusal = "That would set every use aside, so it was not done.";
    if (work.senses.length > Math.max(tuning.most_senses, before.work.senses.length)) refusal = `At most ${tuning.most_senses} senses can be learned. Merge some first.`;
  } catch (error) {
    refusal = error instanceof Refusal ? error.message : `That could not be done (${error.message}), and nothing was changed.`;
  }
  if (refusal) {
    ({ work, again } = before);
    takeStock();
    return refusal;
  }
  past.push(before);
  future.length = 0;
  settle(before, noteOutcome);
  return "";
}

class Refusal extends Error {}

// A second look is a step like any other, so that undoing it undoes nothing else.
function lookAgain(asked) {
  past.push(snapshot());
  again = asked;
  drawQuestion();
}

function travel(from, to) {
  if (from.length === 0) return;
  const before = snapshot();
  to.push(before);
  ({ work, again } = from.pop());
  settle(before);
}

const undo = () => travel(past, future);
const redo = () => travel(future, past);
const restore = (other) => change(() => { [work, again] = [structuredClone(other), []]; });

function recall() {
  const earlier = stored(STORED) ? [] : earlierWork();
  work = stored(STORED) ?? earlier.pop() ?? work;
  versions.push(...earlier);
}

// Another report of this fit, or this one in another tab.
function followOtherPage({ key }) {
  if (key === VERSIONS) versions = stored(VERSIONS) ?? versions;
  else if (key === STORED && stored(STORED)) {
    past.push(snapshot());
    [work, again] = [stored(STORED), []];
    relearn();
  } else return;
  drawAll();
}

