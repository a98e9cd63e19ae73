// The problem, and the meaning of every symbol.

import { atom, scale, state } from '../../../core/compiler/language/algebra/index.js';
import {
  type Constraint,
  couplesCells,
  entryBounds,
  fixedCellsOf,
} from '../../../core/compiler/language/constraint.js';
import {
  descendants,
  isIdentity,
  isScalar,
  type Leaf,
  type Node,
  type NodeOf,
  type Variable,
} from '../../../core/compiler/language/node.js';
import { latex } from '../../../core/compiler/language/print/notation.js';
import { dimensionNames } from '../../../core/compiler/language/problem.js';
import { type Algorithm, isStep, stepsOf } from '../../compile/algorithm.js';
import { startOf } from '../../solvers/step.js';
import { glossaryFor, slotMeanings } from './glossary.js';
import { listed, prose } from './layout.js';
import type { Typesetter } from './typesetter.js';

/** Do the steps work on an augmented Lagrangian, or on a mixture in place of a maximum? */
export const hasMultipliers = ({ actions }: Algorithm): boolean =>
  actions.some((action) => !isStep(action) && action.residuals !== undefined);

/** The function that the steps lower. */
export const meritOf = (algorithm: Algorithm): string => `\\mathcal{${hasMultipliers(algorithm) ? 'L' : 'F'}}`;

export const linesOf = (axis: unknown): string => (axis === 'all' ? 'all entries' : `each ${`${axis}`.slice(0, -1)}`);

function setOf(constraint: Constraint, V: string): string | undefined {
  const { name, settings, traits } = constraint;
  const lines = `${linesOf(traits.sumsToOne ?? traits.separable)} of ${V}`;
  if (traits.sumsToOne) return `the sum of ${lines} is $1$`;
  if (traits.orthonormal) return `${V} has orthonormal columns (rows, if it is wide)`;
  if (name === 'unitNorm' && traits.separable) return `${lines} has Euclidean length $1$`;
  if (name === 'atMostNonzero' && traits.choosesZeros)
    return `at most ${Number(settings[0])} of the entries in ${lines} are not zero`;
  return couplesCells(constraint) ? `${V} lies in the set \`\`${prose(String(constraint))}''` : undefined;
}

function constraintsOf(page: Typesetter, variable: Variable): string[] {
  const [V, [low, high]] = [page.symbols.of(variable), entryBounds(variable.constraints)];
  const [from, to] = [low, high].map(latex.number);
  const bounds = high < Infinity ? `${low > -Infinity ? `${from} \\le ` : ''}${V} \\le ${to}` : `${V} \\ge ${from}`;
  const where = (mask: Node): string =>
    isIdentity(mask) ? 'on the diagonal' : `where ${page.inline(mask)} is not zero`;
  return [
    ...(low > -Infinity || high < Infinity ? [`$${bounds}$`] : []),
    ...variable.constraints.flatMap((constraint) => setOf(constraint, `$${V}$`) ?? []),
    ...fixedCellsOf(variable).map(({ mask, values }) => `$${V}$ equals ${page.inline(values)} ${where(mask)}`),
  ];
}

function describeLeaf(page: Typesetter, leaf: Leaf): string {
  if (leaf.kind === 'parameter')
    return `a ${leaf.signed ? '' : 'nonnegative '}parameter, $${latex.number(leaf.initial)}$ by default`;
  if (leaf.kind === 'variable') return 'a variable';
  const { nonnegative, symmetric, semidefinite, missing, graph } = leaf.traits;
  const traits = [
    nonnegative && 'nonnegative',
    symmetric && 'symmetric',
    semidefinite && 'positive semidefinite',
    missing && 'with missing entries',
  ];
  const source =
    leaf.recipe &&
    `the graph of the ${leaf.recipe.neighbors} nearest neighbours among the rows of ${page.inline(leaf.recipe.points)}`;
  return [source ?? (graph ? 'the weights of a graph' : 'data'), ...traits.filter((trait) => trait)].join(', ');
}

