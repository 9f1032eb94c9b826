// The learner of analysis/learning/learner.py, which explains it. A test holds the two together.

const DIRECTIONS = new Int8Array(unpacked(bench.learning.directions));
const CODES = new Int32Array(unpacked(bench.learning.codes)); // three of wording, then the text's
const IN_GROUP = Float64Array.from(new Uint8Array(unpacked(bench.learning.groups))).map((steps) => steps / 255);
const CARRIED = new Float32Array(unpacked(bench.carried.scores));
const DIMENSIONS = DIRECTIONS.length / uses.length;
const GROUPS = bench.groups.length;
const TIE = 1e-9;

function product(first, second) {
  let total = 0;
  for (let at = first * DIMENSIONS, other = second * DIMENSIONS, end = at + DIMENSIONS; at < end; at += 1, other += 1) {
    total = (total + DIRECTIONS[at] * DIRECTIONS[other]) | 0;
  }
  return total;
}

const SCALES = Float64Array.from(uses, (_, row) => 1 / (Math.sqrt(product(row, row)) || 1));
const EVERY_ROW = Int32Array.from(uses.keys());

function likeliestGroup(row) {
  const inGroups = IN_GROUP.subarray(row * GROUPS, (row + 1) * GROUPS);
  return inGroups.indexOf(Math.max(...inGroups));
}

// The kernel, less its part from the groups.
function nearness(row, others) {
  const { steepness, other_wording: otherWording, in_text: inText } = tuning;
  const found = new Float64Array(others.length);
  for (let place = 0; place < others.length; place += 1) {
    const other = others[place];
    let log = steepness * (product(row, other) * SCALES[row] * SCALES[other] - 1);
    for (let code = 0; code < 3; code += 1) if (CODES[4 * row + code] !== CODES[4 * other + code]) log -= otherWording;
    found[place] = Math.exp(log) + (CODES[4 * row + 3] === CODES[4 * other + 3] ? inText : 0);
  }
  return found;
}

// Kept, so that an answer costs one pass over the uses and not one for each earlier answer.
const columns = new Map();

function columnOf(row) {
  if (!columns.has(row)) columns.set(row, new Float32Array(nearness(row, EVERY_ROW)));
  return columns.get(row);
}

function addTo(totals, factor, values) {
  for (let place = 0; place < totals.length; place += 1) totals[place] += factor * values[place];
  return totals;
}

function dot(first, second) {
  let total = 0;
  for (let place = 0; place < first.length; place += 1) total += first[place] * second[place];
  return total;
}

// `totals` has a value for each of the rows, and `worth` one for each group.
function addGroups(totals, worth, others) {
  for (let place = 0; place < others.length; place += 1) {
    let total = 0;
    for (let group = 0; group < GROUPS; group += 1) total += worth[group] * IN_GROUP[others[place] * GROUPS + group];
    totals[place] += total;
  }
  return totals;
}

// Gauss-Jordan in place. A positive definite matrix needs no pivoting.
function inverted(matrix) {
  matrix.forEach((line, pivot) => {
    const scale = 1 / line[pivot];
    line[pivot] = 1;
    for (let place = 0; place < line.length; place += 1) line[place] *= scale;
    for (const other of matrix) {
      if (other === line) continue;
      const factor = other[pivot];
      other[pivot] = 0;
      addTo(other, -factor, line);
    }
  });
  return matrix;
}

// `scores` has an array for each choice.
function leads(scores, size) {
  const found = new Float64Array(size);
  for (let place = 0; scores.length > 1 && place < size; place += 1) {
    let [best, second] = [-Infinity, -Infinity];
    for (let k = 0; k < scores.length; k += 1) {
      const score = scores[k][place];
      if (score > second) second = Math.min(score, best);
      if (score > best) best = score;
    }
    found[place] = best - second;
  }
  return found;
}

