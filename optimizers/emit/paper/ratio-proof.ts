// The derivation of a multiplicative rule, after Lee and Seung (2001) and Yang and Oja (2012).

import { degreeIn } from '../../../core/compiler/derive/monomials.js';
import type { Inequality, Powers } from '../../../core/compiler/derive/powers.js';
import { splitGradient } from '../../../core/compiler/derive/split.js';
import { addAll, multiply, scalarSummands } from '../../../core/compiler/language/algebra/index.js';
import { entryBounds, fixedCellsOf } from '../../../core/compiler/language/constraint.js';
import { depends, descendants, isZero, type Node } from '../../../core/compiler/language/node.js';
import { showExponent } from '../../../core/compiler/language/print/notation.js';
import type { RatioArgument } from '../../solvers/argument.js';
import { isDeclaredConcave, powersOfMonomial, recipeMonomials } from '../../solvers/multiplicative/exponent.js';
import { hasSplitConstant, isProvedRatio, isSymmetricSplit, varyingPart } from './auxiliary.js';
import type { BlockText } from './block-text.js';
import { linesOf } from './setting.js';
import { rulesIn } from './step-lines.js';

const raw = String.raw;

/** Each with its tag. */
const inequalities: Record<Inequality, readonly [string, string]> = {
  jensen: [
    'J',
    raw`Jensen's inequality $#\psi(\sum_{#l} #z_{#l}) \le \sum_{#l} #w_{#l} #\psi(#z_{#l} / #w_{#l})$ for a convex $#\psi$, where
    $#w_{#l}$ is the share of $#z_{#l}$ in the sum before the step`,
  ],
  tangent: ['T', 'the tangent before the step, which lies above a concave function'],
  means: [
    'M',
    raw`the inequality of the means $\prod_{#l} #t_{#l} \le \sum_{#l} #w_{#l} #t_{#l}^{1/#w_{#l}}$, for positive $#t_{#l}$ and
    weights $#w_{#l}$ that sum to $1$`,
  ],
  logarithm: ['L', raw`$\prod_{#l} #t_{#l} \ge 1 + \sum_{#l} \log #t_{#l}$, or the logarithm of a product as a sum`],
};

/** ⟨weights, φₐ(R)⟩ for each side of a gradient. */
function powerBound(
  { page }: BlockText,
  [positive, negative]: (string | false)[],
  { highest, lowest }: Powers,
): string {
  const side = (sign: string, weights: string | false, power: number): string =>
    weights && Number.isFinite(power)
      ? page.tex` ${sign} \langle ${weights}, \varphi_{${showExponent(power)}}(#R)\rangle`
      : '';
  return side('+', positive, highest) + side('-', negative, lowest);
}

/** One inequality for each monomial that `isListed`. The linear ones of a term are split by sign together, as in the rule. */
function termBounds(block: BlockText, { smooth, split }: RatioArgument, isListed: (degree: number) => boolean): string {
  const {
    page,
    anchor,
    step: { variable },
  } = block;
  const used = new Set<Inequality>();
  const groups = smooth
    .flatMap(({ node }) => scalarSummands(node))
    .flatMap((summand) => {
      const monomials = recipeMonomials(summand, variable).filter((monomial) => isListed(degreeIn(monomial, variable)));
      const linear = monomials.filter((monomial) => degreeIn(monomial, variable) === 1);
      return [
        ...monomials.filter((monomial) => !linear.includes(monomial)).map((monomial) => [monomial]),
        ...(linear.length > 0 ? [linear] : []),
      ];
    });
  const rows = groups.map((group) => {
    const own = new Set<Inequality>(isDeclaredConcave(group[0], variable) ? ['tangent'] : []);
    const isLinear = degreeIn(group[0], variable) === 1;
    const powers = isLinear ? { highest: 1, lowest: 1 } : (powersOfMonomial(group[0], variable, own) as Powers);
    const term = page.formula(anchor.frozenIn(addAll(group)));
    const { positive, negative } = splitGradient(group, variable);
    const sides = [positive, negative].map(
      (side) => !isZero(side) && page.formula(multiply(anchor.point, anchor.at(side))),
    );
    for (const inequality of own) used.add(inequality);
    const tags =
      own.size > 0 ? ` \\quad \\text{(${[...own].map((inequality) => inequalities[inequality][0]).join(', ')})}` : '';
    return `${term} ${own.size > 0 ? '\\le' : '='} \\mathrm{const}${powerBound(block, sides, powers)}${tags}`;
  });
  if (rows.length === 0) return '';
  const mixed =
    hasSplitConstant(split.positive, split.negative) &&
    ' Constants of mixed signs are split into two nonnegative parts first; a split that is larger on both sides only raises the bound.';
  const legend = [...used].map(
    (inequality) => `(${inequalities[inequality][0]}) is ${page.lettered(inequalities[inequality][1])}`,
  );
  return page.tex`${page.display(rows)}Each constant is the value of its left side at $${block.old}$, where the two sides are therefore equal.
    ${legend.length > 0 && page.tex`${legend.join('; ')}. The bounds are taken from the outside in.${mixed} `}`;
}

