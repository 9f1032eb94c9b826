// The chart of the reader's senses, added up from the draws of the groups.

const packed = new DataView(Uint8Array.from(atob(bench.draws), (letter) => letter.charCodeAt(0)).buffer);
const CELLS = bench.genres.length * bench.periods.length;
const DRAWS = packed.byteLength / 2 / CELLS / bench.groups.length;

function estimate(draws) {
  draws.sort();
  const inside = Math.floor(bench.level * DRAWS);
  let best = 0;
  for (let start = 1; start + inside < DRAWS; start += 1) {
    if (draws[start + inside] - draws[start] < draws[best + inside] - draws[best]) best = start;
  }
  return { mean: sum(draws) / DRAWS, lower: draws[best], upper: draws[best + inside] };
}

// For each period and sense, the mean and the narrowest interval.
function sharesIn(genre) {
  const shown = kept();
  return bench.periods.map((_, period) => {
    const draws = shown.map(() => new Float64Array(DRAWS));
    for (let draw = 0; draw < DRAWS; draw += 1) {
      const start = (draw * CELLS + genre * bench.periods.length + period) * bench.groups.length;
      const own = shown.map((sense) => sum(sense.groups.map((group) => packed.getUint16(2 * (start + group), true) ** 2)));
      const total = sum(own);
      own.forEach((share, place) => { draws[place][draw] = share / total; });
    }
    return draws.map(estimate);
  });
}

function shape(tag, attributes, ...children) {
  const made = document.createElementNS(control("chart").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function drawChart() {
  const chart = control("chart");
  const genre = Number(control("chart-genre").value);
  const shares = sharesIn(genre);
  const { width, height } = chart.getBoundingClientRect();
  const [left, right, top, bottom] = [40, width - 12, 10, height - 22];
  const [first, last] = [bench.positions[0], bench.positions.at(-1)];
  const along = (period) => (last > first ? (bench.positions[period] - first) / (last - first) : 0.5);
  const y = (share) => bottom - share * (bottom - top);
  const parts = [0, 0.25, 0.5, 0.75, 1].flatMap((share) => [
    shape("line", { x1: left, x2: right, y1: y(share), y2: y(share), class: "grid" }),
    shape("text", { x: left - 6, y: y(share) + 4, "text-anchor": "end" }, percent(share)),
  ]);
  const marked = shares.length === 1 ? { middle: 0 } : { start: 0, end: shares.length - 1 };
  if (shares.length > 4) marked.middle = Math.floor(shares.length / 2);
  for (const [anchor, period] of Object.entries(marked)) {
    const x = left + along(period) * (right - left);
    parts.push(shape("text", { x, y: height - 5, "text-anchor": anchor }, bench.periods[period]));
  }
  kept().forEach((sense, place, shown) => {
    // One period has no line to follow, so its senses stand side by side.
    const steps = shares.length > 1
      ? shares.map((own, period) => [along(period), own[place]])
      : [0.2, 0.8].map((side) => [(place + side) / shown.length, shares[0][place]]);
    const through = (end) => steps.map(([x, share]) => `${left + x * (right - left)},${y(share[end])}`);
    parts.push(shape(
      "g",
      { class: `s${sense.look}` },
      shape("title", {}, sense.name),
      shape("polygon", { points: [...through("lower"), ...through("upper").reverse()].join(" ") }),
      shape("polyline", { points: through("mean").join(" ") }),
    ));
  });
  chart.replaceChildren(...parts);
  control("chart-key").replaceChildren(...kept().map((sense) => element("li", {}, named(sense.name, `s${sense.look}`))));
  listNumbers(shares, bench.uses[genre]);
}

function listNumbers(shares, usesOfGroups) {
  const cell = (...children) => element("td", { className: "whole" }, ...children);
  const headings = ["Period", "Uses", ...kept().map((sense) => named(sense.name, `s${sense.look}`))];
  control("chart-numbers").replaceChildren(
    element("tr", {}, ...headings.map((heading) => element("th", {}, heading))),
    ...shares.map((own, period) => element(
      "tr",
      {},
      cell(bench.periods[period]),
      cell(Math.round(sum(kept().flatMap((sense) => sense.groups.map((group) => usesOfGroups[period][group])))).toLocaleString("en")),
      ...own.map(({ mean, lower, upper }) => cell(
        `${percent(mean)} `,
        element("span", { className: "note" }, `(${percent(lower)}–${percent(upper)})`),
      )),
    )),
  );
}