/** The objective, the equalities, and the function that the steps work on if it is another. */
export function statement(page: Typesetter): string {
  const { algorithm, symbols, tex } = page;
  const { problem } = algorithm;
  const steps = stepsOf(algorithm);
  const raised = steps.filter(({ ascends }) => ascends).map(({ variable }) => variable);
  const over = (variables: readonly Variable[]): string => listed(variables.map((own) => `$${symbols.of(own)}$`));
  const lowered = problem.variables.filter((variable) => !raised.includes(variable));
  const aims = [
    lowered.length > 0 && `minimize over ${over(lowered)}`,
    raised.length > 0 && `maximize over ${over(raised)}`,
  ];
  const constraints = problem.variables.flatMap((variable) => constraintsOf(page, variable));
  const isFree = constraints.length + problem.equalities.length === 0;
  const objective = page.display(
    `\\mathcal{F} = ${page.formula(...problem.terms.map(({ node }) => node))}`,
    isFree ? '.' : ',',
  );
  const equalities = problem.equalities.map(({ sides }) => tex`${sides[0].node} = ${sides[1].node}`);
  const conditions = [...constraints, ...(equalities.length > 0 ? [page.display(equalities)] : [])];
  const subject = constraints.every((own) => /^\$[^$]*\$$/.test(own))
    ? listed(conditions)
    : `these constraints: ${conditions.join('; ')}`;
  const text = tex`The problem is to ${aims.filter((aim) => aim).join(', and to ')} the objective${objective}${
    !isFree && `subject to ${subject}${equalities.length > 0 ? '' : '. '}`
  }`;
  if (!hasMultipliers(algorithm)) return text;
  const terms = new Set(
    steps.flatMap(({ terms = [], ascends }) => terms.map(({ node }) => (ascends ? scale(-1, node) : node))),
  );
  const isSplit = steps.some(({ solver, argument }) => solver === 'admm' && argument.kind !== 'splitting');
  return tex`${text}The steps work on${page.display(`\\mathcal{L} = ${page.formula(...terms)}`)}${
    isSplit
      ? `This is an augmented Lagrangian in scaled form: each equality has a penalty and a multiplier, and a nonsmooth term of
      several variables takes a splitting variable in place of its argument.`.replace(/\n */, ' ')
      : 'Here a weighted mean of terms stands in place of their maximum.'
  }`;
}

const sized = ({ symbols }: Typesetter, node: Node): string =>
  `$${symbols.of(node)} \\in \\mathbb{R}${isScalar(node) ? '' : `^{${symbols.shape(node)}}`}$`;

/** An atom at letters in place of its arguments, and its formula at those. */
function defineAtom(page: Typesetter, { rules, args }: NodeOf<'atom'>): string | undefined {
  const letters = args.map((arg, at) =>
    state(String.fromCharCode((isScalar(arg) ? 97 : 65) + at), 'argument', arg.dims),
  );
  const sign = page.inline(atom(rules, letters));
  // The glossary has the standard functions.
  if (/^\$\\(operatorname\{tr\}\([^ ]*\)|log\\det\(.*|lVert .*\\rVert_\*)\$$/.test(sign)) return undefined;
  if (rules.numeric) return `${sign} is the function \`\`${prose(rules.name)}'', which a program computes.`;
  const body = page.inline(rules.body(letters));
  const countsCells = descendants([rules.body(letters)]).some(
    ({ kind, args: chain }) => kind === 'matmul' && chain.every((factor) => factor.kind === 'ones'),
  );
  const size = countsCells || body.includes('\\mathbf') ? ` for ${sized(page, letters[0])}` : '';
  return body === sign ? undefined : `${sign.slice(0, -1)} = ${body.slice(1)}${size}.`;
}

function describeSlot(page: Typesetter, slot: NodeOf<'state'>): string | undefined {
  const owner = page.symbols.variables.find((variable) => startOf(variable) === slot);
  if (owner) return 'the value of the variable before its update';
  return slot.owner === 'argument' ? undefined : slotMeanings[slot.name.replace(/\d+$/, '')];
}

/** Defines every symbol that `text` has used. */
export function notation(page: Typesetter, text: string): string {
  const { algorithm, symbols } = page;
  const { leaves, roots, variables } = algorithm.problem;
  const nameOf = (name: string): string => (symbols.renamed.has(name) ? `, named \`\`${prose(name)}''` : '');
  const dimensions = dimensionNames([...leaves, ...roots]);
  const things = [
    ...leaves.map((leaf) => `${sized(page, leaf)}${nameOf(leaf.name)}: ${describeLeaf(page, leaf)}.`),
    ...symbols.variables
      .slice(variables.length)
      .map(
        (added) =>
          `${sized(page, added)}: a ${added.nonnegative ? 'nonnegative ' : ''}splitting variable of ADMM, which starts at what it must equal.`,
      ),
    dimensions.length > 0 &&
      `${listed(dimensions.map((name) => `$${symbols.dimension(name)}$${nameOf(name)}`))}: sizes.`,
  ];
  // A definition can bring further atoms, which the loop then meets.
  const atoms = new Set<string | undefined>();
  for (const node of page.atoms) atoms.add(defineAtom(page, node));
  const slots = new Map<string, Set<string>>();
  for (const slot of page.slots) {
    const meaning = describeSlot(page, slot);
    if (meaning) slots.set(meaning, (slots.get(meaning) ?? new Set<string>()).add(`$${symbols.of(slot)}$`));
  }
  const own = [...slots].map(([meaning, named]) => `${[...named].join(', ')}: ${page.lettered(meaning)}.`);
  const signs = [
    ...glossaryFor(text + things.join('') + [...atoms].join('')).map((entry) => page.lettered(entry)),
    ...atoms,
  ];
  const items = [...things, ...own, ...signs, 'Numbers are rounded to six digits.'].flatMap((item) =>
    item ? `\\item ${item}` : [],
  );
  const layout = '\\leftmargin=2em \\itemindent=-1em \\itemsep=0pt \\parsep=0pt';
  return `\\begin{list}{}{${layout}}\n${items.join('\n')}\n\\end{list}`;
}
