import * as partwise from '../../../index.js';
import { add, build, dot, largest, linesOf, map, mapSingularValues, product, transpose } from './arrays.js';

/**
 * A set is written for a tall matrix with three columns; `context.axis` and `context.orient` turn it for a wide variable.
 * `make` gives Partwise's `constraints` or `equality`, and `project` and `violation` on arrays.
 * Traits: `nonnegative`, `bounded`, `cone`, `unitColumns` (no column can vanish), `disjoint` (V Vᵀ must hold zeros).
 * A set that limits the support has `locked`, which marks the zeros that only a jump to another support could fill.
 */
const clip = (value, low, high) => Math.min(Math.max(value, low), high);
const alongLines = (axis, change) => (V) => linesOf(linesOf(V, axis).map(change), axis);
const worstLine = (axis, excess) => (V) => Math.max(...linesOf(V, axis).map((line) => Math.abs(excess(line))));
const toUnit = (line, length = Math.sqrt(dot(line, line))) => line.map((value) => value / length);
const gramExcess = (V) => largest(map(product(transpose(V), V), (value, i, j) => value - (i === j ? 1 : 0)));
const polar = (V) => mapSingularValues(V, () => 1);

/** clip(x − θ, 0, cap) for the θ that makes it sum to 1, by bisection. */
function toSimplex(line, cap = 1) {
  let [low, high] = [Math.max(...line) - 1, Math.max(...line)];
  if (cap < 1) low = Math.min(...line) - 1;
  for (let round = 0; round < 55; round++) {
    const middle = (low + high) / 2;
    let sum = 0;
    for (let j = 0; j < line.length; j++) if (line[j] > middle) sum += Math.min(line[j] - middle, cap);
    if (sum > 1) low = middle;
    else high = middle;
  }
  return line.map((value) => clip(value - high, 0, cap));
}

function keepLargest(line, count, size, filler = 0) {
  const kept = [...line.keys()].sort((a, b) => size(line[b]) - size(line[a])).slice(0, count);
  return line.map((value, j) => (kept.includes(j) ? value : filler));
}

const zerosOfFullLines = (count, axis) =>
  alongLines(axis, (line) => line.map((value) => value === 0 && line.filter((own) => own !== 0).length >= count));

const between = (name, constraint, low, high, traits) => ({
  name,
  nonnegative: low >= 0,
  bounds: [low, high],
  ...traits,
  make: () => ({
    constraints: constraint ? [constraint] : [],
    project: (V) => map(V, (value) => clip(value, low, high)),
    violation: (V) => largest(map(V, (value) => value - clip(value, low, high))),
  }),
});

export const free = between('free', undefined, -Infinity, Infinity, { cone: true });
export const nonnegative = between('nonnegative', partwise.nonnegative(), 0, Infinity, { cone: true });
export const box = (low, high) =>
  between(`box(${low}, ${high})`, partwise.box(low, high), low, high, { bounded: true });

export const simplex = (axis) => ({
  name: `simplex ${axis}`,
  nonnegative: true,
  bounded: true,
  unitColumns: axis === 'columns',
  make: (context) => ({
    constraints: [partwise.simplex(context.axis(axis))],
    project: alongLines(axis, (line) => toSimplex(line)),
    violation: (V) => Math.max(worstLine(axis, (line) => add(line) - 1)(V), -Math.min(...V.flat())),
  }),
});

export const unitNorm = (axis) => ({
  name: `unitNorm ${axis}`,
  bounded: true,
  unitColumns: axis === 'columns',
  make: (context) => ({
    constraints: [partwise.unitNorm(context.axis(axis))],
    project: alongLines(axis, (line) => toUnit(line)),
    violation: worstLine(axis, (line) => Math.sqrt(dot(line, line)) - 1),
  }),
});

const orthonormal = {
  name: 'orthonormal',
  bounded: true,
  orthonormal: true,
  make: () => ({ constraints: [partwise.orthonormal()], project: polar, violation: gramExcess }),
};

const atMostNonzero = (count, axis) => ({
  name: `atMostNonzero(${count}) ${axis}`,
  cone: true,
  disjoint: axis === 'columns',
  locked: zerosOfFullLines(count, axis),
  make: (context) => ({
    constraints: [partwise.atMostNonzero(count, context.axis(axis))],
    project: alongLines(axis, (line) => keepLargest(line, count, Math.abs)),
    violation: worstLine(axis, (line) => Math.max(0, line.filter((value) => value !== 0).length - count)),
  }),
});

