import { checkChoice } from '../base/checks.js';
import { PartwiseError, RowError } from '../base/errors.js';
import { backgroundOf } from '../compiler/derive/background.js';
import { constantPart, requirementsIn } from '../compiler/derive/domains.js';
import {
  addAll,
  compact,
  constantValue,
  largest,
  positivePart,
  scale,
  subtract,
  transpose,
  untransposed,
} from '../compiler/language/algebra/index.js';
import { isLeaf, isScalar, type Node } from '../compiler/language/node.js';
import { show } from '../compiler/language/print/print.js';
import type { Term } from '../compiler/language/problem.js';
import { Layout } from '../compiler/lower/layout.js';
import type { Backend } from '../numeric/engines/engine.js';
import { backends, openEngine } from '../numeric/engines/index.js';
import type { DenseMatrix } from '../numeric/matrix/dense.js';
import { describeStored, type Matrix, storedValues } from '../numeric/matrix/matrix.js';
import { residentOf } from '../numeric/matrix/resident.js';
import { SparseMatrix } from '../numeric/matrix/sparse.js';
import type { Bindings } from './bindings.js';
import { float32Fault } from './float32-range.js';
import { Machine } from './machine.js';

/** The backend to run on: the one asked for, or float64 where the terms would leave the range of float32 on this data. */
export function chooseBackend(
  asked: unknown,
  terms: readonly Term[],
  bindings: Bindings,
): { backend: Backend; warnings: string[] } {
  const backend = checkChoice('The backend', asked ?? 'wasm', backends);
  const fault = backend === 'float64' ? undefined : float32Fault(terms, bindings);
  if (!fault) return { backend, warnings: [] };
  const cause = `${fault.cause}, and its products could leave the range of float32`;
  return {
    backend: 'float64',
    warnings: [`${cause}, so this ran on the 'float64' backend. Rescale ${fault.subject} to run on '${backend}'.`],
  };
}

/** Under `'tfjs'`, the same values with each tensor as a matrix whose cells stay on the device until the host needs them. */
export async function keepingTensors<Given>(backend: unknown, values: Given): Promise<Given> {
  if (backend !== 'tfjs') return values;
  const { activeDevice, withResidentTensors } = await import('../numeric/engines/tfjs/index.js');
  return withResidentTensors(await activeDevice(), values);
}

/** Runs `work` on a machine, and frees its memory afterwards. */
export async function withMachine<Result>(
  backend: Backend,
  bindings: Bindings,
  work: (machine: Machine) => Result | Promise<Result>,
): Promise<Result> {
  const engine = await openEngine(backend);
  const machine =
    engine.remote && !bindings.partition
      ? new (await import('./device/machine.js')).DeviceMachine(engine, engine.remote, bindings)
      : new Machine(engine, bindings);
  try {
    return await work(machine);
  } finally {
    machine.close();
  }
}

type Need = 'nonnegative' | 'positive';

const breaks = (value: number, need: Need): boolean => !(need === 'positive' ? value > 0 : value >= 0);

/** The least value of a number plus a sparse matrix, which may be too large to form. */
function leastOverBackground(machine: Machine, node: Node): number | undefined {
  const split = backgroundOf(node);
  const level = split && compact(addAll(split.parts));
  const sparsity = split && new Layout(machine.bindings).sparsityOf(split.rest);
  const hasZeros =
    sparsity && sparsity.entries < machine.bindings.sizeOf(node.dims[0]) * machine.bindings.sizeOf(node.dims[1]);
  if (!level || !hasZeros || !isScalar(level)) return undefined;
  return machine.number(subtract(level, largest(positivePart(scale(-1, split.rest)))));
}

/** The first cell that breaks a requirement and counts, as "X has 0 at row 1, column 2". */
function findBreach(name: string, matrix: Matrix, need: Need, weights: () => Matrix | undefined): string | undefined {
  const hasHiddenZeros =
    need === 'positive' && matrix instanceof SparseMatrix && matrix.values.length < matrix.rows * matrix.columns;
  const position = storedValues(matrix).findIndex((value) => breaks(value, need));
  if (position < 0 && !hasHiddenZeros) return undefined;
  const counted = weights();
  if (!counted && position >= 0) return describeStored(name, matrix, position);
  const [rows, columns] = [Math.max(matrix.rows, counted?.rows ?? 1), Math.max(matrix.columns, counted?.columns ?? 1)];
  const cell = (of: Matrix, i: number, j: number): number => of.get(i % of.rows, j % of.columns);
  for (let i = 0; i < rows; i++) {
    const stored =
      counted instanceof SparseMatrix
        ? counted.columnIndices.subarray(counted.rowStarts[i], counted.rowStarts[i + 1])
        : undefined;
    for (let at = 0; at < (stored?.length ?? columns); at++) {
      const j = stored?.[at] ?? at;
      if (breaks(cell(matrix, i, j), need) && (!counted || cell(counted, i, j) !== 0))
        return `${name} has ${cell(matrix, i, j)} at row ${i}, column ${j}`;
    }
  }
  return undefined;
}

/** Holds the constants to what the atoms require of them; with `everything`, the variables' present values too. */
export function checkDomains(machine: Machine, roots: readonly Node[], everything = false): void {
  const matrixOf = (node: Node): Matrix | DenseMatrix => {
    const bare = untransposed(node);
    return (isLeaf(bare) && bare.kind !== 'variable') || bare.kind === 'observed'
      ? machine.bindings.constant(node)
      : machine.matrix(node);
  };
  for (const requirement of roots.flatMap(requirementsIn)) {
    const isTransposed = requirement.node.kind === 'transpose';
    const [node, weights] = [requirement.node, requirement.weights && constantPart(requirement.weights)].map((part) =>
      part && isTransposed ? transpose(part) : part,
    ) as [Node, Node?];
    const { need, atom } = requirement;
    if ((node.variables.size > 0 && (!everything || node.nonnegative)) || (need === 'nonnegative' && node.nonnegative))
      continue;
    const resident = node.kind === 'data' ? residentOf(machine.bindings.matrices.get(node.name)) : undefined;
    if (resident && resident.range().low >= 0 && (need === 'nonnegative' || resident.leastMagnitude(true) > 0))
      continue;
    const isUniform = !weights || constantValue(weights) !== undefined;
    // Computing the weights is collective under MPI, so it cannot be left to the process that finds a breach.
    const known = isUniform || !machine.bindings.partition ? undefined : matrixOf(weights);
    const least = isUniform ? leastOverBackground(machine, node) : undefined;
    if (least !== undefined && breaks(least, need))
      throw new PartwiseError(
        'domain',
        `${show(atom)} needs ${show(node)} to be ${need}, but its least value is ${least}. Change the data, or use another term.`,
      );
    if (least !== undefined) continue;
    const breach = findBreach(show(node), matrixOf(node), need, () =>
      isUniform ? undefined : (known ?? matrixOf(weights)),
    );
    if (!breach) continue;
    const advice =
      need === 'positive' && !isScalar(node)
        ? 'Add a small offset, or use a loss that allows zeros, such as kl'
        : 'Change that value, or use another term';
    const seen = isScalar(node) ? `it is ${matrixOf(node).get(0, 0)}` : `${breach} (counting from 0)`;
    const Fault = isScalar(node) ? PartwiseError : RowError;
    throw new Fault('domain', `${show(atom)} needs ${show(node)} to be ${need}, but ${seen}. ${advice}.`);
  }
}
