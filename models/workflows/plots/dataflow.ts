import { describeValue } from '../../../core/base/checks.js';
import { PartwiseError } from '../../../core/base/errors.js';
import { shorten } from '../../../core/base/markup.js';
import type { Statement } from '../../../core/compiler/algorithm/statements.js';
import { type Work, workOf } from '../../../core/compiler/algorithm/traversal.js';
import { text } from '../../../core/compiler/language/print/notation.js';
import { flopsOf } from '../../../core/compiler/lower/cost.js';
import { FAST } from '../../../core/compiler/lower/distribute.js';
import { Layout, planningSizes } from '../../../core/compiler/lower/layout.js';
import { Lowering } from '../../../core/compiler/lower/lowering.js';
import { type Op, opsUnder, Program } from '../../../core/compiler/lower/ops.js';
import { type Box, diagramSvg, type Panel } from '../../../core/plot/diagram.js';
import { type Phrase, phraseOf } from '../../../core/plot/op-text.js';
import { Plot, type PlotOptions, readPlotOptions } from '../../../core/plot/plot.js';
import { bind, type Values } from '../../../core/runtime/bind.js';
import type { Bindings } from '../../../core/runtime/bindings.js';
import { isStep } from '../../../optimizers/compile/algorithm.js';
import { Plan } from '../../../optimizers/fit/plan.js';
import { totalOf } from '../../../optimizers/solvers/step.js';

/** An item of work as ops, with those that have to run for it once a fit is under way. */
interface Lowered {
  readonly slot?: Op;
  readonly root: Op;
  stale?: ReadonlySet<Op>;
}

/** Lowers an iteration as the machine does, and follows two of them to see which values are still fresh in the second. */
function lowerWork(work: readonly Work[], bindings: Bindings): Map<Work, Lowered> {
  const lowering = new Lowering(new Program(), new Layout(bindings), FAST);
  const lowered = new Map<Work, Lowered>();
  for (const item of new Set(work)) {
    const [slot, root] =
      'target' in item ? lowering.lowerAssignment(item.target, item.value) : [undefined, lowering.lower(item)];
    lowered.set(item, { slot, root });
  }
  const fresh = new Set<Op>();
  for (const entry of [...work, ...work].map((item) => lowered.get(item) as Lowered)) {
    entry.stale = new Set(opsUnder([entry.root]).filter((op) => !fresh.has(op)));
    for (const op of entry.stale) fresh.add(op);
    for (const op of fresh) if (entry.slot && op.slots.includes(entry.slot)) fresh.delete(op);
  }
  return lowered;
}

const isLeaf = ({ kind }: Op): boolean => kind === 'slot' || kind === 'stored';
/** Arithmetic on numbers is written into the boxes that use it. */
const isInline = (op: Op): boolean => !op.shape && (isLeaf(op) || op.kind === 'number' || op.kind === 'cell');

function detailOf(op: Op, withCost: boolean): string {
  const size = !op.shape
    ? 'number'
    : op.shape.on
      ? `${op.shape.rows} stored cells`
      : `${op.shape.rows} × ${op.shape.columns}`;
  const flops = withCost ? flopsOf(op) : 0;
  const thousands = Math.min(4, Math.floor(Math.log10(flops) / 3));
  const cost = `${Number((flops / 1000 ** thousands).toPrecision(2))} ${['', 'k', 'M', 'G', 'T'][thousands]}flops`;
  return flops > 0 ? `${size} · ${cost}` : size;
}

/** What each op is called: a leaf by its own name, and a computed value by a number that holds in all panels. */
function namer(taken: readonly string[]): (op: Op) => Phrase {
  const names = new Map<Op, Phrase>();
  const letter = taken.some((name) => /^t\d+$/.test(name)) ? '#' : 't';
  let count = 0;
  const nameOf = (op: Op): Phrase => {
    if (!names.has(op)) {
      const inputs = op.inputs.map(nameOf);
      names.set(op, isInline(op) || isLeaf(op) ? phraseOf(op, inputs) : [`${letter}${++count}`, 2]);
    }
    return names.get(op) as Phrase;
  };
  return nameOf;
}

