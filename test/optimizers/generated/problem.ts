import { data, minimize, variable } from '../../../index.js';
import { add, build, map, rootMeanSquare, transpose } from './arrays.js';
import { plus, scaled } from './functions.js';
import { plainProblem } from './plain.js';
import { computed, constant, record, transposed, unknown } from './tape.js';

const SMALL = { n: 8, m: 7, p: 5, k: 3, l: 3, q: 2 };
const NOISE = 0.25;

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value, name)]));
const rounded = (value) => Number(value.toPrecision(2));

/** Sets and regularizers see a wide variable as its transpose, so the axes in their names are those of the tall form. */
function makeFactor(name, dims, set, shared) {
  const { random, sizes, zeros } = shared;
  const wide = sizes[dims[0]] < sizes[dims[1]];
  const orient = (V) => (wide ? transpose(V) : V);
  const tall = wide ? dims.toReversed() : dims;
  const axis = (given) => (wide === (given === 'rows') ? 'columns' : 'rows');
  const context = { ...shared, dims: tall, size: tall.map((dimension) => sizes[dimension]), orient, axis };
  const made = set.make(context);
  const symbol = variable(name, dims, ...made.constraints);
  const node = unknown(sizes[dims[0]], sizes[dims[1]]);
  const entry = () => (set.nonnegative ? random.uniform(0.2, 1.1) ** 2 : 0.7 * random.normal());
  const draw = () => (zeros && random.uniform() < zeros ? 0 : entry());
  let planted = [[Number.NaN]];
  while (!planted.flat().every(Number.isFinite)) planted = made.project(build(...context.size, draw));
  return {
    context,
    set,
    symbol,
    node,
    orient,
    tallSymbol: wide ? symbol.T : symbol,
    tallNode: wide ? transposed(node) : node,
    equality: made.equality,
    planted: orient(planted),
    project: (V) => orient(made.project(orient(V))),
    throughProjection: made.throughProjection && ((V, G) => orient(made.throughProjection(orient(V), orient(G)))),
    violation: (V) => made.violation(orient(V)),
    gap: (V) => made.gap?.(orient(V)) ?? 0,
  };
}

/** Noisy data about the `exact` model, and the loss between the two. `stretch` then changes the units of both. */
function makeFit(target, loss, exact, { isPositive, stretch }, shared) {
  const { random, declare } = shared;
  const size = rootMeanSquare(exact);
  const lifted = isPositive && !loss.labels ? map(exact, (value) => value + 0.05 * size) : exact;
  const perturb = (value) =>
    isPositive ? value * Math.exp(NOISE * random.normal()) : value + NOISE * size * random.normal();
  const noisy = loss.labels?.(exact, random) ?? stretch(map(lifted, perturb));
  const cells = target.symmetric ? map(noisy, (value, i, j) => (i <= j ? value : noisy[j][i])) : noisy;
  const X = declare(target.name, target.dims, cells, { symmetric: target.symmetric ?? false });
  const scale = rootMeanSquare(stretch(exact));
  const made = loss.make({ ...shared, target: { ...target, cells }, scale, noise: rounded(NOISE * scale) });
  const atPlanted = record(made.twin(constant(cells), constant(stretch(lifted)))).run();
  return {
    scale,
    // Labels that a steep model separates have next to no loss.
    typical: loss.labels ? Math.max(atPlanted, 0.05 * cells.flat().length) : atPlanted,
    expression: (symbols) => made.expression(X, target.expression(symbols, X)),
    twin: (nodes) => made.twin(constant(cells), target.twin(nodes, constant(cells))),
  };
}

/** The weight makes the penalty at the planted factors a fair share of the loss, so that both matter. */
function makePenalty({ regularizer, strength = 1 }, factor, typicalLoss, leastTypical) {
  const { context, planted, tallSymbol, tallNode } = factor;
  const { expression, twin, floor = 0 } = regularizer.make(context);
  const typical = Math.max(record(twin(constant(context.orient(planted)), 0)).run() - floor, leastTypical);
  const weight = rounded((strength * context.random.uniform(0.1, 0.6) * typicalLoss) / typical);
  return {
    floor: weight * floor,
    expression: () => expression(tallSymbol).times(weight),
    twin: () => scaled(twin(tallNode, rootMeanSquare(planted)), weight),
  };
}

