import { checkInteger, checkOptions } from '../../core/base/checks.js';
import { PartwiseError } from '../../core/base/errors.js';
import { createRandom, type Random } from '../../core/base/random.js';
import { assumeDomains, requirementsIn } from '../../core/compiler/derive/domains.js';
import { stabilize } from '../../core/compiler/derive/stable/index.js';
import { Constraint } from '../../core/compiler/language/constraint.js';
import { sizeFrom } from '../../core/compiler/language/dimensions.js';
import { describeOperand, Expression } from '../../core/compiler/language/expression.js';
import { variable as declareVariable } from '../../core/compiler/language/leaves.js';
import { isScalar, type Leaf, type Variable } from '../../core/compiler/language/node.js';
import { dimensionNames } from '../../core/compiler/language/problem.js';
import { DenseMatrix } from '../../core/numeric/matrix/dense.js';
import { bind, toLeafMatrix, type Values } from '../../core/runtime/bind.js';
import { evaluate } from '../../core/runtime/evaluate.js';
import { withMachine } from '../../core/runtime/session.js';
import { constraintLaws } from './constraint-laws.js';
import { digits, type Laws } from './sampling.js';
import { termLaws } from './term-laws.js';

/** The options of `checkAtom`. */
export interface CheckAtomOptions {
  /** Data, parameters, sizes, or points to test near, by name. What is left out is drawn at random, with sizes from 4 up. */
  readonly values?: Values;
  readonly seed?: number;
}

/** What `checkAtom` tests: a term, an atom of one matrix, a constraint, or a variable with constraints. */
export type Checked = Expression | Constraint | ((e: Expression) => Expression);

function toTested(checked: Checked): Expression {
  if (checked instanceof Constraint)
    return declareVariable(
      'V',
      checked.traits.fixes && checked.settings.length === 0 ? ['n', 'n'] : ['n', 'm'],
      checked,
    );
  const tested = typeof checked === 'function' ? checked(declareVariable('V', ['n', 'm'])) : checked;
  const isConstrained =
    tested instanceof Expression && tested.node.kind === 'variable' && tested.node.constraints.length > 0;
  if (isConstrained || (tested instanceof Expression && isScalar(tested.node) && tested.node.variables.size > 0))
    return tested;
  throw new PartwiseError(
    'value',
    `checkAtom takes a scalar term of variables, such as myLoss(X.minus(W.matmul(H))), or a constraint, but got ${describeOperand(tested)}.`,
  );
}

function randomValue(
  leaf: Leaf,
  sizes: ReadonlyMap<string, number>,
  nonnegative: boolean,
  random: Random,
): DenseMatrix {
  const [rows, columns] = leaf.dims.map((dimension) => sizeFrom(sizes, dimension));
  const cells = DenseMatrix.from(rows, columns, () => (nonnegative ? 0.2 + 1.5 * random.uniform() : random.normal()));
  if (leaf.kind !== 'data' || !leaf.traits.symmetric) return cells;
  const spread = leaf.traits.semidefinite ? 10 * rows : 0;
  return DenseMatrix.from(rows, columns, (i, j) => (cells.get(i, j) + cells.get(j, i)) / 2 + (i === j ? spread : 0));
}

/** The given values, completed at random. */
function completeValues(
  { node, leaves }: Expression,
  given: Values,
  random: Random,
): { values: Record<string, Values[string]>; sizes: Map<string, number> } {
  const names = dimensionNames([...leaves, node]);
  const sizes = new Map(
    names.map((name, index) => [name, (given[name] as number | undefined) ?? 4 + names.length - 1 - index]),
  );
  for (const leaf of leaves) {
    const value = given[leaf.name] ?? (leaf.kind === 'data' ? leaf.value : undefined);
    const matrix = value === undefined ? undefined : toLeafMatrix(leaf, value);
    if (matrix)
      for (const [axis, size] of [matrix.rows, matrix.columns].entries())
        if (names.includes(leaf.dims[axis])) sizes.set(leaf.dims[axis], size);
  }
  const required = new Set(requirementsIn(node).map((requirement) => requirement.node));
  const drawn = leaves.filter((leaf) => leaf.kind === 'variable' || (leaf.kind === 'data' && !leaf.value));
  const values = Object.fromEntries(
    drawn.map((leaf) => [leaf.name, randomValue(leaf, sizes, leaf.nonnegative || required.has(leaf), random)]),
  );
  return { values: { ...Object.fromEntries(sizes), ...values, ...given }, sizes };
}

/**
 * Runs the laws that Partwise's own atoms and constraints pass, on random values: the gradient matches finite
 * differences, its sign split is right, a prox or projection is optimal, a majorizer lies above, the claimed traits
 * hold, and the backends agree. It returns the names of the laws that apply, or throws an error that lists the broken ones.
 */
export async function checkAtom(checked: Checked, options: CheckAtomOptions = {}): Promise<string[]> {
  checkOptions('checkAtom', options, ['values', 'seed']);
  const tested = toTested(checked);
  const random = createRandom(checkInteger('The seed', options.seed ?? 0, 0));
  const given = options.values ?? {};
  const { values, sizes } = completeValues(tested, given, random);
  const { node, leaves } = tested;
  const points = new Map(
    leaves
      .filter((leaf) => leaf.kind === 'variable')
      .map((leaf) => [leaf, toLeafMatrix(leaf, values[leaf.name]) as DenseMatrix]),
  );
  const bindings = bind({ leaves, roots: [node], values, variables: points, spare: 'allowed' });
  const [passed, broken] = [new Set<string>(), [] as string[]];
  const run = async (laws: Laws, where: string): Promise<void> => {
    for (const [name, law] of Object.entries(laws)) {
      const breach = await law?.();
      if (breach) broken.push(`  ${name}${where}: ${breach}.`);
      else if (law) passed.add(name);
    }
  };
  await withMachine('float64', bindings, async (machine) => {
    if (node.kind === 'variable' && node.constraints.length > 0) return run(constraintLaws(node, machine, random), '');
    for (const variable of node.variables as Set<Variable>) {
      for (const [other, point] of points) machine.set(other, point);
      const point = points.get(variable) as DenseMatrix;
      const near = (): DenseMatrix => point.mapStored((value) => value + 0.02 * (random.normal() * value));
      const draw =
        given[variable.name] === undefined ? () => randomValue(variable, sizes, variable.nonnegative, random) : near;
      await run(
        termLaws({ term: stabilize(assumeDomains([node])(node)), variable, machine, random, draw }),
        ` in ${variable.name}`,
      );
    }
    const backends = async () => {
      const [exact, ...others] = (await Promise.all(
        (['float64', 'wasm', 'cpu'] as const).map((backend) => evaluate(tested, values, { backend })),
      )) as number[];
      return others.every((value) => Math.abs(value - exact) <= 1e-3 * Math.abs(exact))
        ? undefined
        : `float64, wasm and cpu give ${[exact, ...others].map(digits).join(', ')}`;
    };
    return run({ backends: broken.length === 0 ? backends : undefined }, '');
  });
  if (broken.length === 0) return [...passed];
  throw new PartwiseError(
    'law',
    `${node.kind === 'variable' ? node.constraints.join(' and ') : tested} breaks these laws:\n${broken.join('\n')}`,
  );
}
