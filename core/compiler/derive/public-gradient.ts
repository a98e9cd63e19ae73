import { PartwiseError } from '../../base/errors.js';
import { DenseMatrix } from '../../numeric/matrix/dense.js';
import { largestMagnitude } from '../../numeric/matrix/matrix.js';
import { atom, call, constant, rewriter } from '../language/algebra/index.js';
import { written } from '../language/calls.js';
import { combine, describeOperand, Expression, type Scalar, showShaped, toExpression } from '../language/expression.js';
import { type AtomRules, isScalar, type Node, type NodeOf, type Routine } from '../language/node.js';
import { gradient as gradientOfNode } from './gradient.js';
import { stabilize } from './stable/index.js';

/** The step of the Moreau envelope, as a share of the argument's largest entry. */
const ENVELOPE_STEP = 1e-7;

/**
 * (x − prox(x)) / t is the gradient of the Moreau envelope. As t → 0 it tends to the shortest subgradient of a convex atom:
 * for the nuclear norm of U Σ Vᵀ, to U Vᵀ.
 */
function envelopeGradient(rules: AtomRules, args: readonly Node[]): Node {
  const { routine } = (rules as Required<AtomRules>).prox(args, args[0], constant(1)) as NodeOf<'call'>;
  const run: Routine['run'] = (inputs, epsilon) => {
    const [point] = inputs;
    const step = ENVELOPE_STEP * (largestMagnitude(point) || 1);
    const moved = routine.run([new DenseMatrix(1, 1, Float64Array.of(step)), ...inputs], epsilon) as DenseMatrix;
    return point.mapStored((value, i, j) => (value - moved.get(i, j)) / step);
  };
  return call({ name: `∇${rules.name}`, run }, args[0].dims, args);
}

const completed = new WeakMap<AtomRules, AtomRules>();

/** Gives a gradient to the convex atoms that have only a value and a proximal map. Solvers use that map instead. */
const withSubgradients = rewriter((node, rewrite) => {
  if (node.kind !== 'atom') return undefined;
  const { rules } = node;
  if (!rules.numeric || rules.gradient || !rules.prox || rules.curvature !== 'convex') return undefined;
  if (!completed.has(rules))
    completed.set(rules, {
      ...rules,
      gradient: (args, index) => (index === 0 ? envelopeGradient(rules, args) : undefined),
    });
  return atom(completed.get(rules) as AtomRules, node.args.map(rewrite));
});

/** The same function, in the form that is differentiated for a user. */
export const differentiable = (node: Node): Node => stabilize(withSubgradients(node));

/** The gradient of a scalar by a variable, as an expression in the variable's shape. Where there is none, it is a subgradient. */
export function gradient<Rows extends string, Columns extends string>(
  scalar: Scalar | Expression,
  variable: Expression<Rows, Columns>,
): Expression<Rows, Columns> {
  const of = toExpression('gradient', scalar);
  if (!isScalar(of.node))
    throw new PartwiseError(
      'shape',
      `gradient needs a scalar, but got ${showShaped(of.node)}. Reduce it with sum, or with a loss.`,
    );
  if (!(variable instanceof Expression) || variable.node.kind !== 'variable')
    throw new PartwiseError(
      'value',
      `gradient differentiates by a variable, but got ${describeOperand(variable)}. Give what variable(name, dims) has returned.`,
    );
  const namesake = of.leaves.find((leaf) => leaf !== variable.node && leaf.name === String(variable));
  if (namesake)
    throw new PartwiseError(
      'name',
      `gradient got another ${namesake.name} than the one in the scalar. Use one declaration for both.`,
    );
  const node = gradientOfNode(differentiable(of.node), variable.node);
  return written('gradient', [scalar, variable], combine(node, of, variable));
}