// The lower triangle, in place.
function cholesky(matrix) {
  matrix.forEach((line, row) => {
    for (let column = 0; column <= row; column += 1) {
      const rest = line[column] - dot(line.subarray(0, column), matrix[column]);
      line[column] = column === row ? Math.sqrt(rest) : rest / matrix[column][column];
    }
  });
  return matrix;
}

function solveLower(root, values) {
  const found = new Float64Array(values.length);
  root.forEach((line, row) => { found[row] = (values[row] - dot(line.subarray(0, row), found)) / line[row]; });
  return found;
}

function solveUpper(root, values) {
  const found = Float64Array.from(values);
  for (let row = root.length - 1; row >= 0; row -= 1) addTo(found.subarray(0, row), -(found[row] /= root[row][row]), root[row]);
  return found;
}

// Each of these two gives a solver, from the answers' noise and each choice's values.
function exactly(kernel) {
  return (noise, values) => {
    const inverse = inverted(kernel.map((line, at) => line.map((each, other) => each + (other === at ? noise[at] : 0))));
    const explain = (vector) => Float64Array.from(inverse, (line) => dot(line, vector));
    const weights = values.map(explain);
    return { weights, explain, missed: weights.map((own) => own.map((weight, at) => weight / inverse[at][at])) };
  };
}

function throughBasis(toBasis, within) {
  within.forEach((line, at) => { line[at] += tuning.jitter; });
  const root = cholesky(within);
  const features = toBasis.map((line) => solveLower(root, line));
  return (noise, values) => {
    const precision = root.map((line, row) => line.map((_, column) => Number(row === column)));
    features.forEach((own, at) => precision.forEach((line, row) => addTo(line.subarray(0, row + 1), own[row] / noise[at], own)));
    cholesky(precision);
    const spread = (vector) => solveUpper(precision, solveLower(precision, vector));
    const slopes = values.map((own) => spread(features.reduce((totals, line, at) => addTo(totals, own[at] / noise[at], line), new Float64Array(root.length))));
    const leverage = features.map((line) => solveLower(precision, line)).map((line, at) => dot(line, line) / noise[at]);
    return {
      weights: slopes.map((own) => solveUpper(root, own)),
      explain(vector) {
        const whitened = solveLower(root, vector);
        return solveUpper(root, addTo(whitened.slice(), -1, spread(whitened)));
      },
      missed: values.map((own, k) => own.map((value, at) => (value - dot(features[at], slopes[k])) / (1 - leverage[at]))),
    };
  };
}

function basisOf(told) {
  const scattered = told.toSorted((a, b) => ((a.row * 40503) % 65521) - ((b.row * 40503) % 65521));
  const turns = [...Map.groupBy(scattered, ({ choice }) => choice).values()].flatMap((own) => own.map(({ row }, turn) => ({ row, turn })));
  return Int32Array.from(turns.sort((a, b) => a.turn - b.turn || a.row - b.row).slice(0, tuning.basis), ({ row }) => row).sort();
}

class Learner {
  constructor() {
    const { told, choices, overruled: unnamed } = standing;
    this.choices = choices;
    this.rows = Int32Array.from(told, ({ row }) => row);
    this.basis = basisOf(told);
    this.given = told.map(({ choice }) => choices.indexOf(choice));
    this.faded = tuning.fading / (tuning.fading + told.length);
    this.named = choices.map((choice) => work.ofGroup.map((own) => (own === choice && !unnamed.includes(own) ? this.faded * tuning.start : 0)));
    const kernel = this.kernel(this.rows, this.basis);
    const solve = told.length > tuning.basis ? throughBasis(kernel, this.kernel(this.basis, this.basis)) : exactly(kernel);
    const targets = choices.map((_, k) => Float64Array.from(this.given, (chosen) => Number(chosen === k)));
    const surprises = targets.map((target, k) => addTo(target.slice(), -1, this.start(k, this.rows)));
    let disputed = this.given.map(() => 0);
    for (let pass = 0; pass < 2; pass += 1) {
      const { weights, explain, missed } = solve(disputed.map((gap) => tuning.noise + gap ** 2), surprises);
      Object.assign(this, { weights, explain, byTheOthers: told.map((_, at) => targets.map((target, k) => target[at] - missed[k][at])) });
      disputed = this.byTheOthers.map((scores, at) => Math.max(...scores) - scores[this.given[at]]);
    }
  }

