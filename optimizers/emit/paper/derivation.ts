// The derivation of each step, and the theorem that they add up to.

import { requirementsIn } from '../../../core/compiler/derive/domains.js';
import { couplesCells } from '../../../core/compiler/language/constraint.js';
import { descendants, isDynamicGraph } from '../../../core/compiler/language/node.js';
import { stepsOf } from '../../compile/algorithm.js';
import type { Choice } from '../../compile/solvers.js';
import { totalOf } from '../../solvers/step.js';
import { isProvedRatio } from './auxiliary.js';
import { BlockText } from './block-text.js';
import { listed, prose } from './layout.js';
import { coordinateProof, minimumProof, proximalProof, splittingProof } from './quadratic-proofs.js';
import { ratioProof } from './ratio-proof.js';
import { hasMultipliers } from './setting.js';
import { beyondLimits } from './step-lines.js';
import type { Typesetter } from './typesetter.js';

function paragraphsOf(page: Typesetter, step: Choice): string[] {
  const { argument } = step;
  if (argument.kind === 'idle') return ['No term depends on this variable, so it keeps its start.'];
  page.forgetWeights();
  const block = new BlockText(page, step, argument.kind === 'splitting' ? undefined : argument);
  const opening = block.opening();
  const rest = (): string[] => {
    switch (argument.kind) {
      case 'ratio':
        return ratioProof(block, argument);
      case 'coordinates':
        return coordinateProof(block, argument);
      case 'minimum':
        return minimumProof(block, argument);
      case 'proximal':
        return proximalProof(block, argument);
      case 'splitting':
        return splittingProof(block, argument);
    }
  };
  const [first, ...others] = rest();
  return [opening + first, ...others, beyondLimits(page, step) ?? []].flat();
}

const named = (page: Typesetter, steps: readonly Choice[]): string =>
  listed(steps.map(({ variable }) => page.inline(variable)));

/** What the derivations take for granted. Each assumption is made only if some step needs it. */
function assumptions(page: Typesetter, text: string): string {
  const { algorithm, tex } = page;
  const steps = stepsOf(algorithm);
  const nodes = descendants(
    algorithm.terms.map(({ node }) => node),
    (node) => (node.kind === 'atom' ? [...node.args, node.rules.body(node.args)] : node.args),
  );
  const needs = new Set(
    algorithm.problem.roots
      .flatMap(requirementsIn)
      .flatMap(({ node, need, weights }) =>
        node.variables.size > 0 ||
        (need === 'nonnegative' && node.nonnegative) ||
        descendants([node]).every(({ kind }) => kind !== 'data' && kind !== 'parameter')
          ? []
          : `${page.inline(node)} is ${need}${weights && weights.kind !== 'ones' ? ' wherever it counts' : ''}`,
      ),
  );
  const trusted = new Set(
    nodes.flatMap((node) =>
      node.kind === 'atom' && (node.rules.numeric || node.rules.majorizer || node.rules.prox)
        ? `\`\`${prose(node.rules.name)}''`
        : [],
    ),
  );
  const ratios = steps.filter(({ argument }) => argument.kind === 'ratio' && isProvedRatio(argument));
  const minimized = steps.filter(
    ({ argument }) =>
      argument.kind === 'coordinates' || (argument.kind === 'minimum' && argument.by === 'linear system'),
  );
  const projected = steps.filter(
    ({ variable, argument }) =>
      variable.constraints.some(couplesCells) &&
      (argument.kind === 'proximal' ||
        (argument.kind === 'minimum' && ['proximal map', 'local search'].includes(argument.by))),
  );
  const items = [
    tex`Arithmetic is exact. The data and the parameters are as the notation describes them${needs.size > 0 && `, and ${listed([...needs])}`}.`,
    tex`The start is feasible, and the objective is finite there${!totalOf(algorithm.terms).nonnegative && tex` and never $-\infty$`}.`,
    ratios.length > 0 &&
      tex`Before each multiplicative step, of ${named(page, ratios)}, the parts $#P$ and $#N$ of the gradient are finite and the rule's denominator is positive in every entry in which the variable is positive. An
      entry that is zero stays zero, and is left out of the bound.`,
    minimized.length > 0 &&
      tex`The quadratic problems that the steps of ${named(page, minimized)} solve have a minimum.`,
    text.includes('\\varepsilon') && tex`No value falls below a floor $\varepsilon$.`,
    projected.length > 0 &&
      tex`The projection for ${named(page, projected)} returns a feasible point, and a nearest one where the step is derived as a minimum.`,
    trusted.size > 0 &&
      `The gradient, proximal map, curvature or bound that is supplied with ${listed([...trusted])} is correct.`,
  ];
  return `\\begin{enumerate}\n${items.flatMap((item) => (item ? `\\item ${item}\n` : [])).join('')}\\end{enumerate}`;
}

