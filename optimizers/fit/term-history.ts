import type { Node } from '../../core/compiler/language/node.js';
import type { Machine } from '../../core/runtime/machine.js';
import type { Algorithm } from '../compile/algorithm.js';

/** Each term's share of the objective after an iteration. */
export interface TermHistoryEntry {
  readonly iteration: number;
  readonly terms: Readonly<Record<string, number>>;
}

/** Iterations 0 to 16, and then eight for each doubling: 64 of the first thousand. */
const isRecorded = (iteration: number): boolean =>
  iteration <= 16 || iteration % 2 ** (Math.floor(Math.log2(iteration)) - 3) === 0;

/** What `termsAt` will measure. */
export const termsDue = ({ terms }: Algorithm, iteration: number): Node[] =>
  isRecorded(iteration) && terms.length > 1 ? terms.map(({ node }) => node) : [];

/**
 * The entry for this iteration, if one is due. The terms reuse the products of `objective`, which was just measured.
 * They stay in their fast form: the one that cancels most is found as what the others leave of the objective.
 */
export function termsAt(
  { terms }: Algorithm,
  machine: Machine,
  iteration: number,
  objective: number,
): TermHistoryEntry[] {
  if (!isRecorded(iteration)) return [];
  if (terms.length === 1) return [{ iteration, terms: { [terms[0].name]: objective } }];
  const measured = terms.map(({ node }) => machine.measure(node, Infinity));
  const noisiest = measured.reduce((a, b) => (b.roundingError > a.roundingError ? b : a));
  const others = measured.reduce((sum, term) => (term === noisiest ? sum : sum + term.value), 0);
  const shares = terms.map(({ name, node }, index): [string, number] => {
    const value = measured[index] === noisiest ? objective - others : measured[index].value;
    return [name, node.nonnegative ? Math.max(0, value) : value];
  });
  return [{ iteration, terms: Object.fromEntries(shares) }];
}

/** The entries with the fit's final terms as the last. */
export const endedWith = (entries: readonly TermHistoryEntry[], last: TermHistoryEntry): TermHistoryEntry[] => [
  ...entries.filter(({ iteration }) => iteration < last.iteration),
  last,
];
