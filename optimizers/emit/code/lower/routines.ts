import type { routines } from '../../../../core/compiler/algorithm/routines/index.js';
import { LARGEST_EIGENPROBLEM, spectralNormBound } from '../../../../core/compiler/algorithm/routines/spectral-norm.js';
import { logDeterminant } from '../../../../core/compiler/atoms/log-det.js';
import { nuclear } from '../../../../core/compiler/atoms/nuclear.js';
import { call, rewriter, transpose } from '../../../../core/compiler/language/algebra/index.js';
import { definitions } from '../../../../core/compiler/language/calls.js';
import type { Constraint } from '../../../../core/compiler/language/constraint.js';
import { type Axis, UNIT } from '../../../../core/compiler/language/dimensions.js';
import { isScalar, type Node, type NodeOf, type NumericRule } from '../../../../core/compiler/language/node.js';
import { apply, scalar, sizeOf, text } from '../expression.js';
import type { FunctionName } from '../library/index.js';
import { settingCode } from './externals.js';
import { projectionCode } from './projection.js';
import { alongLines, matrixOf, shapedAs } from './shapes.js';
import { weightedArguments } from './sweeps.js';
import type { Translation } from './translation.js';

const KEPT_NORM = { ...spectralNormBound(), rewrite: undefined };

/** Preparation would choose the form of a spectral norm by the nominal sizes. Exported code chooses by the real ones. */
export const withNormsKept = rewriter((node, rewrite) =>
  node.kind === 'call' && node.routine === spectralNormBound()
    ? call(KEPT_NORM, node.dims, node.args.map(rewrite), false)
    : undefined,
);

function normCode({ args: [matrix] }: Node, translation: Translation): Node {
  const { isLarge, layout } = translation.storage;
  const exact = scalar('spectral_norm', translation.operand(matrix));
  if (!isLarge(matrix) || translation.storage.patternOf(matrix)) return exact;
  const bound = translation.value(spectralNormBound().rewrite?.([matrix], layout.sizeOf) as Node);
  const isSmall = scalar('<=', scalar('minimum', ...matrix.dims.map(sizeOf)), LARGEST_EIGENPROBLEM);
  return scalar('either', isSmall, scalar('lambda', exact), scalar('lambda', bound));
}

type Rule = (node: Node, translation: Translation, attributes: never) => Node;

/** A rule from the whole arguments to a matrix. */
const ofMatrices =
  <Attributes>(rule: (args: Node[], attributes: Attributes, node: Node, translation: Translation) => Node) =>
  (node: Node, translation: Translation, attributes: Attributes): Node =>
    shapedAs(node, rule(node.args.map(translation.whole), attributes, node, translation));

const applying = (name: FunctionName): Rule =>
  ofMatrices((args, _, { dims }) => apply(name, dims, ...args.map(matrixOf)));

const ofEigen = (name: FunctionName): Rule =>
  ofMatrices(([matrix], _, { dims }) => apply(name, dims, apply('eigen', matrix.dims, matrixOf(matrix))));

const rules: Record<keyof typeof routines, Rule> = {
  project: ofMatrices((args, [constraints]: [Constraint[]], _, { externals }) =>
    projectionCode(constraints, args, externals),
  ),
  sumToOne: ofMatrices(([point, negative, positive, least, varying], [axis, fixed]: [Axis | 'all', number?]) =>
    alongLines('sum_to_one', axis, point, negative, positive, least, fixed ?? varying),
  ),
  rowSweep: (node, translation, [lower, upper, sumsToOne, sweeps]: [number, number, boolean, number]) => {
    const args = weightedArguments(node, translation);
    const swept = sumsToOne
      ? apply('pair_sweep', node.dims, ...args.slice(0, 4), sweeps)
      : apply('weighted_sweep', node.dims, ...args, lower, upper, sweeps);
    return shapedAs(node, swept);
  },
  columnSweep: (node, translation, [shape, sweeps]: [string, number]) =>
    shapedAs(node, apply('column_sweep', node.dims, ...weightedArguments(node, translation), text(shape), sweeps)),
  exclusiveThreshold: ofMatrices(([point, ...weights], [axis, exponent]: [Axis | 'all', number]) =>
    alongLines('exclusive_threshold', axis, point, ...weights, exponent),
  ),
  maxima: ofMatrices(([matrix], [axis]: [Axis]) => {
    const orient = axis === 'rows' ? (value: Node) => value : transpose;
    return orient(apply('row_maxima', [orient(matrix).dims[0], UNIT], matrixOf(orient(matrix))));
  }),
  weights: ofMatrices(([costs, barred], [axis, order]: [Axis | 'all', number]) =>
    alongLines('simplex_weights', axis, costs, barred, order),
  ),
  pinv: applying('pseudo_inverse'),
  eigenvectors: ofEigen('eigenvectors'),
  eigenvalues: ofEigen('eigenvalues'),
  smallestEigenvectors: applying('smallest_eigenvectors'),
  λmax: applying('spectral_norm'),
  norm: normCode,
};

/** The library's own numeric atoms. */
const numericAtoms: [maker: object, Record<string, FunctionName>][] = [
  [nuclear, { value: 'nuclear_norm', prox: 'shrink_singular_values' }],
  [logDeterminant, { value: 'log_determinant', gradient: 'positive_inverse' }],
];

function numericCode(node: Node, { definition, rule, template }: NumericRule, translation: Translation): Node {
  const args = node.args.map(translation.whole);
  const step = args.splice(0, rule === 'prox' ? 1 : 0);
  const own = numericAtoms.find(([maker]) => definitions.get(maker)?.definition === definition)?.[1][rule];
  if (own) {
    const result = apply(own, node.dims, ...step, ...args.map(matrixOf));
    return isScalar(args[0]) ? scalar('total', result) : result;
  }
  const settings = template.filter((setting) => setting !== undefined).map((setting) => settingCode(setting, args));
  const parameters = [...step.map(() => 'step'), ...settings.map((_, at) => `argument ${at + 1}`)].join(', ');
  return shapedAs(node, translation.externals.call(definition, rule, parameters, node.dims, [...step, ...settings]));
}

export function routineCode(node: NodeOf<'call'>, translation: Translation): Node {
  const { name, attributes, numeric } = node.routine;
  if (numeric) return numericCode(node, numeric, translation);
  return rules[name as keyof typeof routines](node, translation, attributes as never);
}