function theorem(page: Typesetter): string {
  const { algorithm, tex } = page;
  const steps = stepsOf(algorithm);
  const proved = steps.filter(({ guarantee, limits }) => guarantee === 'monotone' || limits);
  const guarded = steps.filter((step) => !proved.includes(step));
  const { isAccelerated, hasPatternMoves } = algorithm.schedule;
  const limit = totalOf(algorithm.terms).nonnegative
    ? tex`As $\mathcal{F} \ge 0$, its values converge.`
    : tex`If $\mathcal{F}$ is bounded below on the feasible set, its values converge.`;
  return [
    '\\ifdefined\\theorem\\else\\newtheorem{theorem}{Theorem}\\fi',
    '\\begin{theorem}',
    tex`Under these assumptions every iterate is feasible, and no iteration raises $\mathcal{F}$. ${limit}`,
    '\\end{theorem}',
    tex`\noindent\emph{Proof.} A step changes one variable and keeps it feasible. It changes $\mathcal{F}$ by a nonnegative multiple of the change of its $#f$.
      ${proved.length > 0 && tex`For ${named(page, proved)}, the auxiliary function${steps.some(({ limits }) => limits) && ', or at large sizes a test,'} shows that $#f$ does not rise. `}${
        guarded.length > 0 && tex`For ${named(page, guarded)}, the test in the step enforces that $#f$ does not rise. `
      }So a pass over all blocks does not raise $\mathcal{F}$. ${
        isAccelerated &&
        tex`A pass with extrapolation${steps.some(({ trial }) => trial) && ' or trial steps'} has no bound of its own, but it is kept only if $\mathcal{F}$ has not risen, and is otherwise replaced by a plain pass. `
      }${
        hasPatternMoves && tex`Any further move is kept only if it lowers $\mathcal{F}$. `
      }A sequence that never rises and is bounded below converges. \hfill$\square$`,
    '',
    tex`\medskip\noindent It is not proved that the variables converge, nor that a limit meets the KKT conditions, let alone that it is a global minimum. ${
      steps.some(({ argument }) => argument.kind === 'ratio') &&
      'In particular, a multiplicative step cannot move an entry that is zero, whatever its gradient. '
    }The program
      measures the KKT residuals of its result instead.`,
  ].join('\n');
}

/** Why there is no theorem. */
function disclaimer(page: Typesetter): string {
  const { algorithm, tex } = page;
  const steps = stepsOf(algorithm);
  const raised = steps.filter(({ ascends }) => ascends);
  const causes = [
    hasMultipliers(algorithm) &&
      tex`The steps work on $\mathcal{L}$, whose multipliers move after each pass, and not on $\mathcal{F}$.`,
    raised.length > 0 &&
      tex`The objective is maximized over ${named(page, raised)}, so the algorithm seeks a saddle point.`,
    algorithm.problem.leaves.some(isDynamicGraph) &&
      'A graph is rebuilt in each iteration, which changes the objective.',
  ].filter((cause) => cause);
  const unproved = steps.filter(({ guarantee }) => guarantee === 'none');
  return tex`\emph{No convergence theorem is proved for this algorithm, and the objective may rise.} ${
    causes.length > 0 ? causes.join(' ') : `Nothing bounds or tests the step of ${named(page, unproved)}.`
  } What is shown above for a single step holds under these
    assumptions, while all else is fixed. The program measures the KKT residuals of its result.`;
}

/** The sections, under headings made by `heading`. */
export function derivation(page: Typesetter, heading: (title: string) => string): string {
  const { algorithm, tex } = page;
  const steps = stepsOf(algorithm);
  const blocks = steps.map(
    (step) => `${heading(`The update of ${page.inline(step.variable)}`)}\n${paragraphsOf(page, step).join('\n\n')}`,
  );
  const descends = steps.every(({ guarantee }) => guarantee !== 'none');
  return [
    tex`The variables are updated in turn. An \emph{auxiliary function} $\mathcal{G}$ of a block lies above the block's terms and touches them at the value before the
      step. A step that does not raise it does not raise those terms.`,
    ...blocks,
    `${heading('Convergence')}\nAssume the following.\n${assumptions(page, blocks.join(''))}\n${descends ? theorem(page) : disclaimer(page)}`,
    ...algorithm.warnings.map((warning) => `\\medskip\\noindent\\emph{Warning.} ${prose(warning)}`),
  ].join('\n\n');
}
