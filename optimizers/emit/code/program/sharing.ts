// Gives costly values a name, so that each is computed once (partial redundancy elimination). Where paths join, the values that
// the expected path has at hand are computed on the others too, and a loop starts with what its end has at hand. That hoists
// constants and carries H Hᵀ into the next iteration. Liveness then drops whatever nobody reads.
import { constantValue } from '../../../../core/compiler/language/algebra/index.js';
import { isScalar, type Node } from '../../../../core/compiler/language/node.js';
import { isConstant, isLazy, mapOperands, operandsOf } from '../expression.js';
import { type Availability, expectedOf, forget, isFree, type Known, leaves } from './availability.js';
import {
  allLines,
  assignedBy,
  callOf,
  changedBy,
  type Line,
  type LineOf,
  type Loop,
  type Procedure,
  set,
  sharedName,
  sharedValue,
} from './lines.js';

const common = (sets: readonly Known[]): Node[] =>
  [...sets[0]].filter((value) => sets.every((known) => known.has(value)));

function replace(known: Known, values: readonly Node[]): void {
  known.clear();
  for (const value of values) known.add(value);
}

export class Sharing {
  /** What a procedure takes over from its callers. */
  private readonly entries = new Map<Procedure, Node[]>();
  private readonly placed = new Map<Procedure, { procedure: Procedure; exit: readonly Node[] }>();
  /** The constants that are computed ahead for one branch on the sizes. */
  private readonly hoisted = new Map<readonly Line[], Node[]>();
  private breaks: Known[] = [];

  constructor(private readonly paths: Availability) {}

  /** `main` is the loop before which constants are computed. */
  share(lines: readonly Line[], main: Line): Line[] {
    const onCall = (procedure: Procedure, known: Known): void => {
      const taken = this.paths.usedBy(procedure.body).filter((value) => known.has(value));
      this.entries.set(procedure, [...new Set([...(this.entries.get(procedure) ?? []), ...taken])]);
    };
    this.paths.follow(lines, new Set(), { onCall });
    const [known, at] = [new Set<Node>(), lines.indexOf(main)];
    return [
      ...this.place(lines.slice(0, at), known),
      ...this.hoist(main, known),
      ...this.place(lines.slice(at), known),
    ];
  }

  private hoist(main: Line, known: Known): Line[] {
    return allLines([main]).flatMap((line) => {
      if (line.kind !== 'if' || line.expected !== undefined || !isConstant(line.condition)) return [];
      const [body, otherwise] = [line.body, line.otherwise].map((branch) => {
        const constants = this.paths.usedBy(branch).filter(isConstant);
        this.hoisted.set(branch, constants);
        return this.provide(constants, new Set(known));
      });
      return { ...line, body, otherwise };
    });
  }

  /** An expression with names for its costly and its repeated parts, whose assignments go to `out`. */
  private named(root: Node, known: Known, out: Line[]): Node {
    const uses = new Map<Node, number>();
    const count = (node: Node): void => {
      uses.set(node, (uses.get(node) ?? 0) + 1);
      if ((uses.get(node) === 1 || isFree(node)) && !known.has(node)) operandsOf(node).forEach(count);
    };
    count(root);
    const isRepeated = (node: Node): boolean =>
      (uses.get(node) ?? 0) > 1 &&
      !isFree(node) &&
      node.args.some((arg) => !isScalar(arg) || operandsOf(arg).length > 0);
    const visit = (node: Node, lazy: boolean): Node => {
      if (known.has(node)) return sharedName(node);
      const procedure = this.paths.outlined.get(node);
      if (procedure) out.push(...this.call(procedure, known));
      else {
        const value = mapOperands(node, (operand, at) => visit(operand, lazy || isLazy(node, at)));
        if (lazy || !(this.paths.isCostly(node) || isRepeated(node))) return value;
        out.push(set(sharedName(node), value));
      }
      known.add(node);
      return sharedName(node);
    };
    return visit(root, false);
  }

  private provide(wanted: Iterable<Node>, known: Known): Line[] {
    const out: Line[] = [];
    for (const value of wanted) this.named(value, known, out);
    return out;
  }

  private call(given: Procedure, known: Known): Line[] {
    const { isCostly, outlined } = this.paths;
    const entry = this.entries.get(given) ?? [...known].filter((value) => isConstant(value) && isCostly(value));
    this.entries.set(given, entry);
    if (!this.placed.has(given)) {
      const end = new Set(entry);
      const body = this.place(given.body, end);
      const exit =
        given.restores || allLines(body).some(({ kind }) => kind === 'return') ? [] : [...end].filter(isCostly);
      const isLocal = (name: Node): boolean => {
        const value = sharedValue(name);
        return value !== undefined && !exit.includes(value) && outlined.get(value) !== given;
      };
      const restores = [...(given.restores ?? []), ...assignedBy(body).filter(isLocal)];
      this.placed.set(given, { procedure: { ...given, body, restores }, exit });
    }
    const { procedure, exit } = this.placed.get(given) as { procedure: Procedure; exit: Node[] };
    const before = this.provide(entry, known);
    forget(known, changedBy(given));
    for (const value of exit) known.add(value);
    return [...before, callOf(procedure)];
  }

  private branch(line: LineOf<'if'>, known: Known): Pick<LineOf<'if'>, 'body' | 'otherwise'> {
    const both = [line.body, line.otherwise].map((given) => {
      const end = new Set([...known, ...(this.hoisted.get(given) ?? [])]);
      return { given, end, lines: this.place(given, end) };
    });
    const joining = both.filter(({ given }) => !leaves(given));
    const leading = joining.filter(({ given }) => line.expected === undefined || given === expectedOf(line));
    const shared = leading.length > 0 ? common(leading.map(({ end }) => end)).filter(this.paths.isCostly) : [];
    for (const { lines, end } of joining) lines.push(...this.provide(shared, end));
    replace(known, shared);
    return { body: both[0].lines, otherwise: both[1].lines };
  }

  private loop(line: Loop, known: Known): Line[] {
    const head = new Set([...known].filter(this.paths.isCostly));
    this.paths.follow(line.body, head);
    const [atStart, outer] = [new Set(known), this.breaks];
    const before = this.provide(head, known);
    this.breaks = [];
    const end = new Set(head);
    const body = this.place(line.body, end);
    const isEntered = line.kind === 'for' && (constantValue(line.count) ?? 0) >= 1;
    const after = common([...this.breaks, end, ...(isEntered ? [] : [atStart, head])]);
    this.breaks = outer;
    body.push(...this.provide(head, end));
    replace(known, after);
    return [...before, { ...line, body }];
  }

  private place(lines: readonly Line[], known: Known): Line[] {
    const out: Line[] = [];
    for (const line of lines) {
      if ('value' in line) {
        const value = this.named(line.value, known, out);
        out.push({ ...line, value });
        if (line.kind === 'assign') forget(known, [line.target]);
      } else if (line.kind === 'if') {
        const condition = this.named(line.condition, known, out);
        out.push({ ...line, condition, ...this.branch(line, known) });
      } else if ('count' in line) out.push(...this.loop(line, known));
      else if (line.kind === 'call') out.push(...this.call(line.procedure, known));
      else out.push(line);
      if (line.kind === 'break') this.breaks.push(new Set(known));
    }
    return out;
  }
}
