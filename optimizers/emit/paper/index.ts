// An algorithm and its derivation as LaTeX for a paper.

import type { Algorithm } from '../../compile/algorithm.js';
import { box, notesOnBox } from './box.js';
import { derivation } from './derivation.js';
import { portable } from './layout.js';
import { notation, statement } from './setting.js';
import { withoutBraces } from './symbols.js';
import { Typesetter } from './typesetter.js';

const [MATHEMATICS, PSEUDOCODE] = ['amsmath, amssymb', 'algorithm, algpseudocode'];

/** Paragraphs full of formulas need looser lines than TeX allows by default, and long displays may go on over a page. */
const loosely = (...parts: string[]): string =>
  `\\begingroup\\emergencystretch=12em\\allowdisplaybreaks\n${parts.join('\n\n')}\n\\par\\endgroup`;

const subsection = (title: string): string => `\\subsection*{${title}}`;

const forms = {
  algorithm(page: Typesetter): string {
    const [lines, notes, problem] = [box(page), notesOnBox(page), statement(page)];
    const signs = notation(page, lines + problem);
    return `% Needs \\usepackage{${MATHEMATICS}, ${PSEUDOCODE}}\n${lines}\n\n${loosely(`${problem}\n${notes}`, `\\paragraph{Notation.}\\mbox{}\n${signs}`)}`;
  },
  derivation(page: Typesetter): string {
    const [problem, proofs] = [statement(page), derivation(page, subsection)];
    const signs = notation(page, problem + proofs);
    return `% Needs \\usepackage{${MATHEMATICS}}\n${loosely(`${subsection('Problem and notation')}\n${problem}\n${signs}`, proofs)}`;
  },
  document(page: Typesetter): string {
    const [problem, lines, notes, proofs] = [
      statement(page),
      box(page),
      notesOnBox(page),
      derivation(page, subsection),
    ];
    return [
      '\\documentclass{article}',
      `\\usepackage{${MATHEMATICS}, ${PSEUDOCODE}}`,
      '\\title{An algorithm and its derivation}\\author{}\\date{}',
      '\\begin{document}\n\\maketitle',
      loosely(
        `\\section{Problem and notation}\n${problem}\n${notation(page, problem + lines + proofs)}`,
        `\\section{Algorithm}\nAlgorithm~1 lists the steps.\n${notes}\n${lines}`,
        `\\section{Derivation}\n${proofs}`,
      ),
      '\\end{document}',
    ].join('\n');
  },
};

export const writePaper = (algorithm: Algorithm, form: keyof typeof forms): string =>
  `${portable(withoutBraces(forms[form](new Typesetter(algorithm)))).replace(/operatorname\{(max|min|log|exp)\}/g, '$1')}\n`;
