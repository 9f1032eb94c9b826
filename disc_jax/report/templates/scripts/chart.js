// The chart of the reader's senses. It carries its own colours, so that it can be saved as it is.

const MARKS = {
  o: "M-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0", s: "M-3-3h6v6h-6z", D: "M0-4.5L4.5 0L0 4.5L-4.5 0z",
  "^": "M0-4.5L4 3H-4z", v: "M0 4.5L4-3H-4z", "<": "M-4.5 0L3 4V-4z", ">": "M4.5 0L-3 4V-4z",
  P: "M-1.5-4h3v2.5H4v3H1.5V4h-3V1.5H-4v-3h2.5z", X: "M-2-4L0-2L2-4L4-2L2 0L4 2L2 4L0 2L-2 4L-4 2L-2 0L-4-2z",
};
const LETTER = 7; // the width of one, about
const MOST_MARKS = 30;

function shape(tag, attributes, ...children) {
  const made = document.createElementNS(control("chart").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  // XML cannot hold control characters, or half of a pair.
  made.append(...children.map((child) => (typeof child === "string" ? child.replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, " ") : child)));
  return made;
}

const rounded = (position) => Math.round(10 * position) / 10;
const label = (x, y, text, more = {}) => shape("text", { x: rounded(x), y: rounded(y), ...more }, text);
const colourOf = ({ id }) => bench.styles[id][0];
const calledOf = ({ name, words }) => (words?.length ? `${isolated(name)} (${isolated(words.join(", "))})` : name);

function mark(sense, x, y) {
  return shape("path", { d: MARKS[bench.styles[sense.id][1]], transform: `translate(${rounded(x)} ${rounded(y)})`, fill: colourOf(sense) });
}

// The unbroken runs of [position, share], between those that have no share.
function runsOf(steps) {
  const runs = [[]];
  for (const step of steps) {
    if (step[1]) runs.at(-1).push(step);
    else runs.push([]);
  }
  return runs.filter((run) => run.length > 0);
}

// The axes, the bars that count the uses, and a band and a line for each sense.
function plot(periods, [left, top, right, foot]) {
  const [first, last] = [bench.positions[0], bench.positions.at(-1)];
  const step = Math.min(right - left, ...bench.positions.slice(1).map((at, before) => (
    ((at - bench.positions[before]) / (last - first)) * (right - left) * (1 - 1 / PERIODS)
  )));
  const margin = (right - left) / PERIODS / 2;
  const x = (period) => left + margin + ((bench.positions[period] - first) / (last - first || 1)) * (right - left - 2 * margin);
  const [floor, bottom] = [foot - 18, foot - 40];
  const y = (share) => bottom - share * (bottom - top);
  const parts = [0, 0.25, 0.5, 0.75, 1].flatMap((share) => [
    shape("line", { x1: left, x2: right, y1: y(share), y2: y(share), stroke: "#e4e4e4" }),
    label(left - 5, y(share) + 4, percent(share), { "text-anchor": "end" }),
  ]);
  const most = Math.max(1, ...periods.map((period) => period.uses));
  periods.forEach((inPeriod, period) => {
    const height = (16 * inPeriod.uses) / most;
    parts.push(shape("rect", { x: x(period) - 0.45 * step, y: floor - height, width: 0.9 * step, height, fill: "#d8d8d8" }));
    if (step > 6 * String(most).length) parts.push(label(x(period), floor - 3, String(inPeriod.uses), { "text-anchor": "middle", "font-size": 9 }));
  });
  // The last period and the first are named first, and then those that have room between them.
  const taken = [];
  for (const period of new Set([PERIODS - 1, ...periods.keys()])) {
    const half = (LETTER * bench.periods[period].length) / 2;
    const middle = Math.max(half, Math.min(x(period), right + 4 - half));
    if (taken.some(([other, reach]) => Math.abs(other - middle) < half + reach + LETTER)) continue;
    taken.push([middle, half]);
    parts.push(label(middle, foot - 4, bench.periods[period], { "text-anchor": "middle" }));
  }
  return [...parts, ...sensesShown().map((sense, k, shown) => {
    // One period has no line to follow, so its senses stand side by side.
    const steps = PERIODS > 1
      ? periods.map(({ shares }, period) => [x(period), shares[k]])
      : [0.2, 0.8].map((side) => [left + ((k + side) / shown.length) * (right - left), periods[0].shares[k]]);
    return shape("g", {}, shape("title", {}, calledOf(sense)), ...runsOf(steps).flatMap((run) => {
      if (run.length === 1) {
        // A band needs two periods, so a lone one gets a bar, beside those of the other senses.
        const [[middle, { mean, lower, upper }]] = run;
        const at = rounded(middle + Math.min(step / (shown.length + 1), LETTER) * (k - (shown.length - 1) / 2));
        const bar = { x1: at, x2: at, y1: rounded(y(lower)), y2: rounded(y(upper)), stroke: colourOf(sense), "stroke-width": 1.5 };
        return [shape("line", bar), mark(sense, at, y(mean))];
      }
      const through = (end) => run.map(([at, share]) => `${rounded(at)},${rounded(y(share[end]))}`);
      return [
        shape("polygon", { points: [...through("lower"), ...through("upper").reverse()].join(" "), fill: colourOf(sense), opacity: 0.16 }),
        shape("polyline", { points: through("mean").join(" "), fill: "none", stroke: colourOf(sense), "stroke-width": 2 }),
        ...run.filter((_, at) => at % Math.ceil(PERIODS / MOST_MARKS) === 0).map(([at, share]) => mark(sense, at, y(share.mean))),
      ];
    }));
  })];
}

