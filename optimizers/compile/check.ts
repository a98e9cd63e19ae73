import { checkOptions } from '../../core/base/checks.js';
import { PartwiseError } from '../../core/base/errors.js';
import { openFormulas } from '../../core/compiler/derive/atoms.js';
import { requirementsIn } from '../../core/compiler/derive/domains.js';
import { findScaleFreedom } from '../../core/compiler/derive/scale-freedom.js';
import { factorsOf, transpose } from '../../core/compiler/language/algebra/index.js';
import { describeOperand } from '../../core/compiler/language/expression.js';
import { masksOf } from '../../core/compiler/language/missing.js';
import { descendants, isScalar, type Node } from '../../core/compiler/language/node.js';
import { foldViews } from '../../core/compiler/language/print/fold-views.js';
import { show } from '../../core/compiler/language/print/print.js';
import { Problem, type Term } from '../../core/compiler/language/problem.js';
import { type CompileOptions, compileOptionNames } from './options.js';

/** An atom that needs a nonnegative argument cannot take one that depends on a signed variable. */
function signFaults({ name, node }: Term): PartwiseError[] {
  return requirementsIn(node)
    .flatMap((requirement) => {
      const signed = requirement.node.nonnegative
        ? undefined
        : [...requirement.node.variables].find((variable) => !variable.nonnegative);
      if (!signed) return [];
      const seen = `The term ${name} needs ${show(requirement.node)} to be ${requirement.need}, but the variable ${show(signed)} may be negative`;
      return [new PartwiseError('domain', `${seen}. Declare it with nonnegative().`)];
    })
    .slice(0, 1);
}

/** A matrix product would read missing cells as zeros, unless a mask says that this is meant. */
function missingFaults({ name, node }: Term): PartwiseError[] {
  const isCovered = (factor: Node): boolean => {
    const { cores } = factorsOf([factor], factor.dims);
    return masksOf(factor).every((mask) => cores.includes(mask) || cores.some((core) => absorbs(core, mask)));
  };
  const absorbs = (core: Node, mask: Node): boolean => {
    const base = core.kind === 'power' ? core.args[0] : core;
    return mask.kind === 'transpose' ? base === transpose(mask.args[0].args[0]) : base === mask.args[0];
  };
  const chains = descendants([openFormulas(node)]).filter(
    (at) =>
      at.kind === 'distances' ||
      (at.kind === 'matmul' &&
        !isScalar(at) &&
        at.args.filter(({ kind }) => kind !== 'diag' && kind !== 'ones').length > 1),
  );
  const exposed = chains.flatMap((chain) =>
    chain.args.filter(
      (factor) =>
        masksOf(factor).length > 0 && (factor.kind === 'data' || factor.kind === 'transpose' || !isCovered(factor)),
    ),
  )[0];
  if (!exposed) return [];
  const rule = `The term ${name} multiplies ${show(exposed)} by a matrix, but a product cannot skip its missing cells`;
  return [new PartwiseError('domain', `${rule}. Fill them in first, or keep that data in the residual alone.`)];
}

/** Refuses what is no problem to solve. Nothing else can be checked then. */
export function checkRequest(problem: Problem, options: CompileOptions): void {
  if (!(problem instanceof Problem))
    throw new PartwiseError(
      'value',
      `compile takes a problem, but got ${describeOperand(problem)}. Wrap the terms in minimize(…).`,
    );
  checkOptions('compile', options, compileOptionNames);
  if (problem.variables.length === 0)
    throw new PartwiseError(
      'value',
      'The problem has no variable to solve for. Declare one with variable(name, dims), or use evaluate.',
    );
}

export const faultsOf = ({ terms }: Problem): PartwiseError[] =>
  terms.flatMap((term) => [...signFaults(term), ...missingFaults(term)]);

const listed = (names: readonly string[]): string =>
  names.length > 1 ? `${names.slice(0, -1).join(', ')} and ${names[names.length - 1]}` : names[0];

export function scaleWarnings(problem: Problem): string[] {
  const freedom = findScaleFreedom(problem);
  if (!freedom) return [];
  const [terms, growing, shrinking] = [freedom.terms, freedom.growing, freedom.shrinking].map((things) =>
    listed(
      foldViews(
        things.map(({ name }) => name),
        false,
      ).map(({ text }) => text),
    ),
  );
  const them = freedom.terms.length > 1 ? 'them' : 'it';
  const change = freedom.vanish ? `sends ${them} to zero` : `lowers ${them}`;
  const cause = `shrinking ${shrinking ?? 'nothing'} while growing ${growing} keeps the fit and ${change}`;
  const effect = 'so the result depends on the scale of the start and on the number of iterations';
  return [
    `The penalt${freedom.terms.length > 1 ? 'ies' : 'y'} ${terms} can be scaled away: ${cause}, ${effect}. Penalize ${growing} too, or fix the scale with unitNorm, simplex or box.`,
  ];
}
