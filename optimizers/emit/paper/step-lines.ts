// The lines of pseudocode for one step. They are its update rules within their loops and branches; the bookkeeping of
// line searches and guards is put into words.

import { scalarsIn } from '../../../core/compiler/algorithm/conditions.js';
import type {
  Assignment,
  Remark,
  Statement,
  StatementOf,
  StatementRules,
} from '../../../core/compiler/algorithm/statements.js';
import { readStatement } from '../../../core/compiler/algorithm/statements.js';
import { statementsIn } from '../../../core/compiler/algorithm/traversal.js';
import { constantValue, replace } from '../../../core/compiler/language/algebra/index.js';
import type { Node } from '../../../core/compiler/language/node.js';
import type { ProximalArgument, SplittingArgument } from '../../solvers/argument.js';
import { type Step, startOf } from '../../solvers/step.js';
import { prose } from './layout.js';
import type { Typesetter } from './typesetter.js';

export type Line =
  | { readonly formula: string }
  | { readonly words: string }
  // `For` gives \For{head} … \EndFor, and so on.
  | {
      readonly block: 'For' | 'If' | 'Procedure';
      readonly head: string;
      readonly body: Line[];
      readonly otherwise?: Line[];
    };

export type Rule = Assignment & { readonly shown: Node };

export const rulesIn = (body: readonly Statement[]): Rule[] =>
  statementsIn(body).filter(
    (statement): statement is Rule => statement.kind === 'assign' && statement.shown !== undefined,
  );

/** `target ← value`, after the assignments of the parts that it names. */
export function assigning(page: Typesetter, target: string, value: string): Line[] {
  return [...page.definitions(), [target, value]].map((sides) => ({ formula: sides.join(' \\gets ') }));
}

const ruleLines = (page: Typesetter, target: Node, value: Node): Line[] =>
  assigning(page, page.formula(target), page.formula(value));

/** The assignments of the weights that these nodes hold, unless earlier lines have made them. */
function weightLines(page: Typesetter, nodes: readonly Node[]): Line[] {
  for (const node of nodes) page.defineWeightsIn(node);
  return page.definitions().map((sides) => ({ formula: sides.join(' \\gets ') }));
}

const shownIn = (body: readonly Statement[]): Node[] => rulesIn(body).map(({ shown }) => shown);

/** The condition of a branch takes the place of its remarks. */
const branchLines = (page: Typesetter, body: readonly Statement[]): Line[] =>
  linesOf(
    page,
    body.filter(({ kind }) => kind !== 'remark'),
  );

/** A solver's remark, with its formulas. */
export function worded(page: Typesetter, { text, nodes }: Remark): string {
  const parts = text.split('{}').map((words, at) => `${at > 0 ? page.inline(nodes[at - 1]) : ''}${prose(words)}`);
  return parts
    .join('')
    .replace(/\$ = \$/g, ' = ')
    .replace(/(?<=^| )ν(?= )/g, () => page.tex`$#\nu$`);
}

/** What it means that a flag is set. */
const flags: Readonly<Record<string, string>> = { exact: 'the weights are few or uneven' };

function conditionOf({ condition }: StatementOf<'if'>): string {
  const [flag] = scalarsIn(condition);
  return flag.kind === 'state' ? (flags[flag.name] ?? prose(flag.name)) : 'the sizes call for it';
}

const lineRules: StatementRules<Line[], [Typesetter]> = {
  assign: ({ target, shown }, page) => (shown ? ruleLines(page, target, shown) : []),
  remark: (remark, page) => [
    ...weightLines(page, remark.nodes),
    { words: `${remark.isRule ? '' : '\\(\\triangleright\\) '}${worded(page, remark)}` },
  ],
  if: (branch, page) => {
    if (branch.condition.kind === 'longer') return linesOf(page, branch.otherwise);
    const shown = shownIn([branch]);
    if (shown.length === 0) return [];
    const weights = weightLines(page, shown);
    const [body, otherwise] = [branch.body, branch.otherwise].map((own) => branchLines(page, own));
    return [...weights, { block: 'If', head: `{${conditionOf(branch)}}`, body, otherwise }];
  },
  repeat: ({ times, body }, page) => looped(`${constantValue(times)} times`, linesOf(page, body)),
  while: ({ body }, page) => linesOf(page, body),
  procedure: ({ body }, page) => linesOf(page, body),
  measure: () => [],
  break: () => [],
  record: () => [],
  recall: () => [],
  rebuild: () => [],
  stop: () => [],
  refuse: () => [],
};

export const looped = (head: string, body: Line[]): Line[] =>
  body.length > 0 ? [{ block: 'For', head: `{${head}}`, body }] : [];

