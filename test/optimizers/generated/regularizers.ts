import * as partwise from '../../../index.js';
import { add, build, dot, linesOf, product, singularValues, total, transpose } from './arrays.js';

/**
 * `make` gives a penalty on a tall matrix twice, like a loss. A `coercive` one grows without bound with its argument,
 * and one that `keepsScale` is not least at zero. `floor` is the least value, if that is not zero.
 */
const root = (square, blur) => Math.sqrt(square + blur * blur);
const squares = (V) => total(V, (value) => value * value);
const coercive = (name, expression, value) => ({ name, coercive: true, make: () => ({ expression, value }) });

export const ridge = coercive('ridge', partwise.sumSquares, squares);
export const lasso = coercive('l1', partwise.l1, (V, blur) => total(V, (value) => root(value * value, blur)));

const l21 = (axis) =>
  coercive(
    `l21 ${axis}`,
    (V) => partwise.l21(V, axis),
    (V, blur) => add(linesOf(V, axis).map((line) => root(dot(line, line), blur))),
  );

const totalVariation = (axis) => ({
  name: `totalVariation ${axis}`,
  make: () => ({
    expression: (V) => partwise.totalVariation(V, axis),
    value: (V, blur) => {
      const lines = linesOf(V, axis);
      return total(lines, (value, i, j) => (j === 0 ? 0 : root((value - lines[i][j - 1]) ** 2, blur)));
    },
  }),
});

/** Σ Aᵢⱼ edge(‖vᵢ − vⱼ‖²) on a ring with random chords. */
const onGraph = (name, expression, edge) => ({
  name,
  make: ({ random, dims, size, values }) => {
    const [nodes] = size;
    const half = build(nodes, nodes, (i, j) =>
      j === (i + 1) % nodes || (j > i && random.uniform() < 0.15) ? random.uniform(0.5, 1.5) : 0,
    );
    const A = build(nodes, nodes, (i, j) => half[i][j] + half[j][i]);
    const edges = A.flatMap((row, i) => row.map((weight, j) => [i, j, weight])).filter(([, , weight]) => weight > 0);
    values.A = random.uniform() < 0.5 ? A : partwise.SparseMatrix.fromTriplets(nodes, nodes, ...transpose(edges));
    const distance = (a, b) => a.reduce((sum, value, k) => sum + (value - b[k]) ** 2, 0);
    return {
      expression: (V) => expression(V, partwise.graph('A', dims[0])),
      value: (V, blur) => add(edges.map(([i, j, weight]) => weight * edge(distance(V[i], V[j]), blur))),
    };
  },
});

const smoothness = onGraph('smoothness', partwise.smoothness, (square) => square / 2);

const rootOf = (inner) => ({
  ...inner,
  name: `root of ${inner.name}`,
  make: (context) => {
    const { expression, value } = inner.make(context);
    return { expression: (V) => partwise.sqrt(expression(V)), value: (V, blur) => root(value(V, 0), blur) };
  },
});

const logDet = (delta) => ({
  name: `logDet δ=${delta}`,
  coercive: true,
  make: ({ dims, size }) => ({
    expression: (V) => partwise.logDet(V.T.matmul(V).plus(partwise.identity(dims[1]).times(delta))),
    value: (V) => add(singularValues(V).map((value) => Math.log(value * value + delta))),
    floor: size[1] * Math.log(delta),
  }),
});

export const regularizerFamilies = [
  [{ name: 'none' }],
  [lasso],
  [ridge],
  [l21('rows'), l21('columns')],
  [smoothness],
  [
    {
      ...coercive('orthogonality', partwise.orthogonality, (V) =>
        total(product(transpose(V), V), (value, i, j) => (value - (i === j ? 1 : 0)) ** 2),
      ),
      keepsScale: true,
    },
  ],
  [totalVariation('rows'), totalVariation('columns')],
  [coercive('nuclear', partwise.nuclear, (V, blur) => add(singularValues(V).map((value) => root(value ** 2, blur))))],
  [logDet(0.1), logDet(1)],
  [rootOf(ridge), rootOf(smoothness)],
  [onGraph('edge lengths', (V, A) => partwise.sum(A.times(partwise.sqrt(partwise.squaredDistances(V, V)))), root)],
];
