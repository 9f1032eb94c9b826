// The file of senses, both ways. docs/reference.md describes it, and posterior/senses/ is its twin.

const FORMAT = "disc-jax senses";
const VERSION = 3;
const NUMBERED = /^(sense|group) \d+$/;
const PARTS_OF_A_USE = ["left", "hit", "right", "time", "document", "details", "repeat"];

function identityOf(row) {
  const { left, target: hit, right } = uses[row];
  const [time, source, details, repeat] = bench.identities[row];
  return { left, hit, right, time, document: source, details, repeat };
}

const asText = (use) => JSON.stringify(PARTS_OF_A_USE.map((part) => use[part]));

function entryOf({ row, use, choice, reader, isRandom, isChecked }) {
  return {
    snippet: row ?? null,
    sense: nameOf(choice),
    ...(reader !== work.reader && { reader }),
    ...(isRandom && { random: true }),
    ...(isChecked && { checked: true }),
    use: use ?? identityOf(row),
  };
}

function fileOf({ reader, senses: listed, questions }, more = {}) {
  return JSON.stringify({
    format: FORMAT,
    format_version: VERSION,
    fit: bench.fit,
    word: bench.word,
    reader: reader === UNNAMED ? null : reader,
    purpose: "merge",
    senses: listed,
    set_aside: [],
    merges: [],
    answers: [],
    questions: questions.map(({ row, isRandom }) => ({ random: Boolean(isRandom), use: identityOf(row) })),
    members: [],
    ...more,
  }, null, 1);
}

function fileOfWork() {
  const numbered = (places) => places.map((place) => place + 1);
  const shown = standing.isLearning ? [] : sensesShown();
  const others = work.senses.filter(({ name }) => shown.every((sense) => sense.name !== name));
  const listed = [...shown, ...others].map(({ id, name, definition, groups }) => ({
    name, definition: definition || null, groups: numbered(groups ?? groupsOf(id)), carried: numbered(placesOf(work.ofCarried, id)),
  }));
  const namesAGroup = work.merges.length > 0 || work.ofGroup.some((choice) => choice !== null);
  return fileOf({ ...work, senses: listed }, {
    purpose: standing.isLearning ? "learn" : "merge",
    set_aside: numbered(groupsOf(ASIDE)),
    carried_aside: numbered(placesOf(work.ofCarried, ASIDE)),
    merges: work.merges.map(numbered),
    answers: [...work.elsewhere, ...work.answers].map(entryOf),
    members: namesAGroup ? bench.groups.map(({ size, members }) => ({ size, uses: members.map(identityOf) })) : [],
  });
}

function fileOfQuestions() {
  const listed = work.senses.map(({ name, definition }) => ({ name, definition: definition || null, groups: [] }));
  return fileOf({ reader: unusedReader(NEXT_READER), senses: listed, questions: questionsSoFar() });
}

// Formats 1 and 2 know a use by its number, and the first has random labels.
function upgraded(saved) {
  if (saved?.format !== FORMAT) throw new Refusal("That is not a file of senses. Choose one that “Save your answers” wrote.");
  if (saved.format_version > VERSION) throw new Refusal("That file is from a newer disc-jax. Make the report again with that release.");
  if (saved.format_version === VERSION) return saved;
  if (saved.fit !== bench.fit) throw new Refusal("That file is from an earlier release, and serves only its own fit. Load it into a report of that fit, and save it again.");
  const answers = saved.answers ?? saved.labels.map((label) => ({ ...label, sense: label.sense ?? SET_ASIDE, random: true }));
  return { merges: [], questions: [], ...saved, answers: answers.map((entry) => ({ ...entry, use: identityOf(entry.snippet) })) };
}

// Only a use that agrees in everything is placed here. Python allows for more.
function finderOfRows() {
  const found = Map.groupBy(uses.keys(), (row) => asText(identityOf(row)));
  return (use) => (found.get(asText(use))?.length === 1 ? found.get(asText(use))[0] : undefined);
}

