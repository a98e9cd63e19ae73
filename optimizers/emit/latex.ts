import { aligned, latexRows } from '../../core/base/latex-lines.js';
import { foldViews } from '../../core/compiler/language/print/fold-views.js';
import { latex, latexText } from '../../core/compiler/language/print/notation.js';
import type { Algorithm } from '../compile/algorithm.js';
import { paragraphs, type Row } from './paragraphs.js';
import { warningsOf } from './text.js';

/** Signs in remarks that TeX's text fonts lack. */
export const signs: Record<string, string> = {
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
    .filter((segment) => segment !== '')
    .map((segment) =>
      /^[\x20-\x7e]+$/.test(segment) ? latexText(segment) : `{${signs[segment] ?? latex.name(segment)}}`,
    )
    .join('');

/** TeX breaks no line within a formula, so words go on in a further row after this many letters. */
const LINE_LENGTH = 105;

function rowAsLatex({ segments }: Row, indent: string): string {
  const lines: string[][] = [[]];
  let length = 0;
  for (const { formula, words = '' } of segments) {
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
export function explainAsLatex(algorithm: Algorithm, isComplete = false): string {
  const { rules, notes } = paragraphs(algorithm, latex);
  const typeset = rules.map((rows) =>
    rows.map((row) => rowAsLatex(row, row.kind === 'rule' ? '' : '\\qquad ')).join(' \\\\\n'),
  );
  const steps = foldViews(typeset, true).map(({ text: paragraph, views }) =>
    views > 1 ? `& \\text{for } v = 1, \\dots, ${views}: \\\\\n${paragraph}` : paragraph,
  );
  const closing = (isComplete ? [...notes, ...warningsOf(algorithm)] : []).map((words) =>
    rowAsLatex({ kind: 'remark', segments: [{ words }] }, ''),
  );
  const parts = [latexRows(algorithm.problem.toLatex()).join(' \\\\\n'), ...steps, closing.join(' \\\\\n')].filter(
    (part) => part !== '',
  );
  return aligned(parts.join(' \\\\[2ex]\n'));
}
