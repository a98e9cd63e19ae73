import type { SizeOf } from '../../core/compiler/algorithm/conditions.js';
import { foldViews } from '../../core/compiler/language/print/fold-views.js';
import { text } from '../../core/compiler/language/print/notation.js';
import type { Algorithm } from '../compile/algorithm.js';
import { paragraphs, type Row } from './paragraphs.js';

export const warningsOf = ({ warnings }: Algorithm): string[] => warnings.map((warning) => `Warning: ${warning}`);

export function explainAsText(algorithm: Algorithm, footer: readonly string[], sizeOf?: SizeOf): string {
  const { rules, notes } = paragraphs(algorithm, text, sizeOf);
  const line = ({ kind, segments }: Row): string =>
    `${kind === 'rule' ? '' : '    '}${segments.map(({ formula, words }) => formula ?? words).join('')}`;
  const closing = [...notes, ...footer, ...warningsOf(algorithm)];
  return [
    String(algorithm.problem),
    ...foldViews(
      rules.map((rows) => rows.map(line).join('\n')),
      false,
    ).map(({ text: paragraph, views }) => (views > 1 ? `For each view v = 1 … ${views}:\n${paragraph}` : paragraph)),
    closing.join('\n'),
  ]
    .filter((part) => part !== '')
    .join('\n\n');
}
