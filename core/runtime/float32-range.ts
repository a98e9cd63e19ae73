// Which powers of the data an objective and its gradient take. A model is taken to be as large as the data that it
// approximates, cell by cell, and any other variable to be near 1.

import { findApproximations } from '../compiler/derive/approximations.js';
import { baseOf, broadcastFactorsOf } from '../compiler/language/algebra/index.js';
import { descendants, memoized, type Node } from '../compiler/language/node.js';
import { show } from '../compiler/language/print/print.js';
import type { Term } from '../compiler/language/problem.js';
import { storedValues } from '../numeric/matrix/matrix.js';
import { residentOf } from '../numeric/matrix/resident.js';
import type { Bindings } from './bindings.js';

/** Products of four numbers of this size, or of its inverse, still fit into float32. */
const DATA_RANGE = 1e8;
/** The steps square their gradients, so a term has half of float32's range. */
const TERM_RANGE = DATA_RANGE ** 2;
/** The largest reciprocal in a single cell: the steps keep divisors above 2⁻¹⁰⁰, and entries above 2⁻⁵⁰ of the largest. */
const CELL_RANGE = 2 ** 100;

/** Why float32 will not do, and what to rescale. */
export interface RangeFault {
  readonly cause: string;
  readonly subject: string;
}

const isOutside = (size: number, range: number): boolean => size > range || (size > 0 && size < 1 / range);
const readsData = (node: Node): boolean => descendants([node]).some(({ kind }) => kind === 'data');
const isLogarithm = (node: Node): boolean => node.kind === 'entrywise' && node.operation === 'log';

/** The data that each model stands for. In a loss that is written out, that is the data of a product's own shape. */
function targetsOf(roots: readonly Node[]): Map<Node, Node> {
  const targets = new Map(
    findApproximations(roots)
      .reverse()
      .map(({ model, target }) => [model, target]),
  );
  if (targets.size > 0) return targets;
  const nodes = descendants(roots);
  for (const node of nodes.filter((at) => at.kind === 'matmul' && at.variables.size > 0 && !at.dims.includes('1'))) {
    const target = nodes.find(({ kind, dims }) => kind === 'data' && dims.join() === node.dims.join());
    if (target) targets.set(node, target);
  }
  return targets;
}

/** The size of a node, given those of the data and a rule for sums. Counts of summands are left out. */
function sizer(
  bindings: Bindings,
  targets: ReadonlyMap<Node, Node>,
  ofData: (name: string) => number,
  ofSum: (sum: Node) => number,
): (node: Node) => number {
  const size: (node: Node) => number = memoized((node) => {
    const target = targets.get(node);
    if (target) return size(target);
    if (node.kind === 'data') return bindings.matrices.has(node.name) ? ofData(node.name) : 1;
    if (node.kind === 'parameter') return Math.abs(bindings.matrices.get(node.name)?.get(0, 0) ?? node.initial);
    if (node.kind === 'add') return ofSum(node);
    if (node.kind === 'power') return size(node.args[0]) === 0 ? 0 : size(node.args[0]) ** node.exponent;
    if (node.kind === 'atom') return node.rules.numeric ? 1 : size(node.rules.body(node.args));
    if (node.kind === 'distances') return Math.max(...node.args.map(size)) ** 2;
    if (node.kind === 'observed' || node.kind === 'call') return 1;
    if (node.kind === 'entrywise') {
      if (node.operation === 'minimum') return Math.min(...node.args.map(size));
      return node.operation === 'abs' || node.operation === 'maximum' ? Math.max(...node.args.map(size)) : 1;
    }
    return node.args.reduce(
      (product, arg) => product * size(arg),
      node.kind === 'multiply' ? Math.abs(node.coefficient) : 1,
    );
  });
  return size;
}