  addCarried(totals, k, others) {
    for (const column of placesOf(work.ofCarried, this.choices[k])) {
      others.forEach((row, place) => { totals[place] += CARRIED[row * work.ofCarried.length + column]; });
    }
    return totals;
  }

  start(k, others) {
    return this.addCarried(addGroups(new Float64Array(others.length), this.named[k], others), k, others);
  }

  // What each group of another use adds to its kernel with this one.
  byGroups(row) {
    const inGroups = IN_GROUP.subarray(row * GROUPS, (row + 1) * GROUPS);
    const worth = inGroups.map((probability) => tuning.in_group * probability);
    for (const merged of work.merges) {
      const together = this.faded * tuning.in_sense * sum(merged.map((group) => inGroups[group]));
      for (const group of merged) worth[group] += together;
    }
    return worth;
  }

  kernel(rowsOfIt, others) {
    return Array.from(rowsOfIt, (row) => addGroups(nearness(row, others), this.byGroups(row), others));
  }

  scoresOfAll() {
    const [answerColumns, byGroups] = [Array.from(this.basis, columnOf), Array.from(this.basis, (row) => this.byGroups(row))];
    return this.weights.map((weights, k) => {
      const worth = byGroups.reduce((totals, each, at) => addTo(totals, weights[at], each), Float64Array.from(this.named[k]));
      return this.addCarried(addGroups(weightedColumns(answerColumns, weights), worth, EVERY_ROW), k, EVERY_ROW);
    });
  }

  mostTelling(pool) {
    const known = this.kernel(this.basis, pool);
    const combined = (factors, start) => known.reduce((totals, line, at) => addTo(totals, factors[at], line), start);
    const scores = this.weights.map((weights, k) => combined(weights, this.start(k, pool)));
    const doubt = leads(scores, pool.length).map((lead) => Math.exp(-lead / tuning.margin));
    const places = [...pool.keys()].sort((a, b) => doubt[b] - doubt[a]).slice(0, tuning.shortlist).sort((a, b) => a - b);
    const gains = places.map((place) => {
      const toAnswers = Float64Array.from(known, (line) => line[place]);
      const covariance = combined(this.explain(toAnswers).map((each) => -each), this.kernel([pool[place]], pool)[0]);
      const removed = dot(covariance, covariance.map((each, other) => each * doubt[other]));
      return (removed / (covariance[place] + tuning.noise)) * Math.sqrt(doubt[place]);
    });
    const most = Math.max(...gains);
    return pool[places[gains.findIndex((gain) => gain >= most * (1 - TIE))]];
  }

  // Nothing, if every use has an answer.
  nextRow() {
    const asked = standing.replies;
    const isOpen = (row) => !asked.has(row);
    const turn = asked.size + 1 - tuning.survey_first;
    const typical = turn <= 0 || turn % tuning.survey_every === 0 ? bench.learning.survey.find(isOpen) : undefined;
    const pool = Int32Array.from(bench.learning.order.filter(isOpen).slice(0, tuning.pool));
    return typical ?? (pool.length > 0 ? this.mostTelling(pool) : undefined);
  }
}

// Four at a time, because storing the totals costs more than the arithmetic.
function weightedColumns(vectors, weights) {
  const totals = new Float64Array(uses.length);
  for (let at = 0; at < vectors.length; at += 4) {
    const [a, b, c, d] = [0, 1, 2, 3].map((step) => vectors[at + step] ?? vectors[at]);
    const [p, q, r, s] = [0, 1, 2, 3].map((step) => weights[at + step] ?? 0);
    for (let row = 0; row < totals.length; row += 1) totals[row] += p * a[row] + q * b[row] + r * c[row] + s * d[row];
  }
  return totals;
}
