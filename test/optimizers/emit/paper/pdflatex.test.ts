// `npm run test:latex` runs this. With KEEP set to a folder, the sources and the pages stay there.

import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { compile, tryCompile } from '../../../../index.js';
import * as models from '../../../../models/catalogue/index.js';
import { samples } from '../../../models/catalogue/sample-data.js';
import { generated } from '../../generated/family.js';
import { realize } from '../../generated/problem.js';
import { allNumbers } from '../../generated/selection.js';
import { awkwardNames, planNamed } from './awkward.js';

const catalogue = { ...models };

describe.runIf(process.env.PDFLATEX)('pdflatex sets without an error, and with nothing beyond the margins,', () => {
  let folder: string;
  beforeAll(() => {
    folder = process.env.KEEP ?? mkdtempSync(join(tmpdir(), 'partwise-latex-'));
    mkdirSync(folder, { recursive: true });
  });
  afterAll(() => process.env.KEEP || rmSync(folder, { recursive: true }));

  /** The lines of the log that report an error, a box or a float that is too large, or a sign that no font has. */
  function faultsOf(title, source) {
    const name = title.replace(/\W+/g, '-').slice(0, 80);
    writeFileSync(join(folder, `${name}.tex`), source);
    const flags = ['-interaction=nonstopmode', '-no-shell-escape', ...(process.env.KEEP ? [] : ['-draftmode'])];
    const { error, status } = spawnSync('pdflatex', [...flags, `${name}.tex`], { cwd: folder, timeout: 100_000 });
    if (error) throw new Error(`This test needs pdflatex, with the packages that .ci/run lists: ${error.message}`);
    const faults =
      readFileSync(join(folder, `${name}.log`), 'latin1').match(
        /^(!|Overfull|Missing character|.*Float too large).*\n.*/gm,
      ) ?? [];
    return status === 0 ? faults : [...faults, `exit status ${status}`];
  }

  /** Pieces in someone's own article, which loads what their first lines ask for and no more. */
  function pasted(pieces) {
    const needs = new Set(pieces.map((piece) => /^% Needs (.*)/.exec(piece)[1]));
    return [
      '\\documentclass{article}',
      ...needs,
      '\\begin{document}',
      pieces.join('\\clearpage\n'),
      '\\end{document}',
    ].join('\n');
  }
  const piecesOf = (plan) => ['algorithm', 'derivation'].map((as) => plan.toLatex({ as }));

  test('and would notice a long line, a tall float and an unknown command', () => {
    const article = (body) => pasted([`% Needs \\usepackage{algorithm}\n${body}`]);
    expect(faultsOf('wide', article(`\\[ ${'W '.repeat(40)}\\]`)).join()).toContain('Overfull');
    expect(faultsOf('tall', article('\\begin{algorithm}\\rule{1pt}{700pt}\\end{algorithm}')).join()).toContain(
      'too large',
    );
    expect(faultsOf('unknown', article('\\nosuchcommand')).join()).toContain('Undefined');
  });

  test.each(samples.map(({ name, options }, at) => [`${at} ${name} ${JSON.stringify(options)}`, name, options]))(
    '%s',
    (title, name, options) => {
      const model = catalogue[name](options);
      expect(faultsOf(title, model.plan.toLatex({ as: 'document' }))).toEqual([]);
      // The pieces are those of the model's own steps, and of the steps that 'auto' derives for its objective.
      expect(faultsOf(`${title} pieces`, pasted([model.plan, compile(model.problem)].flatMap(piecesOf)))).toEqual([]);
    },
  );

  test.each(['mvcf', 'coNmfcc', 'dmfMvc'])('%s with six views', (name) => {
    const { plan } = catalogue[name]({ ...samples.find((sample) => sample.name === name).options, views: 6 });
    expect(faultsOf(`${name} with six views`, plan.toLatex({ as: 'document' }))).toEqual([]);
  });

  test.each(awkwardNames.map((names, at) => [at, names]))('awkward names %i', (at, names) => {
    const plans = ['auto', 'multiplicative', 'gradient', 'admm'].map((solver) => planNamed(names, solver));
    expect(faultsOf(`names ${at}`, pasted(plans.flatMap(piecesOf)))).toEqual([]);
  });

  test('a derivation with the packages for mathematics alone, beside a theorem of the user', () => {
    const derivation = catalogue.nmf({ rank: 2 }).plan.toLatex({ as: 'derivation' });
    const source = pasted([derivation]).replace(
      '\\begin{document}',
      '\\usepackage{amsthm}\\newtheorem{theorem}{Satz}$&',
    );
    expect(faultsOf('own theorem', source)).toEqual([]);
  });

  test.each(allNumbers.filter((number) => number % 20 === 0))('the generated problems from #%i on', (first) => {
    const plans = allNumbers.slice(first, first + 20).flatMap((number) => {
      const { problem } = realize(generated(number).recipe);
      return [compile(problem), tryCompile(problem, { solver: 'multiplicative' }).right ?? []].flat();
    });
    expect(faultsOf(`generated ${first}`, pasted(plans.flatMap(piecesOf)))).toEqual([]);
  });
});
