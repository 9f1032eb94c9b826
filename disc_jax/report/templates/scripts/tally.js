// Draws of the shares. The learned ones follow analysis/learning/tally.py, which explains them.

const PERIODS = bench.periods.length;
const CELLS = bench.genres.length * PERIODS;
const CELL = Int32Array.from(uses, ({ genre, period }) => genre * PERIODS + period);
const EVEN_WEIGHTS = new Float64Array(uses.length).fill(1 / uses.length);
const NORMAL = new Float64Array(unpacked(bench.learning.normal));
const ROOTS_OF_SHARES = new Uint16Array(unpacked(bench.draws));

function softmax(logs) {
  const most = Math.max(...logs);
  const weights = logs.map((log) => Math.exp(log - most));
  return weights.map((weight) => weight / sum(weights));
}

// Tables of the uses and the cells are flat, with a value for each choice in turn.
class Tally {
  constructor(learner) {
    const scores = learner.scoresOfAll();
    const size = scores.length;
    const lead = dot(leads(scores, uses.length), EVEN_WEIGHTS);
    const sharpness = tuning.sharpness / Math.max(lead, tuning.least_lead);
    Object.assign(this, { learner, size, undated: Tally.undated(scores, sharpness) });
    this.answered = new Float64Array(CELLS * size);
    learner.rows.forEach((row, at) => {
      this.undated.fill(0, row * size, (row + 1) * size)[row * size + learner.given[at]] = 1;
      this.answered[CELL[row] * size + learner.given[at]] += 1;
    });
    this.byTheOthers = learner.byTheOthers.map((ofAnswer) => softmax(ofAnswer.map((score) => sharpness * score)));

    this.lean(new Float64Array(CELLS * size).fill(1));
    const usual = this.overall;
    for (let round = 0; round < tuning.rounds; round += 1) {
      this.lean(this.inCells.map((count, at) => count / usual[at % size] + tuning.steadying));
    }
    this.everywhere = this.byChoice(this.answered);
    this.astray = this.shareAstray(usual);
    this.summarise();
  }

  static undated(scores, sharpness) {
    const size = scores.length;
    const weights = new Float64Array(uses.length * size);
    for (let row = 0; row < uses.length; row += 1) {
      for (let k = 0; k < size; k += 1) weights[row * size + k] = Math.exp(sharpness * (scores[k][row] - scores[0][row]));
    }
    return weights;
  }

  lean(leaning) {
    const { size, undated } = this;
    const sums = new Float64Array(CELLS * size);
    for (let row = 0; row < CELL.length; row += 1) {
      const offset = row * size;
      const cell = CELL[row] * size;
      let total = 0;
      for (let k = 0; k < size; k += 1) total += undated[offset + k] * leaning[cell + k];
      const scale = 1 / total;
      for (let k = 0; k < size; k += 1) sums[cell + k] += undated[offset + k] * scale;
    }
    const inCells = sums.map((each, at) => each * leaning[at]);
    const overall = this.byChoice(inCells).map((count) => Math.max(count / uses.length, 1e-12));
    Object.assign(this, { leaning, inCells, overall });
  }

  byChoice(table) {
    return this.learner.choices.map((_, k) => sum(table.filter((_, at) => at % this.size === k)));
  }

  shareAstray(usual) {
    const { rows: answered, given: chosen } = this.learner;
    const asked = standing.replies;
    const end = bench.learning.survey.findIndex((row) => !asked.has(row));
    const reached = bench.learning.survey.slice(0, end < 0 ? undefined : end);
    const fair = [...chosen.keys()].filter((at) => reached.includes(answered[at]) && this.hasCompany(at));
    const logs = bench.learning.astray.map((share) => sum(fair.map(
      (at) => Math.log((1 - share) * this.byTheOthers[at][chosen[at]] + share * usual[chosen[at]]),
    )) - share / tuning.usually_astray);
    return sum(softmax(logs).map((weight, at) => weight * bench.learning.astray[at]));
  }

  hasCompany(at) {
    return this.everywhere[this.learner.given[at]] > 1;
  }

  // Each use's likeliest choice, and each cell's doubt between each two.
  summarise() {
    const { size, undated, leaning } = this;
    const [dated, certainty] = [new Float64Array(size), new Float32Array(uses.length)];
    const [likeliest, doubts] = [new Uint8Array(uses.length), new Float64Array(CELLS * size * size)];
    for (let row = 0; row < uses.length; row += 1) {
      const cell = CELL[row] * size;
      let total = 0;
      for (let k = 0; k < size; k += 1) total += dated[k] = undated[row * size + k] * leaning[cell + k];
      for (let k = 0; k < size; k += 1) {
        if (dated[k] > dated[likeliest[row]]) likeliest[row] = k;
        const scaled = dated[k] / total / total;
        for (let m = k + 1; m < size; m += 1) doubts[(cell + k) * size + m] += scaled * dated[m];
      }
      certainty[row] = dated[likeliest[row]] / total;
    }
    Object.assign(this, { likeliest, certainty, doubts });
  }

