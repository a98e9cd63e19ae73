// Which costly values are at hand, along the path that an algorithm is expected to take.
import { isScalar, type Node } from '../../../../core/compiler/language/node.js';
import { headOf, isConstant, isLazy, operandsOf, readsOf } from '../expression.js';
import { costly } from '../library/index.js';
import { assignedBy, type Line, type LineOf, type Procedure } from './lines.js';

export type Known = Set<Node>;

/** Such a value never deserves a name. */
export const isFree = (node: Node): boolean =>
  ['stored', 'lambda', 'work', 'sweep_count', undefined].includes(headOf(node));

export function forget(known: Known, names: readonly Node[]): void {
  for (const value of known) if (readsOf(value).some((name) => names.includes(name))) known.delete(value);
}

export const leaves = (lines: readonly Line[]): boolean => ['break', 'return'].includes(lines.at(-1)?.kind ?? '');

export const expectedOf = ({ body, otherwise, expected }: LineOf<'if'>): readonly Line[] =>
  (expected && !leaves(body)) || leaves(otherwise) ? body : otherwise;

interface Observer {
  onCall?(callee: Procedure, known: Known): void;
  onValue?(value: Node): void;
}

export class Availability {
  /** `outlined` has the procedure behind each such expression. */
  constructor(
    readonly outlined: ReadonlyMap<Node, Procedure>,
    private readonly isLarge: (node: Node) => boolean,
  ) {}

  isCostly = (node: Node): boolean => {
    const [head, matrices] = [headOf(node) as string, [node, ...node.args].filter((part) => !isScalar(part))];
    if (isFree(node)) return false;
    if (['@', 'outlined', 'invoke', 'either', 'unless_small'].includes(head) || head in costly) return true;
    return matrices.some(this.isLarge) || (matrices.length > 0 && head !== 'zeros' && isConstant(node));
  };

  /** Takes `known` from before the lines to after them. */
  follow(lines: readonly Line[], known: Known, observer: Observer = {}): void {
    const enter = (procedure: Procedure): void => {
      observer.onCall?.(procedure, known);
      this.follow(procedure.body, procedure.restores ? new Set(known) : known, observer);
    };
    const compute = (node: Node): void => {
      if (known.has(node)) return;
      const procedure = this.outlined.get(node);
      if (procedure) enter(procedure);
      for (const [at, operand] of operandsOf(node).entries()) if (!isLazy(node, at)) compute(operand);
      if (!this.isCostly(node)) return;
      known.add(node);
      observer.onValue?.(node);
    };
    for (const line of lines) {
      if ('value' in line) compute(line.value);
      if (line.kind === 'assign') forget(known, [line.target]);
      if (line.kind === 'call') enter(line.procedure);
      if ('count' in line) this.follow([...line.body, ...line.body], known, observer);
      if (line.kind !== 'if') continue;
      compute(line.condition);
      if (line.expected !== undefined) this.follow(expectedOf(line), known, observer);
      else {
        for (const branch of [line.body, line.otherwise]) this.follow(branch, new Set(known), observer);
        forget(known, assignedBy([line]));
      }
    }
  }

  /** The costly values that some lines compute. */
  usedBy(lines: readonly Line[]): Node[] {
    const used = new Set<Node>();
    this.follow(lines, new Set(), { onValue: (value) => used.add(value) });
    return [...used];
  }
}
