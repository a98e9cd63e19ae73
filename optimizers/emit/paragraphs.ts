import type { SizeOf } from '../../core/compiler/algorithm/conditions.js';
import { printedNamesOf } from '../../core/compiler/algorithm/routines/sweeps.js';
import type { Assignment, Remark, Statement } from '../../core/compiler/algorithm/statements.js';
import { statementsIn } from '../../core/compiler/algorithm/traversal.js';
import { diag, rowSums } from '../../core/compiler/language/algebra/index.js';
import { descendants, isIdentity, isLeaf, type Node } from '../../core/compiler/language/node.js';
import { foldViews } from '../../core/compiler/language/print/fold-views.js';
import { type Notation, text } from '../../core/compiler/language/print/notation.js';
import { type Printer, print } from '../../core/compiler/language/print/print.js';
import { type Algorithm, isStep } from '../compile/algorithm.js';
import type { Choice } from '../compile/solvers.js';
import type { Guarantee } from '../solvers/step.js';

const promises: Record<Guarantee, string> = {
  monotone: 'never raises the objective',
  guarded: 'guarded against a rise of the objective',
  none: 'no guarantee',
};

/** The functions that steps print, and what each means. */
const glossary: Record<string, string> = {
  sweep:
    'sweep(V, G, B, S, t) moves each coordinate of each row v in turn to the minimum of ½ v (G + diag(s)) vᵀ − b vᵀ + t ‖v‖₁ within its bounds',
  grams: 'grams(Ω, B) gives each row its own Gram matrix Bᵀ diag(ω) B, from its row ω of the weights',
  pairSweep:
    'pairSweep(V, G, B, S) moves mass between the largest coordinate of each row v and each other one in turn, to the minimum of ½ v (G + diag(s)) vᵀ − b vᵀ on the simplex',
  columnSweep:
    'columnSweep(V, G, B, S, r) moves each column of V in turn to the minimum, under its constraint, of (½ v (G + diag(s)) vᵀ − b vᵀ) / r summed over the rows v',
  floored: 'floored(z) is z, kept above its rounding error',
  shift: 'pick(i) is the matrix that picks consecutive entries from position i on',
  soft: 'soft(V, t) moves each cell towards zero by t',
  shrink: 'shrink(V, t) shortens each group by t',
  clip: 'clip keeps the ratio between 1/16 and 16',
  fix: 'fix puts the fixed cells back',
  project: 'project(V) is the nearest point that meets the constraints',
  pinv: '† is the pseudo-inverse; it is computed again only when its matrix has changed',
  sylvester: 'sylvester(A, B, C) solves A V + V B = C',
  woodbury: 'woodbury(d, X, A, C) solves (diag(d) + Xᵀ A X) V = Xᵀ C, by factorizations of the order of A',
};

/** The names under which the glossary may explain a node. */
function functionsIn(node: Node): readonly string[] {
  if (node.kind === 'atom') return [node.rules.name];
  if (node.kind === 'call') return printedNamesOf(node);
  return isIdentity(node) || node.dims.includes('1') ? [] : [node.kind];
}

/** The statements that an explanation shows: update rules and remarks. */
type Line = (Assignment & { readonly shown: Node }) | Remark;

const isLine = (statement: Statement): statement is Line =>
  statement.kind === 'remark' || (statement.kind === 'assign' && statement.shown !== undefined);

const nodesOf = (line: Line): readonly Node[] => (line.kind === 'assign' ? [line.target, line.shown] : line.nodes);

const shownBelow = (node: Node): readonly Node[] =>
  node.kind === 'atom' && node.rules.shown ? node.args.slice(0, node.rules.shown) : node.args;

/** The number in which all numbered leaves under a node end, which is that of its view. */
function viewOf(node: Node): string {
  const numbers = new Set(
    descendants([node])
      .filter(isLeaf)
      .flatMap(({ name }) => /\d+$/.exec(name) ?? []),
  );
  return numbers.size === 1 ? [...numbers][0] : '';
}