function takeSenses(saved, takesGroups) {
  const answered = new Set(saved.answers.map(({ sense }) => sense));
  const listed = saved.senses.filter(({ name }) => answered.has(name) || !NUMBERED.test(name));
  for (const { name, definition, groups } of listed) {
    const sense = senseOf(choiceNamed(tidied(name)));
    if (definition && (takesGroups || !sense.definition)) sense.definition = tidied(definition);
    if (!answered.has(name) && groups.length === 0) sense.isKept = true;
  }
  if (!takesGroups || saved.fit !== bench.fit) return;
  const owner = (part, aside) => (_, place) => {
    const sense = listed.find((each) => each[part]?.includes(place + 1));
    return sense ? choiceNamed(tidied(sense.name)) : (aside?.includes(place + 1) && ASIDE) || null;
  };
  work.ofGroup = work.ofGroup.map(owner("groups", saved.set_aside));
  work.ofCarried = work.ofCarried.map(owner("carried", saved.carried_aside));
  work.merges = saved.merges.map((groups) => [...work.ofGroup.keys()].filter((group) => groups.includes(group + 1)));
}

// The file's answers join those that are here. It overrules only its own reader's, and says so.
function takeFile(saved) {
  const rowOf = finderOfRows();
  const known = (name) => [...readers(), work.reader].find((reader) => keyOf(reader) === keyOf(name)) ?? tidied(name);
  const asked = saved.questions.map(({ use, random }) => ({ row: rowOf(use), isRandom: Boolean(random) })).filter(({ row }) => row !== undefined);
  const isForNewReader = saved.answers.length === 0 && asked.length > 0;
  const owner = known(saved.reader ?? UNNAMED);
  const placed = saved.answers.filter(({ use }) => rowOf(use) !== undefined).length;
  if (saved.fit !== bench.fit && placed + asked.length === 0) {
    throw new Refusal("No use in that file is exactly one of this report's, so nothing was loaded. If it is of this corpus, give it to the command below, which allows for more.");
  }
  if (isForNewReader || readers().length === 0) work.reader = owner;
  takeSenses(saved, owner === work.reader && !isForNewReader);
  if (asked.length > 0 && owner === work.reader) work.questions = asked;
  const key = ({ reader, row, use }) => JSON.stringify([reader, row ?? asText(use)]);
  const here = new Map([...work.elsewhere, ...work.answers].map((reply) => [key(reply), reply]));
  let changed = 0;
  for (const { use, sense, reader: name, random, checked } of saved.answers) {
    const [row, reader] = [rowOf(use), name ? known(name) : owner];
    const choice = sense === null ? null : choiceNamed(tidied(sense));
    const reply = { ...(row === undefined ? { use } : { row }), choice, reader, isRandom: Boolean(random), isChecked: Boolean(checked) };
    const earlier = here.get(key(reply));
    if (!earlier) (row === undefined ? work.elsewhere : work.answers).push(reply);
    else if (earlier.choice !== choice && (reader === owner || (!isReader(reader) && owner === work.reader))) {
      Object.assign(earlier, reply);
      changed += 1;
    }
  }
  work.teaches ||= saved.purpose === "learn";
  again = [];
  const lacking = saved.answers.length - placed;
  return [
    isForNewReader ? `Loaded ${asked.length} of ${counted(saved.questions.length, "question")}.` : `Placed ${placed} of ${counted(saved.answers.length, "answer")}.`,
    lacking > 0 && `The other ${lacking} are not exactly uses of this report, and stay in any file that you save.`,
    changed > 0 && `That changed ${changed} of the answers that were here. If the file is another reader's, undo, and give yourself a name first.`,
    saved.fit !== bench.fit && saved.senses.some(({ groups }) => groups.length > 0) && "Its groups are another fit's, and were left out.",
  ].filter(Boolean).join(" ");
}

