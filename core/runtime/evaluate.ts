import { checkOptions } from '../base/checks.js';
import { MissingValueError, PartwiseError } from '../base/errors.js';
import { type Expression, type Operand, toExpression } from '../compiler/language/expression.js';
import { isScalar, type Leaf, type Variable } from '../compiler/language/node.js';
import { show } from '../compiler/language/print/print.js';
import { checkNames } from '../compiler/language/problem.js';
import type { Backend } from '../numeric/engines/engine.js';
import type { DenseMatrix } from '../numeric/matrix/dense.js';
import { describeStored, toDense } from '../numeric/matrix/matrix.js';
import { firstOutside } from '../numeric/matrix/scan.js';
import { bind, toLeafMatrix, type Values } from './bind.js';
import { rebuildGraphs } from './dynamic-graphs.js';
import { checkDomains, chooseBackend, keepingTensors, withMachine } from './session.js';

/** The options of `evaluate`. */
export interface EvaluateOptions {
  /** `'float64'` by default. */
  readonly backend?: Backend;
}

/** A value of a variable, which must be finite and have the sign that the derivations rely on. */
export function toVariableMatrix(variable: Variable, value: unknown): DenseMatrix {
  const matrix = toDense(toLeafMatrix(variable, value));
  const position = firstOutside(matrix.data, variable.nonnegative ? 0 : -Number.MAX_VALUE, Number.MAX_VALUE);
  if (position < 0) return matrix;
  const rule = Number.isFinite(matrix.data[position]) ? 'is declared nonnegative' : 'must be finite';
  throw new PartwiseError(
    'value',
    `${describeStored(variable.name, matrix, position)} (counting from 0), but ${rule}. Change that cell.`,
  );
}

/** What an expression with these dimensions evaluates to: a number for a scalar, else a matrix. */
export type ValueOf<Rows extends string, Columns extends string> = [Rows, Columns] extends ['1', '1']
  ? number
  : ['1', '1'] extends [Rows, Columns]
    ? number | DenseMatrix
    : DenseMatrix;

/** The value of an expression. `values` holds its data, parameters and variables by name, and may hold other names too. */
export async function evaluate<R extends string = '1', C extends string = '1'>(
  expression: Operand<R, C>,
  values: Values = {},
  options: EvaluateOptions = {},
): Promise<ValueOf<R, C>> {
  checkOptions('evaluate', options, ['backend']);
  const { node, leaves }: Expression = toExpression('evaluate', expression);
  checkNames(leaves, [node]);
  const variables = new Map<Leaf, DenseMatrix>();
  for (const leaf of leaves.filter((candidate) => candidate.kind === 'variable')) {
    if (values?.[leaf.name] === undefined)
      throw new MissingValueError(
        'name',
        `No value is given for the variable ${leaf.name}. Add it to the values, for example from fit.factors.`,
      );
    variables.set(leaf, toVariableMatrix(leaf, values[leaf.name]));
  }
  const bindings = bind({
    leaves,
    roots: [node],
    values: await keepingTensors(options.backend, values),
    variables,
    spare: 'allowed',
  });
  const { backend } = chooseBackend(options.backend ?? 'float64', [{ name: 'evaluate', node }], bindings);
  return withMachine(backend, bindings, (machine) => {
    for (const [variable, matrix] of variables) machine.set(variable as Variable, matrix);
    rebuildGraphs(machine);
    checkDomains(machine, [node], true);
    const result = isScalar(node) ? machine.measureWell(node).value : machine.matrix(node);
    if (typeof result === 'number' ? !Number.isNaN(result) : !result.data.some(Number.isNaN))
      return result as ValueOf<R, C>;
    throw new PartwiseError(
      'domain',
      `${show(node)} is undefined at these values: a root or logarithm meets a negative number, or ∞ meets −∞. Check the signs of its arguments.`,
    );
  });
}
