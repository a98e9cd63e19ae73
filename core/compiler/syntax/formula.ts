import { describeValue } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import * as atoms from '../atoms/index.js';
import type { Expression } from '../language/expression.js';
import * as functions from '../language/functions.js';
import { identity, observed, ones } from '../language/leaves.js';
import { parseFormula } from './parser.js';

const builtIns = Object.entries({ ...atoms, ...functions, identity, observed, ones });

/** What the names in a formula stand for: expressions, numbers, and atoms of the user's own. */
export type Scope = Readonly<Record<string, Expression | number | ((...args: never[]) => Expression)>>;

/**
 * An expression from text in MATLAB's notation: `*` is the matrix or scalar product, `.*`, `./` and `.^` are entrywise,
 * and `'` transposes. Functions go by their usual names, and strings in double quotes. No code is ever evaluated.
 */
export function formula(text: string, scope: Scope = {}): Expression {
  if (typeof scope !== 'object' || scope === null)
    throw new PartwiseError(
      'value',
      `The scope of a formula is an object such as { X, W, H }, but this is ${describeValue(scope)}.`,
    );
  const own = Object.entries(scope);
  return parseFormula(
    text,
    new Map<string, unknown>([...own, ...builtIns.filter(([name]) => !Object.hasOwn(scope, name))]),
  );
}
