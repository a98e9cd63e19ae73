import { checkOptions, describeValue, suggest } from '../../core/base/checks.js';
import { PartwiseError } from '../../core/base/errors.js';
import { openFormulas } from '../../core/compiler/derive/atoms.js';
import { findPredictions, type Prediction } from '../../core/compiler/derive/predictions.js';
import { make } from '../../core/compiler/language/intern.js';
import { descendants, isLeaf, type Leaf, type Node, plainTraits } from '../../core/compiler/language/node.js';
import type { Problem } from '../../core/compiler/language/problem.js';
import { sampledAt } from '../../core/compiler/lower/sampling.js';
import { type Lines, readCells } from '../../core/numeric/linalg/cell-lists.js';
import { DenseMatrix } from '../../core/numeric/matrix/dense.js';
import type { Names } from '../../core/numeric/matrix/names.js';
import { SparseMatrix } from '../../core/numeric/matrix/sparse.js';
import { Bindings } from '../../core/runtime/bindings.js';
import type { Machine } from '../../core/runtime/machine.js';
import { withMachine } from '../../core/runtime/session.js';
import type { Fit } from './fit.js';

/** The options of `fit.predict` and `fit.reconstruct`. */
export interface PredictOptions {
  /** The data that is meant, if the objective approximates several. By default the only one, or the only one declared `missing`. */
  readonly data?: string;
}

export function choosePrediction(owner: string, problem: Problem, data: unknown): Prediction {
  const { roots } = problem;
  const all = findPredictions(roots);
  const names = all.map(({ leaf }) => leaf.name);
  if (all.length === 0)
    throw new PartwiseError(
      'unsupported',
      `${owner} needs an objective that compares data with a model of it, as in sumSquares(X − W H) or kl(X, W H), and this one has no such term. Compute what you need from the factors with evaluate.`,
    );
  if (data !== undefined) {
    if (names.includes(data as string)) return all[names.indexOf(data as string)];
    const seen = `The option data of ${owner} is ${describeValue(data)}, which the objective does not approximate`;
    throw new PartwiseError('name', `${seen}. ${suggest(String(data), names)}`);
  }
  const likely = all.length === 1 ? all : all.filter(({ leaf }) => leaf.traits.missing);
  if (likely.length === 1) return likely[0];
  throw new PartwiseError(
    'option',
    `The objective approximates ${names.join(' and ')}. Tell ${owner} which is meant, as in { data: '${names[0]}' }.`,
  );
}

/** The values that some nodes read. A loaded fit may lack data. */
function bindingsFor({ solved }: Fit, nodes: readonly Node[]): Bindings {
  const leaves = descendants(nodes).filter(isLeaf);
  const { sizes, matrices } = solved.bindings;
  const lacking = leaves.find(({ kind, name }) => kind !== 'variable' && !matrices.has(name));
  if (!lacking) return new Bindings(leaves, sizes, matrices);
  throw new PartwiseError(
    'name',
    `This loaded fit does not hold the ${lacking.name} that goes with its factors. Compute the model with evaluate, and give it ${lacking.name}.`,
  );
}

/** Runs `work` in float64 at a fit's factors, for the given nodes. */
export function atFactors<Result>(
  fit: Fit,
  nodes: readonly Node[],
  work: (machine: Machine) => Result,
): Promise<Result> {
  const bindings = bindingsFor(fit, nodes);
  return withMachine('float64', bindings, (machine) => {
    for (const leaf of bindings.leaves) if (leaf.kind === 'variable') machine.set(leaf, fit.factors[leaf.name]);
    return work(machine);
  });
}

/** @internal The names of the entries of a dimension: in the problem that a fit last solved. */
export const namesAlong = ({ solved, factors }: Fit, dimension: string): Names | undefined =>
  solved.bindings.namesAlong(dimension, factors);

function readPrediction(owner: string, fit: Fit, options: PredictOptions) {
  checkOptions(owner, options, ['data']);
  const { leaf, model } = choosePrediction(owner, fit.solved.problem, options.data);
  const sides = leaf.dims.map((dimension) => ({
    size: fit.solved.bindings.sizeOf(dimension),
    names: namesAlong(fit, dimension),
  }));
  return { model: openFormulas(model), dims: leaf.dims, sides };
}

export async function predict(fit: Fit, rows: Lines, columns: Lines, options: PredictOptions): Promise<Float64Array> {
  const { model, dims, sides } = readPrediction('predict', fit, options);
  const { i, j } = readCells(rows, columns, sides);
  const wanted = make({ kind: 'data', name: 'the cells to predict', traits: plainTraits }, dims) as Leaf;
  const pattern = SparseMatrix.fromTriplets(sides[0].size, sides[1].size, i, j, new Float64Array(i.length).fill(1));
  return atFactors(fit, [model], (machine) => {
    if (i.length === 0) return new Float64Array();
    machine.bindings.replace(wanted, pattern);
    const { data } = machine.matrix(sampledAt(model, wanted, pattern.values.length));
    return Float64Array.from(i, (row, cell) => data[pattern.entryAt(row, j[cell])]);
  });
}

/** A reconstruction takes 8 bytes a cell, and is copied once on its way out of the backend. */
const MOST_CELLS = 2.5e8;

export function checkRoom(rows: number, columns: number): void {
  if (rows * columns > MOST_CELLS)
    throw new PartwiseError(
      'memory',
      `The reconstruction would be ${rows} × ${columns}, above the limit of ${MOST_CELLS / 1e6} million cells. Ask predict for the cells that you need.`,
    );
}

export async function reconstruct(fit: Fit, options: PredictOptions): Promise<DenseMatrix> {
  const { model, sides } = readPrediction('reconstruct', fit, options);
  checkRoom(sides[0].size, sides[1].size);
  const { rows, columns, data } = await atFactors(fit, [model], (machine) => machine.matrix(model));
  return new DenseMatrix(rows, columns, data, { rowNames: sides[0].names, columnNames: sides[1].names });
}
