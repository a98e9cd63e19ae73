// The derivations of coordinate descent, of exact steps, of proximal gradient steps, and of ADMM within a block.

import { gradient } from '../../../core/compiler/derive/gradient.js';
import { addAll, scale, subtract } from '../../../core/compiler/language/algebra/index.js';
import { couplesCells } from '../../../core/compiler/language/constraint.js';
import { isZero, type Node } from '../../../core/compiler/language/node.js';
import type {
  CoordinateArgument,
  HessianBound,
  MinimumArgument,
  ProximalArgument,
  ScaledForm,
  SplittingArgument,
  Surrogate,
} from '../../solvers/argument.js';
import { type Step, totalOf } from '../../solvers/step.js';
import type { BlockText } from './block-text.js';
import { listed } from './layout.js';
import { linesOf } from './setting.js';

const raw = String.raw;

const gradientOf = ({ hessian, linear, divisor = 1 }: ScaledForm): Node =>
  scale(
    divisor,
    subtract(
      addAll(
        hessian.map(({ monomial }) => monomial),
        linear.dims,
      ),
      linear,
    ),
  );

/** The gradient, from the solver's quadratic form if it has one, and the KKT conditions. */
function firstOrder(block: BlockText, { smooth }: Surrogate, form?: ScaledForm): string {
  const { page, anchor, s, V } = block;
  const derivative = anchor.frozenIn(form ? gradientOf(form) : gradient(totalOf(smooth), anchor.variable));
  const subject = form ? `The function $${s}$ is quadratic, and its gradient` : `The gradient of $${s}$`;
  return `${subject} is${page.display(page.tex`\nabla ${s}(${V}) = ${derivative}`)}${block.kkt()}`;
}

/** Why a bound on a part of the Hessian holds. */
const excesses: Record<HessianBound['by'], string> = {
  entries: `the first is diagonal and holds at least the sums of the magnitudes along the rows of the second, so that the difference is diagonally
    dominant (Gershgorin)`,
  rows: `the two share a semidefinite factor, and on the other side the first has the sums of the magnitudes along the rows of the second, as a
    diagonal (Gershgorin)`,
  proximal: 'it is diagonal and nonnegative; it turns the sign of any curvature that is negative',
  weights: 'it is a sum of squares in which each weight is replaced by the largest weight less itself',
};

function excess(block: BlockText, { by, exact, bound }: HessianBound, divisor: number, name: string): string {
  const { page } = block;
  const [larger, smaller] = [bound, addAll(exact, bound.dims)].map((node) => scale(divisor, node));
  const product = (node: Node): string => page.tex`\tfrac12 \langle #\Delta, ${block.onChange(node)}\rangle`;
  const formula = page.display(`${name} = ${product(larger)}${isZero(smaller) ? '' : ` - ${product(smaller)}`}`);
  return `${formula}This is not negative, since ${by === 'entries' || by === 'rows' ? 'of the two linear maps ' : ''}${page.lettered(excesses[by])}. `;
}

export function coordinateProof(block: BlockText, argument: CoordinateArgument): string[] {
  const { page, V, old, G, step } = block;
  const { tex } = page;
  const { form, bounds, lines, even = [] } = argument;
  const opening = firstOrder(block, argument, form);
  const names = [...bounds, ...even].map((_, at) => `\\mathcal{E}_{${at + 1}}`);
  const added = (own: readonly HessianBound[], from: number): string =>
    own
      .map((bound, at) => `${at > 0 ? 'Also add' : 'add'}${excess(block, bound, form.divisor ?? 1, names[from + at])}`)
      .join('');
  const change = names.length > 0 && tex`Let $#\Delta = ${V} - ${old}$. `;
  const raised = bounds.length > 0 && `To make the Hessian simpler, ${added(bounds, 0)}`;
  const auxiliary = page.display(`${G} = ${[block.followed, ...names.slice(0, bounds.length)].join(' + ')}`);
  const isSimplex = step.variable.constraints.find(couplesCells)?.traits.sumsToOne;
  const moves = lines
    ? isSimplex
      ? tex`Each move of the step keeps the sum of ${linesOf(lines)}. It takes the minimum of $\mathcal{G}$ over a part of the feasible set that holds the present
        point: a segment between two entries of one simplex, or a whole simplex, on which $\mathcal{G}$ is a sum over the entries. `
      : tex`Each move of the step changes one ${lines.slice(0, -1)}, in which $\mathcal{G}$ is a sum over the entries. Raising their curvatures to the largest gives a bound
        that touches at the present point and is linear on the sphere, and the move takes its minimum. `
    : tex`In one entry $#x$, with the others fixed, $\mathcal{G}$ is $\tfrac12 #c #x^2 - #b #x${block.hasNonsmooth && tex` + #\tau \lvert #x\rvert`}$ plus a constant, with
      $#c \ge 0$. It is least at $${block.hasNonsmooth ? tex`\operatorname{soft}(#b, #\tau)` : tex`#b`} / #c$${step.variable.constraints.length > 0 && ', clipped to the feasible interval'}. The step
      moves each entry there in turn, as in the HALS method of Cichocki and Phan (2009). `;
  const evened =
    even.length > 0 &&
    tex`A large block whose weights are fairly even lowers a still larger bound in the same way, which also touches at $${old}$. For that one, ${added(even, bounds.length)}`;
  const rule = `${even.length > 0 ? 'The step is the first of these rules, or with even weights the others:' : 'The step is'}${block.rules()}`;
  return [
    opening,
    tex`${change}${raised}The auxiliary function is${auxiliary}${moves}So no move raises $\mathcal{G}$. ${evened}${rule}${block.conclusion}`,
  ];
}

/** Why an exact step finds the minimum, or lowers the bound. */
const minima: Record<MinimumArgument['by'], string> = {
  'linear system': `It is a convex quadratic, so it is least where its gradient vanishes, and the step solves that linear system. A large one is reduced
    by Woodbury's identity where that is possible, and above an order of 2000 conjugate gradients lower the quadratic instead.`,
  'conjugate gradients': `It is a convex quadratic. Each step of conjugate gradients minimizes it along a line through the present point that keeps any
    fixed entries, so none raises it.`,
  'proximal map': `The Hessian is diagonal, so completing the square leaves a squared distance from the free minimum, beside any nonsmooth terms.
    By definition, the proximal map of those terms and the constraints minimizes that.`,
  'local search':
    'The Hessian is diagonal, so the best point is the projection of the free minimum. A local search may miss it.',
  'polar factor': raw`On the orthonormal matrices it is linear, $\mathrm{const} - \langle #B, \cdot\rangle$, with the argument $#B$ of the step. By von Neumann's
    trace inequality the polar factor of $#B$ minimizes it.`,
  eigenvectors: raw`On the matrices $#Q$ with orthonormal columns, which are the variable or its transpose, it is
    $\mathrm{const} + \tfrac12 \operatorname{tr}(#Q^\top #A #Q)$, with the argument $#A$ of the step. By Ky Fan's theorem the eigenvectors for the smallest
    eigenvalues minimize it.`,
  simplex: raw`On each simplex it is $\mathrm{const} + \sum_{#j} #c_{#j} #v_{#j}^{#p}$, with the costs and the power of the step. If the least cost has the sign of
    $#p - 1$, the sum is convex in the entries with costs of that sign, the others are best at zero, and the KKT conditions give the weights.
    If not, the sum is at least the least cost, which a vertex attains.`,
};