function drawChart(periods) {
  const { width, height } = control("chart").getBoundingClientRect();
  const keys = () => sensesShown().map((sense) => named(calledOf(sense), `s${sense.id}`));
  const cell = (...children) => element("td", { className: "whole" }, ...children);
  control("chart").replaceChildren(...plot(periods, [40, 10, Math.max(width, 200) - 10, Math.max(height, 120)]));
  control("chart-key").replaceChildren(...keys().map((key) => element("li", {}, key)));
  control("chart-numbers").replaceChildren(
    element("tr", {}, ...["Period", "Uses", ...keys()].map((heading) => element("th", {}, heading))),
    ...periods.map((inPeriod, period) => element(
      "tr",
      {},
      cell(bench.periods[period]),
      cell(inPeriod.uses.toLocaleString("en")),
      ...inPeriod.shares.map((share) => (share ? cell(
        `${percent(share.mean)} `,
        element("span", { className: "note" }, `(${percent(share.lower)}–${percent(share.upper)})`),
      ) : cell())),
    )),
  );
}

// A figure that stands alone, with a title, a legend and notes.
function figure(periods, genre, notes) {
  const shown = sensesShown();
  const pen = Object.assign(element("canvas", {}).getContext("2d"), { font: "12px sans-serif" });
  const legend = Math.max(...["number of uses", ...shown.map(calledOf)].map((text) => pen.measureText(text).width));
  const foot = Math.max(380, 90 + 22 * shown.length);
  const [width, height] = [Math.ceil(725 + 1.1 * legend), foot + 12 + 16 * notes.length];
  const title = (bench.word ? `Senses of “${isolated(bench.word)}”` : "Senses") + (bench.genres.length > 1 ? `: ${isolated(bench.genres[genre])}` : "");
  const row = (k) => 50 + 22 * k;
  return shape(
    "svg",
    { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": "sans-serif", "font-size": 12, fill: "#222" },
    shape("rect", { width, height, fill: "#fff" }),
    label(64, 24, title, { "font-size": 16 }),
    label(0, 0, `Share of uses (${+(100 * bench.level).toFixed(4)}% interval)`, { "text-anchor": "middle", transform: `translate(16 ${foot / 2}) rotate(-90)` }),
    ...plot(periods, [64, 42, 670, foot]),
    ...shown.flatMap((sense, k) => [
      shape("line", { x1: 686, x2: 708, y1: row(k), y2: row(k), stroke: colourOf(sense), "stroke-width": 2 }),
      mark(sense, 697, row(k)),
      label(714, row(k) + 4, calledOf(sense)),
    ]),
    shape("rect", { x: 686, y: row(shown.length) - 5, width: 22, height: 10, fill: "#d8d8d8" }),
    label(714, row(shown.length) + 4, "number of uses"),
    ...notes.map((note, line) => label(64, foot + 18 + 16 * line, note, { "font-size": 11, fill: "#5c5c5c" })),
  );
}