/** The separable bound with the highest power for ∇⁺ and the lowest for ∇⁻, and its minimizer. */
function byPowers(block: BlockText, argument: RatioArgument, powers: Powers): string {
  const { page, old, V, G, s, step } = block;
  const { tex } = page;
  const bounds = termBounds(block, argument, () => true);
  const sides = [argument.split.positive, argument.split.negative].map(
    (side, at) => !isZero(side) && tex`${old} \odot ${at ? tex`#N` : tex`#P`}`,
  );
  const [a, b] = [powers.highest, powers.lowest].map(showExponent);
  const isLinear = powers.highest === powers.lowest;
  const isFull = !isLinear && Math.abs((argument.exponent ?? 0) * (powers.highest - powers.lowest) - 1) < 1e-9;
  const isScaled = !descendants(rulesIn(step.body).map(({ shown }) => shown)).some(({ kind }) => kind === 'call');
  return tex`Multiplied out, $${s}$ is a constant plus the left sides of${bounds}Since $\varphi_{#c}(#t)$ does not fall as $#c$ grows,
    the powers on the side of $#P$ can be raised to $#a = ${a}$, and those on the side of $#N$ lowered to $#b = ${b}$. The sum is the auxiliary
    function${page.display(tex`${G} = #f(${old})${powerBound(block, sides, powers)}`)}It is a sum over the entries. In an entry $#t$ of
    $#R$, with the entries $#p$ of $#P$ and $#q$ of $#N$, its derivative has the sign of $#p #t^{#a - #b} - #q$. ${
      isLinear
        ? tex`So it falls from $#t = 1$ to $#t = (#q / #p)^{#\eta}$ for every $#\eta > 0$`
        : tex`So it is least at $#t = (#q / #p)^{1/(#a - #b)}$, and falls all the way from $#t = 1$ to there`
    }. The rule takes the exponent $#\eta = ${showExponent(argument.exponent ?? 1)}$${isFull && ', which gives that minimizer'}. ${
      argument.sums &&
      tex`To keep the sum of ${linesOf(argument.sums)}, subtract $\langle #\nu, ${V} - ${old}\rangle$, which is zero on the feasible set. As
      $#b \le 1 \le #a$, the same bound holds for it with $#P + #\nu^{-}$ and $#N + #\nu^{+}$ in place of $#P$ and $#N$, and $#\nu$ is
      chosen to make the result feasible. ${isScaled && tex`Here $#a = 1$ and $#P$ is constant along each sum, so $#\nu$ only rescales it. `}`
    }`;
}

/** A convex quadratic allows the full step, although its Hessian has negative entries. */
function byConvexity(block: BlockText, argument: RatioArgument): string {
  const { page, old, V, G, s, anchor } = block;
  const { tex } = page;
  const others = termBounds(block, argument, (degree) => degree > 2);
  const isSharp = isSymmetricSplit(argument, anchor.variable);
  const diagonal = tex`\langle #\Delta, #K \odot #\Delta\rangle`;
  const kept = isSharp && block.onChange(addAll(varyingPart(argument.split.negative, anchor.variable)));
  const curvature = kept ? tex`\tfrac12 ${diagonal} - \tfrac12 \langle #\Delta, ${kept}\rangle` : diagonal;
  const auxiliary = page.display(tex`${G} = #f(${old}) + \langle #P - #N, #\Delta\rangle + ${curvature}`);
  const lemma = page.display(
    tex`\sum_{#i} (#A #v)_{#i} #x_{#i}^2 / #v_{#i} - #x^\top #A #x
    = \tfrac12 \sum_{#i, #j} #A_{#i #j} #v_{#i} #v_{#j} (#x_{#i} / #v_{#i} - #x_{#j} / #v_{#j})^2 \ge 0`,
    '',
  );
  return [
    tex`Let $#\Delta = ${V} - ${old}$ and $#K = #P \oslash ${old}$, and write $#x$ and $#v$ for the entries of $#\Delta$ and $${old}$ as columns.`,
    others &&
      tex`The terms of $${s}$ that are not quadratic add only to $#P$, with powers of at most $2$:${others}As $\varphi_{#c} \le \varphi_2$
      for $#c \le 2$, each lies under its tangent plus its own share of $\tfrac12 ${diagonal}$.`,
    tex`The Hessian of the quadratic terms is $#A - #B$, where $#A$ and $#B$ are symmetric with nonnegative entries, and $#A #v$ is at most
      their share of $#P$. The identity${lemma}shows that $#x^\top #A #x$ is at most their share of $${diagonal}$. So is $-#x^\top #B #x$:
      as $#B$ comes from convex terms, $-#x^\top #B #x \le \lvert #x\rvert^\top #B \lvert #x\rvert \le \lvert #x\rvert^\top #A \lvert #x\rvert$.
      The expansion of $${s}$ about $${old}$, with ${isSharp ? 'the first of these bounds' : 'both bounds'}, gives the auxiliary
      function${auxiliary}${isSharp && tex`Its last term is $-\tfrac12 #x^\top #B #x$. `}The rule takes the exponent
      $#\eta = ${showExponent(argument.exponent ?? 1)}$, so each entry of $#\Delta$ lies between $0$ and that of $(#N - #P) \oslash #K$, and
      $\langle #P - #N, #\Delta\rangle \le -${diagonal}$.`,
    argument.sums &&
      tex`The multiplier $#\nu$ that keeps the sum of ${linesOf(argument.sums)} adds $#\nu^{-}$ to $#P$ and $#\nu^{+}$ to $#N$ in the rule,
      which moves the entries by other amounts. The inequality stays true, since $\langle #\nu, #\Delta\rangle = 0$.`,
    tex`${isSharp ? 'With the second bound, it' : 'It'} follows that the step does not raise $\mathcal{G}$. `,
  ]
    .filter((sentence) => sentence)
    .join(' ');
}

