// Readings of an algorithm that do not run it.

import { isLeaf, isScalar, memoized, type Node, type Slot } from '../language/node.js';
import { decide, type SizeOf, scalarsIn } from './conditions.js';
import { type Assignment, readStatement, type Statement, type StatementOf, type StatementRules } from './statements.js';

/** Until the data is known, every dimension counts as short. */
export const UNKNOWN_SIZES: SizeOf = () => 1;

/** The branch that the sizes decide on, if they do. */
function branchForSizes(
  { condition, body, otherwise }: StatementOf<'if'>,
  sizeOf: SizeOf,
): readonly Statement[] | undefined {
  if (condition.kind !== 'longer') return undefined;
  return decide(condition, () => Number.NaN, sizeOf) ? body : otherwise;
}

/** Every distinct statement that can run at these sizes, in the order in which they are written. */
export function statementsIn(body: readonly Statement[], sizeOf: SizeOf = UNKNOWN_SIZES): Statement[] {
  const seen = new Set<Statement>();
  const visit = (statement: Statement): void => {
    if (seen.has(statement)) return;
    seen.add(statement);
    if (statement.kind === 'if')
      (branchForSizes(statement, sizeOf) ?? [...statement.body, ...statement.otherwise]).forEach(visit);
    else if ('body' in statement) statement.body.forEach(visit);
  };
  body.forEach(visit);
  return [...seen];
}

/** Something to compute: an assignment, or a scalar that is read. */
export type Work = Assignment | Node;

export const computedBy = (item: Work): Node => (item.kind === 'assign' ? item.value : item);

const none = (): Work[] => [];

type IsSparse = (matrix: Node) => boolean;

const expectedBranch = (branch: StatementOf<'if'>, isSparse: IsSparse): readonly Statement[] =>
  branch.expected || (branch.expectedIfSparse && isSparse(branch.expectedIfSparse)) ? branch.body : branch.otherwise;

const workRules: StatementRules<Work[], [SizeOf, IsSparse]> = {
  assign: (assignment) => [assignment],
  measure: ({ of, deferred }) => (deferred ? [] : [of]),
  if: (branch, sizeOf, isSparse) => [
    ...scalarsIn(branch.condition),
    ...workOf(branchForSizes(branch, sizeOf) ?? expectedBranch(branch, isSparse), sizeOf, isSparse),
  ],
  repeat: ({ body, expected }, ...known) =>
    Array<Work[]>(expected)
      .fill(workOf(body, ...known))
      .flat(),
  while: ({ condition, body }, ...known) => [...scalarsIn(condition), ...workOf(body, ...known)],
  procedure: ({ body }, ...known) => workOf(body, ...known),
  record: ({ value }) => [value],
  rebuild: ({ graph }) => [graph.recipe.points],
  remark: none,
  break: none,
  recall: none,
  stop: none,
  refuse: none,
};

/** Arithmetic on a solver's own numbers costs nothing, and needs no planning. */
const isBookkeeping: (node: Node) => boolean = memoized(
  (node) => isScalar(node) && !isLeaf(node) && node.args.every(isBookkeeping),
);

/** What one typical run computes, in order. Lowering plans it, and the cost estimate adds it up. */
export const workOf = (
  body: readonly Statement[],
  sizeOf: SizeOf = UNKNOWN_SIZES,
  isSparse: IsSparse = () => false,
): Work[] =>
  body
    .flatMap((statement) => readStatement(workRules, statement, sizeOf, isSparse))
    .filter((item) => !isBookkeeping(computedBy(item)) || (item.kind === 'assign' && !isBookkeeping(item.target)));

/** The slots that every run assigns, whichever way its branches go. */
export function alwaysAssigned(body: readonly Statement[], sizeOf: SizeOf): Slot[] {
  const mayLeave = (statement: Statement): boolean =>
    statement.kind === 'break' ||
    (statement.kind === 'if' && [...statement.body, ...statement.otherwise].some(mayLeave));
  const exit = body.findIndex(mayLeave);
  return body.slice(0, exit < 0 ? undefined : exit).flatMap((statement) => {
    if (statement.kind === 'assign') return [statement.target];
    if (statement.kind !== 'if') return 'body' in statement ? alwaysAssigned(statement.body, sizeOf) : [];
    const fixed = branchForSizes(statement, sizeOf);
    const [first, second] = [statement.body, statement.otherwise].map((own) => alwaysAssigned(fixed ?? own, sizeOf));
    return first.filter((slot) => second.includes(slot));
  });
}