function boxesOf(items: readonly Lowered[], nameOf: (op: Op) => Phrase, valueName: string): Box[] {
  const boxes: Box[] = [];
  const drawn = new Map<Op, readonly number[]>();
  const formula = (op: Op): string => phraseOf(op, op.inputs.map(nameOf))[0];
  for (const { slot, root, stale } of items) {
    const draw = (op: Op): readonly number[] => {
      const known = drawn.get(op);
      if (known) return known;
      const role = isLeaf(op) ? 'input' : op.slots.length === 0 ? 'constant' : stale?.has(op) ? 'computed' : 'reused';
      const inputs = role === 'reused' && !isInline(op) ? [] : [...new Set(op.inputs.flatMap(draw))];
      const [name] = nameOf(op);
      const label = isLeaf(op) ? name : `${name} = ${formula(op)}`;
      drawn.set(
        op,
        isInline(op) ? inputs : [boxes.push({ label, detail: detailOf(op, role === 'computed'), role, inputs }) - 1],
      );
      return drawn.get(op) as readonly number[];
    };
    const inputs = draw(root);
    const label = `${slot ? `${nameOf(slot)[0]} ←` : `${valueName} =`} ${nameOf(root)[0]}`;
    boxes.push({ label, detail: detailOf(root, false), role: 'result', inputs });
    if (!slot) continue;
    for (const op of drawn.keys()) if (op.slots.includes(slot)) drawn.delete(op);
    drawn.set(slot, [boxes.length - 1]);
  }
  return boxes;
}

/** The program that a plan runs on these values: a graph for each step, with sizes, costs, and what is hoisted or reused. */
export function plotDataflow(plan: Plan, values: Values, options: PlotOptions = {}): Plot {
  const { title, width } = readPlotOptions('plotDataflow', options, [], {
    title: 'Dataflow of one iteration',
    width: 900,
  });
  if (!(plan instanceof Plan))
    throw new PartwiseError(
      'value',
      `plotDataflow takes compile(problem) or model.plan, but got ${describeValue(plan)}.`,
    );
  if (typeof values !== 'object' || values === null)
    throw new PartwiseError(
      'value',
      `plotDataflow needs the values of a fit, since their sizes decide the program, but got ${describeValue(values)}. For a model they are await model.values(X).`,
    );
  const { leaves, roots } = plan.algorithm.problem;
  const bindings = bind({ leaves, roots, values, variables: new Map() });
  const { algorithm } = plan;
  const workIn = (body: readonly Statement[]): Work[] => workOf(body, planningSizes(bindings).sizeOf);
  const [actions, objective] = [algorithm.actions, totalOf(algorithm.terms)];
  const lowered = lowerWork(workIn(algorithm.iteration), bindings);
  const nameOf = namer(leaves.map(({ name }) => name));
  const panel = (heading: string, work: readonly Work[], valueName: string): Panel => ({
    heading,
    boxes: boxesOf(
      [...new Set(work)].flatMap((item) => lowered.get(item) ?? []),
      nameOf,
      valueName,
    ),
  });
  const panels = [
    ...actions.map((action, at) => {
      const what = isStep(action)
        ? `${shorten(text.name(action.variable.name), 32)}, by ${action.solver}`
        : 'multipliers';
      return panel(`${at + 1}. ${what}`, workIn(action.body), 'value');
    }),
    panel(`${actions.length + 1}. objective`, [objective], 'objective'),
  ].filter(({ boxes }) => boxes.length > 0);
  const sizes = shorten([...bindings.sizes].map(([name, size]) => `${name} = ${size}`).join(', '), 80);
  return new Plot('dataflow', async () =>
    diagramSvg(panels, title, `With ${sizes}. The signs · and / act cell by cell`, width),
  );
}
