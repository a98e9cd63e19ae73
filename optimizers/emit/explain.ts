import { aligned, latexRows } from '../../core/base/latex-lines.js';
import { diag, rowSums } from '../../core/compiler/language/algebra/index.js';
import { descendants, isIdentity, isLeaf, type Node } from '../../core/compiler/language/node.js';
import { foldViews } from '../../core/compiler/language/print/fold-views.js';
import { latex, latexText, type Notation, text } from '../../core/compiler/language/print/notation.js';
import { type Printer, print } from '../../core/compiler/language/print/print.js';
import type { Choice } from '../compile/choose.js';
import { actionsOf, extrapolates, isStep, type Schedule } from '../compile/schedule.js';
import type { Action, Guarantee, Line } from '../solvers/step.js';

const promises: Record<Guarantee, string> = {
  monotone: 'never raises the objective',
  guarded: 'guarded against a rise of the objective',
  none: 'no guarantee',
};

/** The functions that steps print, and what each means. */
const glossary: Record<string, string> = {
  sweep:
    'sweep(V, G, B, S, t) moves each coordinate of each row v in turn to the minimum of ½ v (G + diag(s)) vᵀ − b vᵀ + t ‖v‖₁ within its bounds',
  floored: 'floored(z) is z, kept above its rounding error',
  shift: 'pick(i) is the matrix that picks consecutive entries from position i on',
  soft: 'soft(V, t) moves each cell towards zero by t',
  shrink: 'shrink(V, t) shortens each group by t',
  clip: 'clip keeps the ratio between 1/16 and 16',
  fix: 'fix puts the fixed cells back',
  project: 'project(V) is the nearest point that meets the constraints',
  pinv: '† is the pseudo-inverse; it is computed again only when its matrix has changed',
  sylvester: 'sylvester(A, B, C) solves A V + V B = C',
};

/** A step, and after it the bolder one that is tried in its place, if the iteration is safeguarded. */
const withAttempt = (action: Action & Partial<Choice>, schedule: Schedule): (Action & Partial<Choice>)[] =>
  action.attempt && extrapolates(schedule) ? [action, action.attempt] : [action];
const nodesOf = (line: Line): readonly Node[] => ('target' in line ? [line.target, line.value] : (line.nodes ?? []));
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
function chooseNames(schedule: Schedule, shown: readonly Node[]): Map<Node, string> {
  const taken = new Set(schedule.problem.leaves.map(({ name }) => text.name(name)));
  const names = new Map<Node, string>();
  const graphs = schedule.problem.leaves.filter((leaf) => leaf.kind === 'data' && leaf.traits.graph);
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
  readonly pieces: readonly { readonly formula?: string; readonly words?: string }[];
}

function rowsOf(action: Action & Partial<Choice>, printer: Printer, defined: Set<Node>): Row[] {
  const { notation } = printer;
  const formula = (node: Node): string => print(node, printer);
  const rows = action.lines.map((line): Row => {
    if ('target' in line)
      return {
        kind: 'rule',
        pieces: [{ formula: `${formula(line.target)} ${notation.latex ? '\\leftarrow' : '←'} ${formula(line.value)}` }],
      };
    const pieces = line.remark
      .split('{}')
      .flatMap((words, index) => [
        ...(index > 0 ? [{ formula: formula(line.nodes?.[index - 1] as Node) }] : []),
        ...(words === ' ← ' && notation.latex ? [{ formula: ' \\leftarrow ' }] : [{ words }]),
      ]);
    return { kind: line.remark.startsWith('{} ←') || line.remark.startsWith('{} solves') ? 'rule' : 'remark', pieces };
  });
  const named = descendants(action.lines.flatMap(nodesOf), shownBelow).filter(
    (node) => node.kind !== 'state' && printer.aliases?.has(node) && !defined.has(node),
  );
  for (const node of named) defined.add(node);
  const definitions = named.map(
    (node) => `${formula(node)} = ${node.kind === 'frozen' ? formula(node.args[0]) : print(node, { notation })}`,
  );
  for (const { text: definition } of foldViews(definitions, notation.latex))
    rows.push({ kind: 'remark', pieces: [{ words: 'where ' }, { formula: definition }] });
  if (action.guarantee)
    rows.push({
      kind: 'remark',
      pieces: [{ words: `${action.solver}, ${promises[action.guarantee]}: ${action.reason}` }],
    });
  if (action.why) rows.push({ kind: 'remark', pieces: [{ words: `chosen because ${action.why}` }] });
  return rows;
}