/** A remark that only counts the rounds of the loop before it is left out. */
export const linesOf = (page: Typesetter, body: readonly Statement[]): Line[] =>
  body
    .filter(
      (statement, at) =>
        !(statement.kind === 'remark' && body[at - 1]?.kind === 'repeat' && statement.nodes.length === 0),
    )
    .flatMap((statement) => readStatement(lineRules, statement, page));

function proximalLines(page: Typesetter, { variable, body }: Step, facts: ProximalArgument): Line[] {
  const { steps, point, curvature, lipschitz, metric } = facts;
  const { tex } = page;
  const rules = rulesIn(body).filter(({ target }, at, all) => all.findIndex((other) => other.target === target) === at);
  const weights = weightLines(page, shownIn(body));
  const prepare = lipschitz ? ruleLines(page, curvature, lipschitz) : [];
  const round = [
    steps > 1
      ? { words: tex`$${point} \gets ${variable}$, carried on by its momentum` }
      : { formula: tex`${point} \gets ${variable}` },
    ...rules.flatMap(({ target, shown }) =>
      target === curvature ? [] : ruleLines(page, target, replace(shown, variable, point)),
    ),
    ...(lipschitz
      ? []
      : [
          {
            words: tex`double $${curvature}$ and repeat the last line until the smooth terms are under their quadratic bound`,
          },
        ]),
  ];
  const isConvex = variable.constraints.every(({ traits }) => traits.convex);
  return [
    ...weights,
    ...prepare,
    ...(metric ? [{ words: tex`estimate $${metric}$` }] : []),
    ...(steps > 1 ? looped(`at most ${steps} steps`, round) : round),
    {
      words: tex`if the terms of $${variable}$ have risen, ${
        steps > 1 &&
        tex`take one step from $${startOf(variable)}$ instead; if they
        rise again, `
      }go back to $${startOf(variable)}$${!isConvex && '; if they hardly fell, try again after a longer step, and keep the better result'}`,
    },
  ];
}

function splittingLines(page: Typesetter, { body }: Step, { steps, rounds }: SplittingArgument<Step>): Line[] {
  const inner = new Set(steps.flatMap((step) => statementsIn(step.body)));
  const own = statementsIn(body).filter((statement) => !inner.has(statement));
  const [opening, ...closing] = own.filter(({ kind }) => kind === 'remark');
  const before = linesOf(page, [opening]);
  const round = steps.flatMap((step) => stepLines(page, step));
  const ascent = linesOf(
    page,
    own.filter(({ kind }) => kind === 'assign'),
  );
  return [...before, ...looped(`at most ${rounds} rounds`, [...round, ...ascent]), ...linesOf(page, closing)];
}

/** The lines of a step, after one that keeps the variable's value if they read it. */
export function stepLines(page: Typesetter, step: Step): Line[] {
  const { argument, variable, body } = step;
  page.forgetWeights();
  const lines =
    argument.kind === 'proximal'
      ? proximalLines(page, step, argument)
      : argument.kind === 'splitting'
        ? splittingLines(page, step, argument)
        : linesOf(page, body);
  const start = JSON.stringify(page.symbols.of(startOf(variable))).slice(1, -1);
  return JSON.stringify(lines).includes(start) ? [...ruleLines(page, startOf(variable), variable), ...lines] : lines;
}

/** The branch by which a trial falls back on the step itself, if it does. */
export const choiceInTrial = ({ trial, body }: Step): StatementOf<'if'> | undefined =>
  trial?.find((own): own is StatementOf<'if'> => own.kind === 'if' && own.body.includes(body[0]));

/** What happens beyond the sizes that a step suits. */
export function beyondLimits(page: Typesetter, { limits, variable }: Step): string | undefined {
  const sizes = limits?.map(([dimension, size]) => `$${page.symbols.dimension(dimension)} > ${size}$`).join(' or ');
  return (
    sizes &&
    `If ${sizes}, the update of ${page.inline(variable)} takes proximal gradient steps instead, which a test undoes if they raise the objective.`
  );
}

/** A step whose trial, if it has one, replaces it where `isTried` holds. */
export function withTrial(page: Typesetter, step: Step, isTried: string): Line[] {
  const { trial, body } = step;
  if (!trial) return stepLines(page, step);
  const branch = choiceInTrial(step);
  page.forgetWeights();
  if (!branch)
    return [{ block: 'If', head: `{${isTried}}`, body: branchLines(page, trial), otherwise: stepLines(page, step) }];
  const [weights, head] = [weightLines(page, shownIn(body)), `{${isTried}, and the block suits it}`];
  return [...weights, { block: 'If', head, body: branchLines(page, branch.otherwise), otherwise: linesOf(page, body) }];
}
