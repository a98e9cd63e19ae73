// The whole algorithm, for the packages algorithm and algpseudocode.

import { constantValue } from '../../../core/compiler/language/algebra/index.js';
import { isDynamicGraph, type Node } from '../../../core/compiler/language/node.js';
import { isStep, stepsOf } from '../../compile/algorithm.js';
import type { Choice } from '../../compile/solvers.js';
import { DAMPINGS, defersExtrapolation, MOMENTA } from '../../compile/sweep.js';
import { type Action, DAMPING, MOMENTUM, previousOf } from '../../solvers/step.js';
import { breakRows, LINE, listed, widthOf } from './layout.js';
import { meritOf } from './setting.js';
import { assigning, beyondLimits, choiceInTrial, type Line, linesOf, looped, withTrial } from './step-lines.js';
import type { Typesetter } from './typesetter.js';

/** In points: the indent of a block, the margin of the line numbers, a row, and what fits a page beside the caption. */
const [INDENT, MARGIN, ROW, PAGE] = [15, 20, 13.5, 470];

const TRIAL = '\\textit{trial}';

function extrapolation(page: Typesetter, { variable, extrapolated }: Choice): Line[] {
  if (!extrapolated) return [];
  const { tex } = page;
  return assigning(page, tex`(${variable}, ${previousOf(variable)})`, tex`(${extrapolated}, ${variable})`);
}

/** One update of every block. */
function pass(page: Typesetter): Line[] {
  const { actions, schedule } = page.algorithm;
  const update = (action: Choice | Action): Line[] =>
    isStep(action) ? withTrial(page, action, TRIAL) : linesOf(page, action.body);
  const last = actions[schedule.groups.reduce((sum, { size }) => sum + size, 0) - 1];
  const deferred = isStep(last) && defersExtrapolation(last) ? last : undefined;
  const follow = (action?: Choice | Action): Line[] =>
    schedule.isAccelerated && action && isStep(action) ? extrapolation(page, action) : [];
  const waiting = [...actions];
  return [
    ...follow(deferred),
    ...schedule.groups.flatMap(({ size, repeat }) => {
      const group = waiting.splice(0, size);
      const moving = (action: Choice | Action): Line[] => [
        ...update(action),
        ...(action === deferred ? [] : follow(action)),
      ];
      if (!schedule.isAccelerated && repeat > 1) return looped(`${repeat} times`, group.flatMap(update));
      return [...(repeat > 1 ? looped(`${repeat - 1} times`, group.flatMap(update)) : []), ...group.flatMap(moving)];
    }),
  ];
}

/** The lines before the loop, and those of an iteration that keeps an accelerated pass only if it descends. */
function safeguarded(page: Typesetter): { before: Line[]; iteration: Line[] } {
  const { algorithm, tex } = page;
  const hasTrials = stepsOf(algorithm).some(({ trial }) => trial);
  const [merit, xi] = [meritOf(algorithm), page.formula(MOMENTUM)];
  const [ceiling, theta] = [`${xi}_{\\max}`, hasTrials && page.formula(DAMPING)];
  const first = (slot: Node): number | undefined =>
    algorithm.setup.flatMap((own) => (own.kind === 'assign' && own.target === slot ? constantValue(own.value) : []))[0];
  const set = (...formulas: (string | false)[]): Line => ({
    words: formulas.flatMap((formula) => (formula ? `$${formula}$` : [])).join(', '),
  });
  const call = (momentum: string, isTried: boolean): Line => ({
    words: `\\Call{Pass}{$${momentum}$${hasTrials ? `, ${isTried}` : ''}}`,
  });
  const { growth, ceilingGrowth, shrinkage, least } = MOMENTA;
  return {
    before: [
      { block: 'Procedure', head: `{Pass}{$${xi}$${hasTrials ? `, ${TRIAL}` : ''}}`, body: pass(page) },
      set(
        tex`${xi} \gets ${first(MOMENTUM)}`,
        tex`${ceiling} \gets 1`,
        hasTrials && tex`${theta} \gets ${first(DAMPING)}`,
      ),
    ],
    iteration: [
      { words: tex`$${merit}^{\mathrm{old}} \gets ${merit}$, and save the variables` },
      call(xi, true),
      {
        block: 'If',
        head: tex`{$${merit} \le ${merit}^{\mathrm{old}}$}`,
        body: [
          set(
            tex`${xi} \gets \min(${ceiling}, ${growth} ${xi})`,
            tex`${ceiling} \gets \min(1, ${ceilingGrowth} ${ceiling})`,
            hasTrials && tex`${theta} \gets \max(${DAMPINGS.relief} ${theta}, ${DAMPINGS.least})`,
          ),
        ],
        otherwise: [
          set(
            tex`${ceiling} \gets ${xi}`,
            tex`${xi} \gets \max(${xi} / ${shrinkage}, ${least})`,
            hasTrials && tex`${theta} \gets \min(${DAMPINGS.growth} ${theta}, ${DAMPINGS.most})`,
          ),
          { words: 'restore the saved variables' },
          call('0', false),
        ],
      },
    ],
  };
}