/** The paragraphs of an explanation: one for each step, then the notes. */
export function paragraphs(schedule: Schedule, notation: Notation): { rules: Row[][]; notes: string[] } {
  const actions = actionsOf(schedule).map((action) => withAttempt(action, schedule));
  const shown = descendants(
    actions.flat().flatMap(({ lines }) => lines.flatMap(nodesOf)),
    shownBelow,
  );
  const printer = { notation, aliases: chooseNames(schedule, shown) };
  const defined = new Set<Node>();
  const used = new Set(
    shown.map((node) =>
      node.kind === 'atom'
        ? node.rules.name
        : node.kind === 'call'
          ? node.routine.name
          : isIdentity(node) || node.dims.includes('1')
            ? 'I'
            : node.kind,
    ),
  );
  const notes = [
    ...schedule.groups
      .filter(({ repeat }) => repeat > 1)
      .map(
        ({ repeat, steps }) =>
          `The steps of ${steps
            .filter(isStep)
            .map(({ variable }) => variable.name)
            .join(', ')} run ${repeat} times in each iteration.`,
      ),
    ...(extrapolates(schedule)
      ? ['Each block is extrapolated along its last change. An iteration that raises the objective is redone without.']
      : []),
    ...Object.keys(glossary)
      .filter((name) => used.has(name))
      .map((name) => `${glossary[name]}.`),
  ];
  return { rules: actions.map((forms) => forms.flatMap((action) => rowsOf(action, printer, defined))), notes };
}

const warningsOf = ({ warnings }: Schedule): string[] => warnings.map((warning) => `Warning: ${warning}`);

export function explainAsText(schedule: Schedule, footer: readonly string[]): string {
  const { rules, notes } = paragraphs(schedule, text);
  const line = ({ kind, pieces }: Row): string =>
    `${kind === 'rule' ? '' : '    '}${pieces.map(({ formula, words }) => formula ?? words).join('')}`;
  const closing = [...notes, ...footer, ...warningsOf(schedule)];
  return [
    String(schedule.problem),
    ...foldViews(
      rules.map((rows) => rows.map(line).join('\n')),
      false,
    ).map(({ text: paragraph, views }) => (views > 1 ? `For each view v = 1 … ${views}:\n${paragraph}` : paragraph)),
    closing.join('\n'),
  ]
    .filter((part) => part !== '')
    .join('\n\n');
}

/** Signs in remarks that TeX's text fonts lack. */
const signs: Record<string, string> = {
  '−': '-',
  ᵀ: '^\\top',
  '⊙': '\\odot',
  '²': '^2',
  '³': '^3',
  '₁': '_1',
  '½': '\\tfrac12',
  '‖': '\\|',
  '†': '\\dagger',
  '⊗': '\\otimes',
  '∞': '\\infty',
};

const wordsAsLatex = (words: string): string =>
  words
    .split(/([^\x20-\x7e])/u)
    .filter((piece) => piece !== '')
    .map((piece) => (/^[\x20-\x7e]+$/.test(piece) ? latexText(piece) : `{${signs[piece] ?? latex.name(piece)}}`))
    .join('');

/** TeX breaks no line within a formula, so words go on in a further row after this many letters. */
const LINE_LENGTH = 105;

function rowAsLatex({ pieces }: Row, indent: string): string {
  const lines: string[][] = [[]];
  let length = 0;
  for (const { formula, words = '' } of pieces) {
    let run = '';
    for (const word of words.match(/\s*\S+\s*|\s+/g) ?? []) {
      if (length > 0 && length + word.length > LINE_LENGTH) {
        lines[lines.length - 1].push(wordsAsLatex(run));
        lines.push(['\\quad']);
        [run, length] = ['', 0];
      }
      [run, length] = [run + word, length + word.length];
    }
    lines[lines.length - 1].push(formula ?? wordsAsLatex(run));
    length += formula?.replace(/\\[a-z]+|[{}^_]/gi, '').length ?? 0;
  }
  return lines.map((line) => `& ${indent}${line.join(' ')}`).join(' \\\\\n');
}

/** The problem and its steps. With `isComplete`, also the notes and the warnings that close the text. */
export function explainAsLatex(schedule: Schedule, isComplete = false): string {
  const { rules, notes } = paragraphs(schedule, latex);
  const typeset = rules.map((rows) =>
    rows.map((row) => rowAsLatex(row, row.kind === 'rule' ? '' : '\\qquad ')).join(' \\\\\n'),
  );
  const steps = foldViews(typeset, true).map(({ text: paragraph, views }) =>
    views > 1 ? `& \\text{for } v = 1, \\dots, ${views}: \\\\\n${paragraph}` : paragraph,
  );
  const closing = (isComplete ? [...notes, ...warningsOf(schedule)] : []).map((words) =>
    rowAsLatex({ kind: 'remark', pieces: [{ words }] }, ''),
  );
  const parts = [latexRows(schedule.problem.toLatex()).join(' \\\\\n'), ...steps, closing.join(' \\\\\n')].filter(
    (part) => part !== '',
  );
  return aligned(parts.join(' \\\\[2ex]\n'));
}