/** The least magnitude in some data, over all processes. This is the one question that costs a pass over it. */
function smallestEntry(bindings: Bindings, name: string, countsZeros: boolean): number {
  const matrix = bindings.matrices.get(name);
  const resident = bindings.partition ? undefined : residentOf(matrix);
  if (resident) return resident.leastMagnitude(countsZeros);
  const values = matrix ? storedValues(matrix) : [];
  const hasHiddenZeros = matrix && values.length < matrix.rows * matrix.columns;
  let least = countsZeros && hasHiddenZeros ? 0 : Number.MAX_VALUE;
  for (let at = 0; at < values.length; at++) {
    const size = Math.abs(values[at]);
    if (size < least && (countsZeros || size > 0)) least = size;
  }
  least = -bindings.largest(-least);
  return least === Number.MAX_VALUE ? 0 : least;
}

/** The negative powers that a node or its derivative takes, beyond the 1/Y of X log Y, which X makes up for. */
function reciprocalsIn(node: Node): [base: Node, exponent: number][] {
  if (isLogarithm(node)) {
    const powers = broadcastFactorsOf(node.args[0]).factors.map(baseOf);
    return powers.filter(([base, exponent]) => exponent < 0 && base.variables.size === 0);
  }
  if (node.kind !== 'power' || node.exponent > 0) return [];
  return [[node.args[0], node.exponent - Math.min(1, node.variables.size)]];
}

function faultOfTerms(terms: readonly Term[], bindings: Bindings): RangeFault | undefined {
  const targets = targetsOf(terms.map(({ node }) => node));
  const largest: (node: Node) => number = sizer(
    bindings,
    targets,
    (name) => bindings.magnitudeOf(name),
    (sum) => Math.max(...sum.args.map(largest)),
  );
  // In X + offset the zeros of X count. A difference of variables and data may vanish, whatever their sizes.
  const leastOfSum = (sum: Node): number =>
    sum.variables.size > 0 && !sum.nonnegative ? 0 : Math.max(...sum.args.map(least));
  const least = sizer(bindings, targets, (name) => smallestEntry(bindings, name, true), leastOfSum);
  const leastNonzero = sizer(bindings, targets, (name) => smallestEntry(bindings, name, false), leastOfSum);
  const partsOf = (node: Node): readonly Node[] => {
    if (targets.has(node)) return [];
    if (node.kind === 'atom' && !node.rules.numeric) return [node.rules.body(node.args)];
    return isLogarithm(node) ? broadcastFactorsOf(node.args[0]).factors.map((factor) => baseOf(factor)[0]) : node.args;
  };
  const reaching = (name: string, size: number): RangeFault => ({
    cause: `The term ${name} computes with numbers near ${size.toPrecision(1)}`,
    subject: 'its data or its weight',
  });
  for (const { name, node } of terms) {
    for (const part of descendants([node], partsOf)) {
      const size = largest(part);
      const isPowerOfData = part.kind === 'power' && (readsData(part) || targets.has(part.args[0]));
      if (size > TERM_RANGE || (isPowerOfData && isOutside(size, TERM_RANGE))) return reaching(name, size);
      for (const [base, exponent] of reciprocalsIn(part)) {
        const smallest = leastNonzero(base);
        const unit = base.variables.size > 0 ? Math.max(1, largest(base)) : 1;
        if (smallest === 0 || (smallest / unit) ** exponent <= CELL_RANGE) continue;
        const shown = show(targets.get(base) ?? base);
        return {
          cause: `The term ${name} divides by entries as small as ${smallest.toPrecision(3)}, those of ${shown}`,
          subject: `${shown}, or give it a larger offset,`,
        };
      }
    }
  }
  // A small weight does no harm beside a term of ordinary size.
  const sizes = terms.map(({ node }) => largest(node));
  const leading = Math.max(0, ...sizes);
  return isOutside(leading, TERM_RANGE) ? reaching(terms[sizes.indexOf(leading)].name, leading) : undefined;
}

/** What would leave the range of float32 while these terms are minimized, if anything. */
export function float32Fault(terms: readonly Term[], bindings: Bindings): RangeFault | undefined {
  const name = [...bindings.matrices.keys()].find((own) => isOutside(bindings.magnitudeOf(own), DATA_RANGE));
  if (name === undefined) return faultOfTerms(terms, bindings);
  return { cause: `The largest entry of ${name} is ${bindings.magnitudeOf(name).toPrecision(3)}`, subject: name };
}
