// Liveness analysis. It drops the assignments that nothing reads, finds each procedure's parameters and results, and writes a
// shared value that has only one reader back into its place.
import { constantValue } from '../../../../core/compiler/language/algebra/index.js';
import { memoized, type Node } from '../../../../core/compiler/language/node.js';
import { headOf, isName, mapOperands, operandsOf, readsOf } from '../expression.js';
import { allLines, changedBy, type Line, type Loop, type Procedure, sharedValue } from './lines.js';

type Live = Set<Node>;

export interface Signature {
  readonly parameters: Live;
  readonly results: Live;
  body: readonly Line[];
}

/** A value is written into its reader if that stays about this wide, or if the value is narrow. */
const [WIDEST, NARROW] = [84, 20];

const widthOf: (node: Node) => number = memoized((node) => {
  const own = headOf(node) === 'multiply' ? 1 : (headOf(node)?.length ?? 1);
  return isName(node) ? 4 : node.args.reduce((sum, arg) => sum + widthOf(arg) + 1, own);
});

const occurrences = (name: Node, node: Node): number =>
  node === name
    ? 1
    : readsOf(node).includes(name)
      ? operandsOf(node).reduce((sum, arg) => sum + occurrences(name, arg), 0)
      : 0;

const replaced = (node: Node, name: Node, value: Node): Node =>
  node === name ? value : readsOf(node).includes(name) ? mapOperands(node, (arg) => replaced(arg, name, value)) : node;

const expressionOf = (line: Line): Node => (line.kind === 'if' ? line.condition : (line as { value: Node }).value);

/** Writes a value into its reader among the lines from a position on, if it has but one and there is room. */
function inline(name: Node, value: Node, lines: Line[], from: number): boolean {
  const counts = lines.slice(from).map((line) => occurrences(name, expressionOf(line)));
  if (counts.reduce((a, b) => a + b, 0) !== 1) return false;
  const at = from + counts.indexOf(1);
  const reader = expressionOf(lines[at]);
  const joined = replaced(reader, name, value);
  if (widthOf(reader) > 8 && widthOf(joined) > WIDEST && widthOf(value) > NARROW) return false;
  lines[at] = { ...lines[at], [lines[at].kind === 'if' ? 'condition' : 'value']: joined };
  return true;
}

const isIdle = (lines: readonly Line[]): boolean => lines.every(({ kind }) => kind === 'comment');

export class Liveness {
  readonly signatures = new Map<Procedure, Signature>();
  private isLastPass = false;

  /** Afterwards the parameters of `main` are the names that it reads before it assigns them. */
  constructor(main: Procedure, results: readonly Node[]) {
    this.signatures.set(main, { parameters: new Set(), results: new Set(results), body: [] });
    const size = (): number =>
      [...this.signatures.values()].reduce((sum, own) => sum + 1 + own.parameters.size + own.results.size, 0);
    for (let before = 0; before < size(); this.pass()) before = size();
    this.isLastPass = true;
    this.pass();
  }

  private pass(): void {
    for (const [{ body }, signature] of this.signatures) {
      const live = new Set(signature.results);
      signature.body = this.prune(body, live, { break: live, return: signature.results });
      for (const name of live) signature.parameters.add(name);
    }
  }

  /** Takes `live` from after the lines to before them. */
  private prune(lines: readonly Line[], live: Live, targets: Readonly<Record<'break' | 'return', Live>>): Line[] {
    const kept: Line[] = [];
    const read = (node: Node): void => {
      for (const name of readsOf(node)) live.add(name);
    };
    // The lines from `readers` on are one statement with the shared values before it, and `beyond` is live after them.
    let [readers, beyond] = [0, new Set(live)];
    const keep = (line: Line, expression?: Node): void => {
      readers = kept.push(line) - (expression ? 1 : 0);
      if (this.isLastPass) beyond = new Set(live);
      if (line.kind === 'assign') live.delete(line.target);
      if (expression) read(expression);
    };
    const define = (target: Node, value: Node): void => {
      if (!this.isLastPass || beyond.has(target) || !inline(target, value, kept, readers))
        kept.push({ kind: 'assign', target, value });
      live.delete(target);
      read(value);
    };
    for (const line of lines.toReversed()) {
      if (line.kind === 'assign') {
        if (!live.has(line.target) || line.target === line.value) continue;
        const shared = sharedValue(line.target);
        if (shared && headOf(shared) !== 'outlined') define(line.target, line.value);
        else keep(line, line.value);
      } else if (line.kind === 'effect') keep(line, line.value);
      else if (line.kind === 'if') {
        const other = new Set(live);
        const [body, otherwise] = [this.prune(line.body, live, targets), this.prune(line.otherwise, other, targets)];
        for (const name of other) live.add(name);
        if (!isIdle(body) || !isIdle(otherwise)) keep({ ...line, body, otherwise }, line.condition);
      } else if ('count' in line) keep(this.loop(line, live, targets.return));
      else if (line.kind === 'call') {
        if (this.call(line.procedure, live)) keep(line);
      } else if (line.kind === 'comment') keep(line);
      else {
        live.clear();
        for (const name of targets[line.kind]) live.add(name);
        keep(line);
      }
    }
    return kept.reverse();
  }

  private loop(line: Loop, live: Live, atReturn: Live): Line {
    const after = new Set(live);
    const atEnd = new Set([...live, ...(line.kind === 'while' ? readsOf(line.count) : [])]);
    for (;;) {
      const [atStart, size] = [new Set(atEnd), atEnd.size];
      const body = this.prune(line.body, atStart, { break: after, return: atReturn });
      for (const name of atStart) atEnd.add(name);
      if (atEnd.size > size) continue;
      if (line.kind === 'for' && (constantValue(line.count) ?? 0) >= 1) live.clear();
      for (const name of [...atStart, ...readsOf(line.count)]) live.add(name);
      return { ...line, body };
    }
  }

  /** Is the call needed? */
  private call(procedure: Procedure, live: Live): boolean {
    const wanted = changedBy(procedure).filter((name) => live.has(name));
    if (wanted.length === 0 && !allLines(procedure.body).some(({ kind }) => kind === 'effect')) return false;
    const signature = this.signatures.get(procedure) ?? { parameters: new Set(), results: new Set(), body: [] };
    this.signatures.set(procedure, signature);
    for (const name of wanted) {
      signature.results.add(name);
      live.delete(name);
    }
    for (const name of signature.parameters) live.add(name);
    return true;
  }
}
