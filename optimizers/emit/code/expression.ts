// An expression of exported code is a node too, so equal ones are one object. It is a name (a leaf, a slot or a mask), a
// number, a transpose, or an operator or a library function applied to such expressions.
import { type Quantity, toNode } from '../../../core/compiler/algorithm/arithmetic.js';
import type { Relation } from '../../../core/compiler/algorithm/conditions.js';
import { defineRoutine } from '../../../core/compiler/algorithm/routines/define.js';
import { call, commonDims, constant, constantValue, rebuild } from '../../../core/compiler/language/algebra/index.js';
import { type Dims, SCALAR, sameDims } from '../../../core/compiler/language/dimensions.js';
import { make } from '../../../core/compiler/language/intern.js';
import { descendants, isDynamicGraph, memoized, type Node, type NodeOf } from '../../../core/compiler/language/node.js';
import type { FunctionName } from './library/index.js';

export type Infix = Relation | 'or' | 'and' | '+' | '-' | '*' | '/' | '@' | '^';

/**
 * A `record` has keys and values in turn, and a `lambda` a body and then its parameters. `text` is a string, `key` the name
 * under which the caller gives something, and `outlined` what a procedure of the file computes.
 */
export type Head = Infix | FunctionName | 'not' | 'negative' | 'record' | 'lambda' | 'text' | 'key' | 'outlined';

const emitted = defineRoutine('emitted', (head: Head, _literal?: string) => ({
  run: () => {
    throw new Error(`The expression ${head} can only be written out.`);
  },
}));

export const apply = (head: Head, dims: Dims, ...args: Quantity[]): Node => call(emitted(head), dims, args.map(toNode));

/** For a result that is a number, or no matrix at all. */
export const scalar = (head: Head, ...args: Quantity[]): Node => apply(head, SCALAR, ...args);

export const cellwise = (head: Head, ...args: Quantity[]): Node => apply(head, commonDims(args.map(toNode)), ...args);

export const literal = (head: Head, content: string, args: readonly Node[] = []): Node =>
  call(emitted(head, content), SCALAR, args);

export const text = (content: string): Node => literal('text', content);
export const key = (name: string): Node => literal('key', name);

const attributesOf = (node: Node): readonly unknown[] | undefined =>
  node.kind === 'call' && node.routine.name === 'emitted' ? node.routine.attributes : undefined;

export const headOf = (node: Node): Head | undefined => attributesOf(node)?.[0] as Head | undefined;
export const contentOf = (node: Node): string => attributesOf(node)?.[1] as string;

export const isName = (node: Node): boolean => !['call', 'transpose', 'multiply'].includes(node.kind);
export const operandsOf = (node: Node): readonly Node[] => (isName(node) ? [] : node.args);
export const partsOf = (roots: readonly Node[]): Node[] => descendants(roots, operandsOf);

export const mapOperands = (node: Node, change: (operand: Node, position: number) => Node): Node =>
  isName(node) ? node : rebuild(node, node.args.map(change));

/** Is an operand computed only in some cases? */
export const isLazy = (node: Node, position: number): boolean =>
  headOf(node) === 'lambda' || (position > 0 && ['and', 'or'].includes(headOf(node) ?? ''));

/** The parts that are computed in any case. */
export const eagerPartsOf = (roots: readonly Node[]): Node[] =>
  descendants(roots, (node) => operandsOf(node).filter((_, at) => !isLazy(node, at)));

/** The names that an expression reads. */
export const readsOf: (node: Node) => readonly Node[] = memoized((node) => {
  const read = isName(node) ? [node] : [...new Set(node.args.flatMap(readsOf))];
  return headOf(node) === 'lambda' ? read.filter((name) => !node.args.includes(name, 1)) : read;
});

export const isConstant = (node: Node): boolean =>
  readsOf(node).every((name) => name.kind !== 'variable' && name.kind !== 'state' && !isDynamicGraph(name));

/** The name that holds the size of a named dimension. */
export const sizeName = (name: string): NodeOf<'parameter'> =>
  make({ kind: 'parameter', name, initial: 0, signed: false }, SCALAR);

export function sizeOf(dimension: string): Node {
  if (dimension.includes('*'))
    return dimension
      .split('*')
      .map(sizeOf)
      .reduce((a, b) => scalar('*', a, b));
  if (dimension.endsWith('-1')) return scalar('-', sizeOf(dimension.slice(0, -2)), 1);
  return /^\d+$/.test(dimension) ? constant(Number(dimension)) : sizeName(dimension);
}

export const zeros = (dims: Dims): Node => apply('zeros', dims, ...dims.map(sizeOf));

/** An expression that may be a number, a row or a column, in a whole shape. */
export function filled(value: Node, dims: Dims): Node {
  if (sameDims(value.dims, dims)) return value;
  return constantValue(value) === 0 ? zeros(dims) : cellwise('+', zeros(dims), value);
}

export function negative(value: Node): Node {
  const [number, head] = [constantValue(value), headOf(value)];
  if (number !== undefined) return constant(-number);
  if (head === 'negative') return value.args[0];
  const scales = head === 'multiply' && constantValue(value.args[0]) !== undefined;
  return scales ? cellwise(head, negative(value.args[0]), value.args[1]) : cellwise('negative', value);
}