/** Gives weights, degree matrices and the solvers' own values names that clash with no other. */
function chooseNames(algorithm: Algorithm, shown: readonly Node[]): Map<Node, string> {
  const taken = new Set(algorithm.problem.leaves.map(({ name }) => text.name(name)));
  const names = new Map<Node, string>();
  const graphs = algorithm.problem.leaves.filter((leaf) => leaf.kind === 'data' && leaf.traits.graph);
  const claim = (node: Node, wanted: string, fallback?: string): void => {
    const numbered = Array.from({ length: taken.size + 1 }, (_, index) => `${wanted}${index + 2}`);
    const name = [wanted, ...(fallback ? [fallback] : []), ...numbered].find(
      (candidate) => !taken.has(candidate),
    ) as string;
    taken.add(name);
    names.set(node, name);
  };
  for (const graph of graphs) {
    const degrees = diag(rowSums(graph));
    if (shown.includes(degrees)) claim(degrees, graphs.length > 1 ? `D_${graph.name}` : 'D', `D_${graph.name}`);
  }
  const states = shown.filter((node) => node.kind === 'state');
  for (const node of shown) {
    if (node.kind === 'frozen') claim(node, `${node.name}${viewOf(node)}`);
    if (node.kind !== 'state') continue;
    const indexed = /^[\p{L}\d_]+$/u.test(node.owner) ? `${node.name}_${node.owner}` : undefined;
    claim(
      node,
      indexed && states.some((other) => other !== node && other.name === node.name) ? indexed : node.name,
      indexed,
    );
  }
  return names;
}

/** One line of an explanation, as formulas and words in turn. */
export interface Row {
  readonly kind: 'rule' | 'remark';
  readonly segments: readonly { readonly formula?: string; readonly words?: string }[];
}

function rowsOf(lines: readonly Line[], printer: Printer, defined: Set<Node>): Row[] {
  const { notation } = printer;
  const formula = (node: Node): string => print(node, printer);
  const rows = lines.map((line): Row => {
    if (line.kind === 'assign')
      return {
        kind: 'rule',
        segments: [
          { formula: `${formula(line.target)} ${notation.latex ? '\\leftarrow' : '←'} ${formula(line.shown)}` },
        ],
      };
    const segments = line.text
      .split('{}')
      .flatMap((words, index) => (index > 0 ? [{ formula: formula(line.nodes[index - 1]) }, { words }] : [{ words }]));
    return { kind: line.isRule ? 'rule' : 'remark', segments };
  });
  const named = descendants(lines.flatMap(nodesOf), shownBelow).filter(
    (node) => node.kind !== 'state' && printer.aliases?.has(node) && !defined.has(node),
  );
  for (const node of named) defined.add(node);
  const definitions = named.map(
    (node) => `${formula(node)} = ${node.kind === 'frozen' ? formula(node.args[0]) : print(node, { notation })}`,
  );
  for (const { text: definition } of foldViews(definitions, notation.latex))
    rows.push({ kind: 'remark', segments: [{ words: 'where ' }, { formula: definition }] });
  return rows;
}

function guaranteeRows({ solver, guarantee, reason, why }: Choice): Row[] {
  const sentences = [`${solver}, ${promises[guarantee]}: ${reason}`, ...(why ? [`chosen because ${why}`] : [])];
  return sentences.map((words) => ({ kind: 'remark', segments: [{ words }] }));
}

/** The paragraphs of an explanation: one for each step, then the notes. */
export function paragraphs(
  algorithm: Algorithm,
  notation: Notation,
  sizeOf?: SizeOf,
): { rules: Row[][]; notes: string[] } {
  const linesIn = (body: readonly Statement[] = []): Line[] => statementsIn(body, sizeOf).filter(isLine);
  const parts = algorithm.actions.map((action) => {
    const step = isStep(action) ? action : undefined;
    const lines = linesIn(action.body);
    return { step, lines, trial: linesIn(step?.trial).filter((line) => !lines.includes(line)) };
  });
  const shown = descendants(
    parts.flatMap(({ lines, trial }) => [...lines, ...trial].flatMap(nodesOf)),
    shownBelow,
  );
  const printer = { notation, aliases: chooseNames(algorithm, shown) };
  const defined = new Set<Node>();
  const used = new Set(shown.flatMap(functionsIn));
  const meanings = Object.entries(glossary).flatMap(([name, meaning]) => (used.has(name) ? `${meaning}.` : []));
  const rules = parts.map(({ step, lines, trial }) => [
    ...rowsOf(lines, printer, defined),
    ...(step ? guaranteeRows(step) : []),
    ...rowsOf(trial, printer, defined),
  ]);
  return { rules, notes: [...algorithm.notes, ...meanings] };
}