export function minimumProof(block: BlockText, argument: MinimumArgument): string[] {
  const { page, G, step, s, V } = block;
  const { tex } = page;
  const { by, form } = argument;
  const opening = firstOrder(block, argument, by === 'polar factor' || by === 'eigenvectors' ? undefined : form);
  const reason = page.lettered(minima[by]);
  if (by === 'local search') {
    const isGuarded = step.body.some(({ kind }) => kind === 'measure');
    return [
      opening,
      tex`${reason} The step is${block.rules()}${isGuarded ? tex`It is undone if a test shows that $#f$ has risen.` : '\\emph{Nothing is proved for this step.}'}`,
    ];
  }
  const auxiliary = page.display(`${G} = ${block.followed}`);
  const rule =
    by === 'conjugate gradients'
      ? tex`The step aims at $\nabla ${s}(${V}) = 0$ in the free entries. `
      : `The step is${block.rules()}`;
  return [opening, tex`The auxiliary function is${auxiliary}${reason} ${rule}${block.conclusion}`];
}

export function proximalProof(block: BlockText, argument: ProximalArgument): string[] {
  const { page, anchor, V, old, s, step, hasNonsmooth } = block;
  const { tex } = page;
  const { point, curvature, lipschitz, metric, steps } = argument;
  const opening = firstOrder(block, argument);
  const change = tex`${V} - ${point}`;
  const distance = metric
    ? tex`\langle ${change}, ${metric} \odot (${change})\rangle`
    : tex`\lVert ${change}\rVert_F^2`;
  const length = lipschitz
    ? tex`The norm of the Hessian is at most${page.display(tex`${curvature} = ${anchor.frozenIn(lipschitz)}`, ',')}so by Taylor's formula`
    : tex`No bound on the curvature is known. So $${curvature}$ is doubled until, at the result of the step,`;
  const bound = page.display(
    tex`${s}(${V}) \le ${s}(${point}) + \langle \nabla ${s}(${point}), ${change}\rangle + \tfrac12 ${curvature} ${distance}`,
  );
  const isConvex = step.variable.constraints.every(({ traits }) => traits.convex);
  const first =
    lipschitz &&
    isConvex &&
    tex`For $${point} = ${old}$ that is an auxiliary function up to a constant, so a step from there cannot raise $#f$. `;
  return [
    opening,
    tex`${length}${bound}${metric ? 'A step takes a feasible point that is meant to lower' : 'A proximal gradient step minimizes'} the right side${hasNonsmooth && tex` plus $#g(${V})$`}${!metric && ' over the feasible set'}${
      !isConvex && ', as nearly as its projection can'
    }. ${first}${steps > 1 && tex`The update makes up to ${steps} such steps with momentum, for which no descent is proved. `}A test
      after the update guards it: if ${block.isReweighted ? tex`$#f$, or for a quadratic its bound $${block.taken(V)}$,` : tex`$#f$`} has risen, ${steps > 1 && 'one step without momentum replaces it, and if that fails too, '}$${V}$ goes back
      to $${old}$. So the update does not raise $#f$.`,
  ];
}

export function splittingProof(
  block: BlockText,
  { terms, steps, rounds, isConvex }: SplittingArgument<Step>,
): string[] {
  const { page, anchor } = block;
  const { tex } = page;
  const lagrangian = page.display(
    tex`\mathcal{L}_{${block.V}} = ${page.formula(...terms.map(({ node }) => anchor.frozenIn(node)))}`,
  );
  return [
    block.kkt(),
    tex`The update is ADMM within the block (Huang, Sidiropoulos and Liavas, 2016), on the augmented Lagrangian${lagrangian}Each of at most ${rounds} rounds
      updates ${listed(steps.map(({ variable }) => page.inline(variable)))} in turn, and then adds the residual of each equality to its scaled multiplier.
      ${isConvex ? 'The block is convex, so with exact steps and fixed penalties ADMM would converge on it. But it is cut short, and need not descend.' : 'The block is not known to be convex, so ADMM need not converge on it.'}
      \emph{Nothing is proved for this step.}`,
  ];
}
