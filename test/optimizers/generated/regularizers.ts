import * as partwise from '../../../index.js';
import { build, transpose } from './arrays.js';
import {
  abs,
  finiteLog,
  log,
  minus,
  power,
  root,
  scaled,
  shifted,
  square,
  sumOfLengths,
  sumSquares,
  times,
} from './functions.js';
import { constant, lineSums, matmul, spectralSum, sum, transposed, unary } from './tape.js';

/**
 * `make` gives a penalty on a tall matrix twice, like a loss; `twin` also gets the size of a typical entry. A `coercive`
 * one grows without bound with its argument, and one that `keepsScale` is not least at zero. `floor` is the least value,
 * if that is not zero. One that is concave in each entry has its singularity at −`offset`.
 */
const coercive = (name, expression, twin) => ({ name, coercive: true, make: () => ({ expression, twin }) });

export const none = { name: 'none' };
export const ridge = coercive('ridge', partwise.sumSquares, sumSquares);
export const lasso = coercive('l1', partwise.l1, (V, scale) => sum(abs(V, scale)));

export const l21 = (axis) =>
  coercive(
    `l21 ${axis}`,
    (V) => partwise.l21(V, axis),
    (V, scale) => sumOfLengths(V, axis, scale),
  );

/** Row i minus row j of V, for each pair [i, j]. */
const differences = (V, pairs) =>
  matmul(constant(build(pairs.length, V.rows, (at, row) => (row === pairs[at][0]) - (row === pairs[at][1]))), V);

export const totalVariation = (axis) => ({
  name: `totalVariation ${axis}`,
  make: () => ({
    expression: (V) => partwise.totalVariation(V, axis),
    twin: (V, scale) => {
      const lines = axis === 'columns' ? V : transposed(V);
      const neighbours = build(lines.rows - 1, 2, (i, j) => i + j);
      return sum(abs(differences(lines, neighbours), scale));
    },
  }),
});

/** Σ Aᵢⱼ edge(‖vᵢ − vⱼ‖²) over the edges i < j of a ring with random chords. */
const onGraph = (name, expression, edge) => ({
  name,
  make: ({ random, dims, size, values }) => {
    const [nodes] = size;
    const half = build(nodes, nodes, (i, j) =>
      j === (i + 1) % nodes || (j > i && random.uniform() < 0.15) ? random.uniform(0.5, 1.5) : 0,
    );
    const A = build(nodes, nodes, (i, j) => half[i][j] + half[j][i]);
    const cells = A.flatMap((row, i) => row.map((weight, j) => [i, j, weight])).filter(([, , weight]) => weight > 0);
    values.A = random.uniform() < 0.5 ? A : partwise.SparseMatrix.fromTriplets(nodes, nodes, ...transpose(cells));
    const edges = cells.filter(([i, j]) => i < j);
    const weights = constant(edges.map(([, , weight]) => [weight]));
    return {
      expression: (V) => expression(V, partwise.graph('A', dims[0])),
      twin: (V, scale) => sum(times(weights, edge(lineSums(square(differences(V, edges)), 'rows'), scale))),
    };
  },
});

export const smoothness = onGraph('smoothness', partwise.smoothness, (squares) => squares);

const edgeLengths = onGraph(
  'edge lengths',
  (V, A) => partwise.sum(A.times(partwise.sqrt(partwise.squaredDistances(V, V)))),
  (squares, scale) => scaled(root(squares, scale), 2),
);

const rootOf = (inner) => ({
  ...inner,
  name: `root of ${inner.name}`,
  make: (context) => {
    const { expression, twin } = inner.make(context);
    return { expression: (V) => partwise.sqrt(expression(V)), twin: (V, scale) => root(twin(V, 0), scale) };
  },
});

const logDet = (delta) => ({
  name: `logDet δ=${delta}`,
  coercive: true,
  make: ({ dims, size }) => ({
    expression: (V) => partwise.logDet(V.T.matmul(V).plus(partwise.identity(dims[1]).times(delta))),
    twin: (V) =>
      spectralSum(
        V,
        (value) => Math.log(value * value + delta),
        (value) => (2 * value) / (value * value + delta),
      ),
    floor: size[1] * Math.log(delta),
  }),
});

const nuclear = coercive('nuclear', partwise.nuclear, (V, scale) =>
  spectralSum(
    V,
    (value, blur) => Math.hypot(value, blur * scale),
    (value, blur) => value / Math.hypot(value, blur * scale),
  ),
);

export const orthogonality = {
  ...coercive('orthogonality', partwise.orthogonality, (V) =>
    sumSquares(minus(matmul(transposed(V), V), constant(build(V.columns, V.columns, (i, j) => (i === j ? 1 : 0))))),
  ),
  keepsScale: true,
};

export const regularizerFamilies = [
  [none],
  [lasso],
  [ridge],
  [l21('rows'), l21('columns')],
  [smoothness],
  [orthogonality],
  [totalVariation('rows'), totalVariation('columns')],
  [nuclear],
  [logDet(0.1), logDet(1)],
  [rootOf(ridge), rootOf(smoothness)],
  [edgeLengths],
];

export const entropy = {
  name: 'entropy',
  coercive: true,
  make: ({ size }) => ({
    expression: (V) => partwise.sum(V.times(partwise.log(V))),
    twin: (V) =>
      sum(
        unary(
          V,
          (value) => (value === 0 ? 0 : value * Math.log(value)),
          (value) => finiteLog(value) + 1,
        ),
      ),
    floor: (-size[0] * size[1]) / Math.E,
  }),
};

export const squareRoots = {
  ...coercive(
    'sqrt',
    (V) => partwise.sum(partwise.sqrt(V)),
    (V) => sum(power(V, 0.5)),
  ),
  offset: 0,
};

export const logarithms = (offset) => ({
  name: `log(· + ${offset})`,
  coercive: true,
  offset,
  make: ({ size }) => ({
    expression: (V) => partwise.sum(partwise.log(V.plus(offset))),
    twin: (V) => sum(log(shifted(V, offset))),
    floor: size[0] * size[1] * Math.log(offset),
  }),
});

export const exclusiveLasso = coercive(
  'exclusive lasso',
  (V) => partwise.sum(partwise.rowSums(partwise.abs(V)).pow(2)),
  (V, scale) => sumSquares(lineSums(abs(V, scale), 'rows')),
);

export const sumsToOne = {
  name: 'sums to one',
  make: () => ({
    expression: (V) => partwise.sumSquares(partwise.rowSums(V).minus(1)),
    twin: (V) => sumSquares(shifted(lineSums(V, 'rows'), -1)),
  }),
};
