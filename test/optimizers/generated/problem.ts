import { data, minimize, variable } from '../../../index.js';
import { add, build, map, product, rootMeanSquare, transpose } from './arrays.js';

const sizes = { n: 8, m: 7, p: 5, k: 3, l: 3 };
const NOISE = 0.25;

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value, name)]));
const rounded = (value) => Number(value.toPrecision(2));

/** Sets and regularizers see a wide variable as its transpose, so the axes in their names are those of the tall form. */
function makeFactor(name, dims, set, shared) {
  const wide = sizes[dims[0]] < sizes[dims[1]];
  const orient = (V) => (wide ? transpose(V) : V);
  const tall = wide ? dims.toReversed() : dims;
  const axis = (given) => (wide === (given === 'rows') ? 'columns' : 'rows');
  const context = { ...shared, dims: tall, size: tall.map((dimension) => sizes[dimension]), orient, axis };
  const made = set.make(context);
  const symbol = variable(name, dims, ...made.constraints);
  const draw = () => (set.nonnegative ? shared.random.uniform(0.2, 1.1) ** 2 : 0.7 * shared.random.normal());
  let planted = [[Number.NaN]];
  while (!planted.flat().every(Number.isFinite)) planted = made.project(build(...context.size, draw));
  return {
    context,
    symbol,
    tallSymbol: wide ? symbol.T : symbol,
    equality: made.equality,
    oblique: made.oblique,
    planted: orient(planted),
    project: (V) => orient(made.project(orient(V))),
    violation: (V) => made.violation(orient(V)),
    gap: (V) => made.gap?.(orient(V)) ?? 0,
  };
}

/** Noisy data about the planted model, and the loss between the two. */
function makeFit(target, loss, planted, isPositive, shared) {
  const { random, declare } = shared;
  const mixture = () => build(sizes.k, sizes.m, () => random.uniform(0.1, 1));
  const exact = target.readsData ? product(planted.W, mixture()) : target.value(planted);
  const scale = rootMeanSquare(exact);
  const clean = isPositive ? map(exact, (value) => value + 0.05 * scale) : exact;
  const noisy = map(clean, (value) =>
    isPositive ? value * Math.exp(NOISE * random.normal()) : value + NOISE * scale * random.normal(),
  );
  const cells = target.symmetric ? map(noisy, (value, i, j) => (i <= j ? value : noisy[j][i])) : noisy;
  const X = declare(target.name, target.dims, cells, { symmetric: target.symmetric ?? false });
  const made = loss.make({ ...shared, target: { ...target, cells }, noise: rounded(NOISE * scale) });
  return {
    scale,
    typical: made.value(cells, clean, 0),
    expression: (symbols) => made.expression(X, target.expression(symbols, X)),
    value: (point, blur) => made.value(cells, target.value(point, cells), blur * scale),
  };
}

/** The weight makes the penalty at the planted factors a fair share of the loss, so that both matter. */
function makePenalty(regularizer, name, factor, typicalLoss) {
  const { context, planted, tallSymbol } = factor;
  const { expression, value, floor = 0 } = regularizer.make(context);
  const typical = Math.max(value(context.orient(planted), 0) - floor, 0.5);
  const weight = rounded((context.random.uniform(0.1, 0.6) * typicalLoss) / typical);
  const scale = rootMeanSquare(planted);
  return {
    floor: weight * floor,
    expression: () => expression(tallSymbol).times(weight),
    value: (point, blur) => weight * value(context.orient(point[name]), blur * scale),
  };
}

/** A recipe as a Partwise `problem` with its `values`, and as `plain` functions of nested arrays by name. */
export function realize({ random, structure, loss, sets, penalties }) {
  const values = {};
  const declare = (name, dims, cells, options) => {
    values[name] = cells;
    return data(name, dims, { nonnegative: cells.flat().every((value) => value >= 0), ...options });
  };
  const shared = { random, values, declare };
  const factors = mapValues(structure.factors, (dims, name) => makeFactor(name, dims, sets[name], shared));
  for (const dimension of Object.values(structure.factors).flat())
    if (dimension === 'k' || dimension === 'l') values[dimension] = sizes[dimension];

  const planted = mapValues(factors, (factor) => factor.planted);
  if (structure.sparse) {
    const [{ value }] = structure.targets;
    const scale = rootMeanSquare(value({ ...planted, [structure.sparse]: map(planted[structure.sparse], () => 0) }));
    planted[structure.sparse] = map(planted[structure.sparse], (cell) => (random.uniform() < 0.1 ? cell * scale : 0));
  }
  const isPositive = Object.values(sets).every((set) => set.nonnegative);
  const fits = structure.targets.map((target) => makeFit(target, loss, planted, isPositive, shared));
  const typicalLoss = add(fits.map(({ typical }) => typical));
  const terms = [
    ...fits,
    ...penalties.map(({ on, regularizer }) =>
      on === structure.sparse
        ? makeOutlierPenalty(regularizer, on, factors[on], fits[0])
        : makePenalty(regularizer, on, factors[on], typicalLoss),
    ),
  ];

  const symbols = mapValues(factors, ({ symbol }) => symbol);
  const equalities = Object.values(factors).flatMap(({ equality, tallSymbol }) => equality?.(tallSymbol) ?? []);
  const objective = minimize(...terms.map((term) => term.expression(symbols)));
  const worst = (measure) => (point) =>
    Math.max(...Object.entries(factors).map(([name, factor]) => factor[measure](point[name])));
  return {
    problem: equalities.length > 0 ? objective.subjectTo(...equalities) : objective,
    values,
    plain: {
      factors,
      objective: (point, blur = 0) => terms.reduce((sum, term) => sum + term.value(point, blur), 0),
      floor: add(terms.map(({ floor = 0 }) => floor)),
      violation: worst('violation'),
      gap: worst('gap'),
    },
  };
}

/** The weight is near the loss's derivative at a large residual, so that the part takes some cells and not all. */
function makeOutlierPenalty(regularizer, name, { context, symbol }, { typical, scale }) {
  const { expression, value } = regularizer.make(context);
  const derivative = typical / (context.size[0] * context.size[1] * NOISE * scale);
  const weight = rounded(context.random.uniform(1, 2.5) * derivative);
  return {
    expression: () => expression(symbol).times(weight),
    value: (point, blur) => weight * value(point[name], blur * scale),
  };
}