const fixedEntries = {
  name: 'fixedEntries',
  make: ({ random, size, orient }) => {
    const mask = build(...size, (i, j) => (i % 2 === 0 && j === i % 3 ? 1 : 0));
    const cells = build(...size, () => random.pick([0.25, 0.5, 0.75]));
    return {
      constraints: [partwise.fixedEntries(orient(mask), orient(cells))],
      project: (V) => map(V, (value, i, j) => (mask[i][j] ? cells[i][j] : value)),
      violation: (V) => largest(map(V, (value, i, j) => mask[i][j] * (value - cells[i][j]))),
    };
  },
};

/** Without `project`, the first projection and then the second must land in both sets. */
const both = (first, second, { project, ...traits } = {}) => ({
  ...first,
  ...second,
  name: `${first.name} & ${second.name}`,
  nonnegative: first.nonnegative || second.nonnegative,
  cone: first.cone && second.cone,
  bounds: undefined,
  ...traits,
  make: (context) => {
    const [a, b] = [first.make(context), second.make(context)];
    return {
      ...b,
      constraints: [...a.constraints, ...b.constraints],
      project: project ?? ((V) => b.project(a.project(V))),
      violation: (V) => Math.max(a.violation(V), b.violation(V)),
    };
  },
});

const byEquality = (name, traits, make) => ({
  name: `subjectTo ${name}`,
  ...traits,
  make: (context) => ({ constraints: [], violation: () => 0, ...make(context) }),
});

const rowsSumToOne = byEquality('rowSums = 1', {}, () => ({
  equality: (V) => partwise.equal(partwise.rowSums(V), 1),
  project: alongLines('rows', (line) => line.map((value) => value + (1 - add(line)) / line.length)),
  gap: worstLine('rows', (line) => add(line) - 1),
}));

const gramIsIdentity = byEquality('VᵀV = I', { bounded: true, orthonormal: true }, ({ dims }) => ({
  equality: (V) => partwise.equal(V.T.matmul(V), partwise.identity(dims[1])),
  project: polar,
  gap: gramExcess,
}));

const unitImages = byEquality('unit columns of C V', { bounded: true, unitColumns: true }, (context) => {
  const { random, size, dims, declare } = context;
  const cells = build(size[0] + 1, size[0], (i, j) => random.uniform(0, 0.3) + (i === j ? 1 : 0));
  const C = declare('C', ['c', dims[0]], cells);
  const gram = product(transpose(cells), cells);
  const squares = (column) => add(cells.map((row) => dot(row, column) ** 2));
  return {
    equality: (V) => partwise.equal(partwise.columnSums(C.matmul(V).pow(2)), 1),
    project: alongLines('columns', (column) => toUnit(column, Math.sqrt(squares(column)))),
    gap: worstLine('columns', (column) => squares(column) - 1),
    // Rescaling reaches the set, but not at its nearest point. Through it, the gradient is g − ⟨g, v⟩ CᵀC v.
    throughProjection: (V, G) => {
      const [normals, along] = [product(gram, V), product(transpose(G), V)];
      return map(G, (value, i, j) => value - along[j][j] * normals[i][j]);
    },
  };
});

const largestInRows = alongLines('rows', (line) => keepLargest(line, 1, (value) => value).map((v) => Math.max(v, 0)));

/** For the variable that carries the regularizer. */
export const mainSets = [
  free,
  nonnegative,
  box(0, 0.75),
  simplex('rows'),
  unitNorm('columns'),
  both(nonnegative, unitNorm('columns')),
  orthonormal,
  both(nonnegative, atMostNonzero(2, 'rows')),
  both(nonnegative, rowsSumToOne, { bounded: true, project: alongLines('rows', (line) => toSimplex(line)) }),
  atMostNonzero(2, 'rows'),
  simplex('columns'),
  fixedEntries,
  both(nonnegative, orthonormal, {
    disjoint: true,
    locked: zerosOfFullLines(1, 'rows'),
    project: (V) => alongLines('columns', (line) => toUnit(line))(largestInRows(V)),
  }),
  nonnegative,
  box(-0.5, 1),
  both(box(0, 0.625), simplex('rows'), { project: alongLines('rows', (line) => toSimplex(line, 0.625)) }),
  rowsSumToOne,
  both(nonnegative, fixedEntries),
  unitNorm('rows'),
  both(simplex('rows'), atMostNonzero(2, 'rows'), {
    project: alongLines('rows', (line) => toSimplex(keepLargest(line, 2, (value) => value, -Infinity))),
  }),
  both(nonnegative, unitImages),
  both(atMostNonzero(4, 'columns'), unitNorm('columns')),
  gramIsIdentity,
  both(box(0.125, 1), fixedEntries),
  both(nonnegative, atMostNonzero(4, 'columns')),
];

/** For the other factors. */
export const otherSets = [
  free,
  free,
  nonnegative,
  nonnegative,
  nonnegative,
  box(0, 1),
  simplex('columns'),
  unitNorm('columns'),
];
