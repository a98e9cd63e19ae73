import { abs, addAll, entrywise, factorsOf, multiply, subtract, summandsOf } from '../language/algebra/index.js';
import type { Node } from '../language/node.js';

/** Is the matrix made from scalars, rows and columns alone? */
export const isBroadcast = (node: Node): boolean => factorsOf([node], node.dims).cores.length === 0;

/** A matrix as a sum of broadcast parts, and a `rest` that is as sparse as its data. */
export interface Background {
  readonly parts: readonly Node[];
  readonly rest: Node;
}

/**
 * Splits weights such as 1 + α R. Those of unknown sign stand under an absolute value, and |c + S| − |c| vanishes with S too.
 */
export function backgroundOf(node: Node): Background | undefined {
  const isMagnitude = node.kind === 'entrywise' && node.operation === 'abs';
  const summands = summandsOf(isMagnitude ? node.args[0] : node);
  const [parts, others] = [summands.filter(isBroadcast), summands.filter((summand) => !isBroadcast(summand))];
  if (parts.length === 0 || others.length === 0) return undefined;
  const rest = addAll(others);
  if (!isMagnitude) return { parts, rest };
  const level = addAll(parts);
  if (!level.nonnegative) return undefined;
  return { parts, rest: multiply(subtract(node, level), abs(entrywise('sign', rest))) };
}