/** Each line as the commands that set it, with the number of rows that each takes. */
function commands(line: Line, depth: number): [command: string, rows: number][] {
  const [indent, room] = ['  '.repeat(depth), LINE - MARGIN - depth * INDENT];
  if ('formula' in line)
    return breakRows(line.formula, room).map((row, later) => [
      `${indent}${later ? `\\Statex \\hspace{${1.5 * depth + 2}em}` : '\\State '}$${row}$`,
      1,
    ]);
  if ('words' in line) {
    const rows = Math.ceil(widthOf(line.words.replace(/ /g, 'i')) / room);
    const wrapped = `\\parbox[t]{\\dimexpr\\linewidth-${1.5 * depth}em}{\\raggedright\\hangindent=1em ${line.words}\\strut}`;
    return [[`${indent}\\State ${rows > 1 ? wrapped : line.words}`, rows]];
  }
  const within = (lines: readonly Line[] = []) => lines.flatMap((inner) => commands(inner, depth + 1));
  const own = (command: string): [string, number] => [`${indent}\\${command}`, 1];
  const otherwise = line.otherwise?.length ? [own('Else'), ...within(line.otherwise)] : [];
  return [own(line.block + line.head), ...within(line.body), ...otherwise, own(`End${line.block}`)];
}

/** A float cannot go on over a page, so a long algorithm is cut into several, which carry its state on. */
function floats(all: readonly [string, number][]): string {
  const total = ROW * all.reduce((sum, [, rows]) => sum + rows, 0);
  const share = Math.min(PAGE, total / Math.ceil(total / PAGE) + ROW);
  const parts: string[][] = [[]];
  let height = 0;
  for (const [command, rows] of all) {
    if (height > 0 && height + ROW * rows > share) {
      parts.push([]);
      height = 0;
    }
    parts[parts.length - 1].push(command);
    height += ROW * rows;
  }
  return parts
    .map((part, at) =>
      [
        '\\begin{algorithm}[htbp]',
        at > 0 ? '\\addtocounter{algorithm}{-1}\\caption{(continued)}' : '\\caption{Block coordinate descent}',
        '\\begin{algorithmic}[1]',
        ...(at > 0 ? ['\\algrestore{partwise}'] : []),
        ...part,
        ...(at < parts.length - 1 ? ['\\algstore{partwise}'] : []),
        '\\end{algorithmic}',
        '\\end{algorithm}',
      ].join('\n'),
    )
    .join('\n');
}

export function box(page: Typesetter): string {
  const { actions, schedule, problem } = page.algorithm;
  const { before, iteration } = schedule.isAccelerated ? safeguarded(page) : { before: [], iteration: pass(page) };
  const closing = actions
    .slice(schedule.groups.reduce((sum, { size }) => sum + size, 0))
    .flatMap(({ body }) => linesOf(page, body));
  const named = (nodes: readonly Node[]): string => listed(nodes.map((node) => `$${page.symbols.of(node)}$`));
  const given = problem.leaves.filter((leaf) => leaf.kind !== 'variable' && !isDynamicGraph(leaf));
  const input = `\\Require ${given.length > 0 ? `${named(given)}; ` : ''}a feasible start for ${named(problem.variables)}`;
  return floats([
    [input, Math.ceil(widthOf(input) / (LINE - 60))],
    ...before.flatMap((line) => commands(line, 0)),
    ['\\Repeat', 1],
    ...[...iteration, ...closing].flatMap((line) => commands(line, 1)),
    ['\\Until{the objective has stopped falling and the KKT residuals are small}', 1],
  ]);
}

/** What the program does beyond the lines of the box. */
export function notesOnBox(page: Typesetter): string {
  const { algorithm, tex } = page;
  const { schedule, actions, recovers } = algorithm;
  const notes = [
    schedule.isAccelerated && tex`The first two iterations take $${MOMENTUM} = 0$ and leave its schedule as it is.`,
    stepsOf(algorithm).some(({ trial }) => trial) && 'Trial steps begin in the second iteration.',
    stepsOf(algorithm).some(choiceInTrial) &&
      'Under weights they suit a large block whose weights are fairly even, or most updates of one whose rows have many known entries.',
    ...stepsOf(algorithm).map((step) => beyondLimits(page, step)),
    schedule.isAccelerated &&
      actions.some(({ isFarFromFeasible }) => isFarFromFeasible) &&
      'While an equality is far from met, no pass is accelerated.',
    schedule.hasPatternMoves &&
      `Late in a fit, the program also tries from time to time to repeat the relative change of each entry over the last iterations, and keeps the result only if the objective falls.`,
    recovers && 'If it stalls, the program goes on with other steps, which this text does not cover.',
    'Safeguards against underflow and division by zero are left out.',
  ];
  return notes.filter((note) => note).join('\n');
}
