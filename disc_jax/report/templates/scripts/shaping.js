// The reader's senses and labels, and how they outlast a reload.
//
// A label holds the groups that its sense had, so that it follows a merge or a new name. If those
// groups are later parted, it is out of date, and the reader is asked again.

const bench = given("bench");
const STORED = `disc-jax 1 ${bench.fit} ${JSON.stringify(bench.start)}`;
const MOST_UNDONE = 50;
let state = restored() ?? { now: structuredClone(bench.start), past: [], at: 0 };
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
    localStorage.setItem(STORED, JSON.stringify(state));
    isStored = true;
  } catch {
    isStored = false;
  }
}

function remember() {
  state.past = [...state.past.slice(1 - MOST_UNDONE), structuredClone(state.now.senses)];
}

const kept = () => state.now.senses.filter((sense) => !sense.aside);
const holding = (groups) => state.now.senses.filter((sense) => sense.groups.some((group) => groups.includes(group)));
const isOwnName = (sense) => !/^(sense|group) \d+$/.test(sense.name);

function merge(chosen) {
  const [first] = chosen;
  first.name = (chosen.find(isOwnName) ?? first).name;
  first.groups = chosen.flatMap((sense) => sense.groups).sort((a, b) => a - b);
  first.aside = chosen.every((sense) => sense.aside);
  state.now.senses = state.now.senses.filter((sense) => sense === first || !chosen.includes(sense));
}

function splitOff(sense, group) {
  const all = state.now.senses;
  sense.groups = sense.groups.filter((other) => other !== group);
  if (sense.name === bench.groups[group].name && !isOwnName(sense)) sense.name = bench.groups[sense.groups[0]].name;
  let { name } = bench.groups[group];
  for (let copy = 2; all.some((other) => other.name === name); copy += 1) name = `${bench.groups[group].name} (${copy})`;
  const look = [group, ...bench.groups.keys()].find((free) => all.every((other) => other.look !== free));
  all.splice(all.indexOf(sense) + 1, 0, { name, groups: [group], aside: sense.aside, look });
}

// A sense, or "aside", "skipped" or "out of date", or nothing if the use has no label yet.
function labelOf(row) {
  const label = state.now.labels[row];
  if (!Array.isArray(label)) return label;
  const found = holding(label);
  if (found.every((sense) => sense.aside)) return "aside";
  return found.length === 1 ? found[0] : "out of date";
}

const labelledRows = () => Object.keys(state.now.labels).map(Number).filter((row) => labelOf(row) !== "skipped");

function obstacle() {
  const names = kept().map((sense) => sense.name.trim());
  const twice = names.find((name, place) => names.indexOf(name) < place);
  const stale = labelledRows().filter((row) => labelOf(row) === "out of date").length;
  if (names.includes("")) return "Give every sense a name.";
  if (names.includes("set aside")) return "“set aside” stands for the uses that are left out. Choose another name.";
  if (twice !== undefined) return `Two senses are named “${twice}”. Merge them, or rename one.`;
  if (stale > 0) return `You split a sense after giving it ${counted(stale, "label")}. Label those uses again, or undo the split.`;
  return "";
}

function asFile() {
  const numbered = (groups) => groups.map((group) => group + 1);
  return {
    format: "disc-jax senses",
    format_version: 1,
    fit: bench.fit,
    word: bench.word,
    senses: kept().map((sense) => ({ name: sense.name.trim(), groups: numbered(sense.groups) })),
    set_aside: numbered(state.now.senses.filter((sense) => sense.aside).flatMap((sense) => sense.groups)),
    labels: labelledRows().map((row) => ({ snippet: row, sense: labelOf(row).name?.trim() ?? null })),
  };
}