/** From the gradient on. The result ends with the rule. */
export function ratioProof(block: BlockText, argument: RatioArgument): string[] {
  const { page, anchor, step, old, V, s } = block;
  const { tex } = page;
  const { split, proof } = argument;
  const side = (letter: string, node: Node): string => tex`${letter} = ${anchor.at(node)}`;
  const gradient = tex`The gradient splits into nonnegative parts, $\nabla ${s}(${old}) = #P - #N$, with${page.display([side(tex`#P`, split.positive), side(tex`#N`, split.negative)])}${block.kkt()}`;
  if (!proof || !isProvedRatio(argument)) {
    const why = step.relaxes
      ? 'It takes the multiplier of the orthogonality constraint from the KKT conditions, as Yang and Oja (2012) do, and meets that constraint at best in the limit'
      : proof
        ? tex`A bound by powers is known for exponents up to $${showExponent(proof.exponent)}$, which this rule does not keep to`
        : 'No bound by powers is known for this rule';
    const isGuarded = argument.exponent === undefined && !step.relaxes;
    return [
      gradient,
      tex`The rule is${block.rules()}${why}. ${isGuarded ? tex`Instead the exponent is halved until a test shows that $#f$ has not risen.` : '\\emph{Nothing is proved for this step.}'}`,
    ];
  }
  const isSeparable = !proof.isQuadratic || !depends(split.negative, step.variable);
  const argued = isSeparable
    ? byPowers(block, argument, proof.isQuadratic ? { highest: 2, lowest: 1 } : proof.powers)
    : byConvexity(block, argument);
  const powers = tex`Let $#R = ${V} \oslash ${old}$, and in each entry let $\varphi_{#c}(#t) = (#t^{#c} - 1) / #c$ and $\varphi_0(#t) = \log #t$. `;
  const [low, high] = entryBounds(step.variable.constraints);
  const limits =
    (low > 0 || high < Infinity || fixedCellsOf(step.variable).length > 0) &&
    'An entry that is clipped to its bounds or kept fixed moves less far in the same direction, which keeps this true. ';
  return [
    gradient,
    tex`${argued.includes('varphi') && powers}${argued}${limits}The step is${block.rules()}${block.conclusion}`,
  ];
}