  choiceOf(row) {
    return this.learner.choices[this.likeliest[row]];
  }

  // The draws of each choice's count in one cell.
  counts(cell) {
    const { size, overall, everywhere } = this;
    const answered = this.answered.subarray(cell * size, (cell + 1) * size);
    const counts = this.inCells.subarray(cell * size, (cell + 1) * size);
    const inCell = Math.round(sum(counts));
    const unseen = tuning.unseen * (1 - sum(answered) / Math.max(inCell, 1));
    const expected = overall.map((share, k) => counts[k] + unseen * share);
    const drawn = expected.map((count) => new Float64Array(NORMAL.length).fill(count));
    for (let k = 0, pair = 0; k < size; k += 1) {
      for (let m = k + 1; m < size; m += 1, pair += 1) {
        const usual = overall[k] * overall[m];
        const doubt = this.doubts[(cell * size + k) * size + m] + unseen * usual;
        const room = (expected[k] * expected[m]) / Math.max(expected[k] + expected[m], 1e-12) + tuning.steadying * usual;
        const border = (tuning.tilt * doubt) ** 2 / Math.sqrt(1 + everywhere[k] + everywhere[m]);
        const unlike = (tuning.astray * this.astray ** 2 * (sum(expected) - sum(answered))) ** 2 * usual;
        const shared = (border + unlike) / 2;
        move(drawn[k], drawn[m], Math.sqrt((doubt * room) / (room - doubt) + shared), pair * (CELLS + 1) + 1 + cell);
        move(drawn[k], drawn[m], Math.sqrt(shared), pair * (CELLS + 1));
      }
    }
    const parts = drawn.map((ofChoice, k) => ofChoice.map((count) => Math.max(count - answered[k], 1e-9 * overall[k])));
    const [totals, unanswered] = [addedUp(parts), inCell - sum(answered)];
    return parts.map((ofChoice, k) => ofChoice.map((part, draw) => answered[k] + (unanswered * part) / totals[draw]));
  }
}

const addedUp = (ofEach) => ofEach.reduce((totals, draws) => addTo(totals, 1, draws), new Float64Array(ofEach[0].length));

function move(to, from, spread, stream) {
  const stride = 1 + (Math.floor(stream / NORMAL.length) % (NORMAL.length - 1));
  for (let draw = 0; draw < NORMAL.length; draw += 1) {
    const moved = spread * NORMAL[(draw * stride + stream) % NORMAL.length];
    to[draw] += moved;
    from[draw] -= moved;
  }
}

// With no answers, a sense's draws are the model's own, added up over its groups.
function modelDraws(cell, groups) {
  const draws = new Float64Array(ROOTS_OF_SHARES.length / CELLS / GROUPS);
  return draws.map((_, draw) => sum(groups.map((group) => ROOTS_OF_SHARES[(draw * CELLS + cell) * GROUPS + group] ** 2)));
}

function estimate(draws) {
  draws.sort();
  const inside = Math.floor(bench.level * draws.length);
  let best = 0;
  for (let start = 1; start + inside < draws.length; start += 1) {
    if (draws[start + inside] - draws[start] < draws[best + inside] - draws[best]) best = start;
  }
  return { mean: sum(draws) / draws.length, lower: draws[best], upper: draws[best + inside] };
}

// For each period, its uses, and each shown sense's mean share and narrowest interval. A learned
// share is a count, so it is null where there is no use to count.
function sharesIn(genre, tally) {
  const shown = sensesShown();
  return bench.periods.map((_, period) => {
    const cell = genre * PERIODS + period;
    const kept = Math.round(sum(shown.flatMap(({ groups }, k) => (
      tally ? tally.inCells[cell * tally.size + k] : groups.map((group) => bench.uses[genre][period][group])
    ))));
    if (tally && kept === 0) return { uses: 0, shares: shown.map(() => null) };
    const amounts = tally ? tally.counts(cell).slice(0, shown.length) : shown.map(({ groups }) => modelDraws(cell, groups));
    const totals = addedUp(amounts);
    return { uses: kept, shares: amounts.map((ofSense) => estimate(ofSense.map((amount, draw) => amount / totals[draw]))) };
  });
}

