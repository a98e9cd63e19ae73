// The derived steps, typeset row by row so that they can wrap on a narrow screen.
import katex from 'katex';
import { latex } from '../../../core/compiler/language/print/notation.ts';
import { paragraphs } from '../../../optimizers/emit/paragraphs.ts';
import { byId, element, fill } from './dom.js';

const guarantees = { monotone: 'never raises the objective', guarded: 'guarded against a rise', none: 'no guarantee' };

const render = (formula, node) => katex.render(formula, node, { throwOnError: false, strict: false });

function typeset(formula, isDisplayed) {
  const node = element('span', { className: 'formula' });
  node.dataset.latex = `${isDisplayed ? '\\displaystyle ' : ''}${formula}`;
  render(node.dataset.latex, node);
  return node;
}

/** Takes the braces off each {…}^, which only the height of the exponent needs. */
function withBareBases(formula) {
  const [letters, open] = [[...formula], []];
  letters.forEach((letter, at) => {
    if (letters[at - 1] === '\\') return;
    if (letter === '{') open.push(at);
    if (letter !== '}') return;
    const from = open.pop();
    if (letters[at - 1] === ')' && letters[at + 1] === '^') letters[from] = letters[at] = ' ';
  });
  return letters.join('');
}

/** TeX breaks no line in braces or between brackets that grow, so a formula that is too long does without them. */
export function wrapRules() {
  for (const node of byId('rules').querySelectorAll('.formula')) {
    const { scrollWidth, clientWidth } = node.parentElement;
    if (scrollWidth <= clientWidth) continue;
    const plain = node.dataset.latex.replace(/\\left(?![a-z])/g, '\\bigl').replace(/\\right(?![a-z])/g, '\\bigr');
    render(withBareBases(plain).replaceAll(', ', ',\\allowbreak '), node);
  }
}

/** Formulas that follow each other are typeset as one, which spaces the signs between them. */
function joined(segments) {
  const result = [];
  for (const { formula, words } of segments) {
    if (formula && result.at(-1)?.formula) result.at(-1).formula += ` ${formula}`;
    else if (formula || words) result.push({ formula, words });
  }
  return result;
}

function stepOf(rows, { variable, solver, guarantee }) {
  const lines = rows.map(({ kind, segments }) =>
    element(
      'p',
      { className: kind },
      joined(segments).map(({ formula, words }) =>
        // The heading has the solver and the guarantee already.
        formula ? typeset(formula, kind === 'rule') : words?.replace(new RegExp(`^${solver}, [^:]*: `), ''),
      ),
    ),
  );
  const heading =
    variable &&
    element(
      'h3',
      { className: 'row' },
      typeset(latex.name(variable.name)),
      element('span', { className: 'badge' }, solver),
      element('span', { className: `badge ${guarantee}` }, guarantees[guarantee]),
    );
  return element('article', {}, heading, lines);
}

export function showRules({ problem, plan }) {
  const { rules, notes } = paragraphs(plan.algorithm, latex);
  const { actions } = plan.algorithm;
  const [objective, conditions] = problem.toLatex().split(' \\quad \\text{s.t.} \\quad ');
  fill(
    byId('rules'),
    element('p', { className: 'rule' }, typeset(objective, true)),
    conditions &&
      element(
        'p',
        { className: 'remark' },
        'subject to ',
        typeset(conditions.replaceAll(',\\; ', ',\\;\\allowbreak ')),
      ),
    rules.map((rows, at) => stepOf(rows, actions[at])),
    plan.warnings.map((warning) => element('p', { className: 'warning' }, warning)),
    notes.map((note) => element('p', { className: 'hint' }, note)),
  );
  wrapRules();
  // The first measure may be of a stand-in font.
  document.fonts.ready.then(wrapRules);
}