/** The weight is near the loss's derivative at a large residual, so that the part takes some cells and not all. */
function makeOutlierPenalty({ regularizer }, { context, symbol, node }, { typical, scale }) {
  const { expression, twin } = regularizer.make(context);
  const derivative = typical / (context.size[0] * context.size[1] * NOISE * scale);
  const weight = rounded(context.random.uniform(1, 2.5) * derivative);
  return { expression: () => expression(symbol).times(weight), twin: () => scaled(twin(node, scale), weight) };
}

/** Multiplies the rows of the planted W and the columns of the planted H, and returns what does the same to W H. */
function applyStretch({ W, H }, stretch) {
  if (!stretch) return (A) => A;
  const rows = W.planted.map((_, i) => stretch.W?.(i) ?? 1);
  const columns = H.planted[0].map((_, j) => stretch.H?.(j) ?? 1);
  W.planted = map(W.planted, (value, i) => value * rows[i]);
  H.planted = map(H.planted, (value, _, j) => value * columns[j]);
  return (A) => map(A, (value, i, j) => value * rows[i] * columns[j]);
}

/** A recipe as a Partwise `problem` with its `values`, and as its `plain` twin. */
export function realize({ random, structure, loss, sets, penalties, sizes = SMALL, zeros, stretch, fixedScale }) {
  const values = {};
  const declare = (name, dims, cells, options) => {
    values[name] = cells;
    return data(name, dims, { nonnegative: cells.flat().every((value) => value >= 0), ...options });
  };
  const shared = { random, sizes, zeros, values, declare };
  const factors = mapValues(structure.factors, (dims, name) => makeFactor(name, dims, sets[name], shared));
  for (const dimension of Object.values(structure.factors).flat())
    if (['k', 'l', 'q'].includes(dimension)) values[dimension] = sizes[dimension];
  const design = structure.design?.(shared);

  const planted = mapValues(factors, (factor) => factor.planted);
  const modelAt = (target, point) => computed(target.twin({ ...mapValues(point, constant), D: design?.node }));
  const { sparse } = structure;
  if (sparse) {
    const scale = rootMeanSquare(
      modelAt(structure.targets[0], { ...planted, [sparse]: map(planted[sparse], () => 0) }),
    );
    planted[sparse] = map(planted[sparse], (cell) => (random.uniform() < 0.1 ? cell * scale : 0));
  }
  const noise = {
    isPositive: structure.isPositive || Object.values(sets).every((set) => set.nonnegative),
    stretch: applyStretch(factors, stretch),
  };
  const fits = structure.targets.map((target) =>
    makeFit(target, loss, target.exact?.(planted, shared) ?? modelAt(target, planted), noise, shared),
  );
  const typicalLoss = add(fits.map(({ typical }) => typical));
  const terms = [
    ...fits,
    ...(structure.coupling ? [structure.coupling] : []),
    ...penalties.map((penalty) =>
      penalty.on === sparse
        ? makeOutlierPenalty(penalty, factors[sparse], fits[0])
        : makePenalty(penalty, factors[penalty.on], typicalLoss, stretch ? 0 : 0.5),
    ),
  ];
  for (const { on, regularizer } of penalties) factors[on].offset ??= regularizer.offset;
  for (const name of fixedScale ?? []) factors[name].hasFixedScale = true;

  const symbols = { ...mapValues(factors, ({ symbol }) => symbol), D: design?.symbol };
  const nodes = { ...mapValues(factors, ({ node }) => node), D: design?.node };
  const equalities = Object.values(factors).flatMap(({ equality, tallSymbol }) => equality?.(tallSymbol) ?? []);
  const expressions = terms.map((term) => term.expression(symbols));
  const objective = minimize(...expressions);
  return {
    problem: equalities.length > 0 ? objective.subjectTo(...equalities) : objective,
    expressions,
    hasEqualities: equalities.length > 0,
    values,
    plain: plainProblem(factors, terms.map((term) => term.twin(nodes)).reduce(plus), {
      floor: add(terms.map(({ floor = 0 }) => floor)),
      // A divergence is a difference of sums, each about 2 / NOISE² times its value at the planted model.
      cancelling: loss.positive ? (2 * typicalLoss) / NOISE ** 2 : 0,
    }),
  };
}
