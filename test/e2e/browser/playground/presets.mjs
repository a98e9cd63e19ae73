import assert from 'node:assert/strict';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as partwise from 'partwise';
import { presets } from '../../../../docs/playground/model/presets.js';
import { derive } from '../../../../docs/playground/model/problem.js';
import { stateOfPreset } from '../../../../docs/playground/model/state.js';
import { run } from '../../package/tarball.mjs';
import { root } from '../support.mjs';
import { copied, download, fitToEnd, resultOf } from './page.mjs';

export function presetsAreTheModels() {
  const models = Object.entries(partwise).filter(([name]) => name in presets);
  assert.ok(models.length > 0);
  for (const [name, create] of models) {
    const model = create(name === 'robustPca' ? {} : { rank: 2 });
    assert.equal(derive(stateOfPreset(name), { nonnegative: true }).problem.toLatex(), model.problem.toLatex());
  }
  return `${models.length} models`;
}

/** Whatever sticks out of its box, or makes the page scroll sideways. */
const overflowing = () =>
  [...document.querySelectorAll('html, section, .rule, .remark')]
    .filter((box) => box.scrollWidth > box.clientWidth + 1)
    .map((box) => box.textContent.trim().slice(0, 60));

/** Fits each preset briefly on the page, then runs the programs that the page wrote, and compares their objectives. */
export async function presetsAgreeWithNode(page, folder) {
  const names = await page.$$eval('#preset option:enabled', (options) => options.map(({ value }) => value));
  const objectives = [];
  for (const name of names) {
    await page.selectOption('#preset', name);
    await page.fill('#maxIterations', '2');
    assert.match(await fitToEnd(page), / 2 iterations/, name);
    objectives.push(await resultOf(page, 'Objective'));
    await page.waitForSelector('#parts svg');
    assert.deepEqual(await page.locator('.katex-error, figure .hint').allTextContents(), [], name);
    assert.deepEqual(await page.evaluate(overflowing), [], name);
    const samples = await download(page, '#download');
    writeFileSync(join(folder, samples.name), samples.text);
    writeFileSync(join(folder, `${name}.mjs`), `${await page.textContent('#code')}export { fit };\n`);
  }
  assert.equal(await copied(page, '#copy-code'), await page.textContent('#code'));

  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(root, join(folder, 'node_modules/partwise'), 'junction');
  const program = names.map((name) => `console.error((await import('./${name}.mjs')).fit.objective);`).join('\n');
  const inNode = run(folder, process.execPath, '--input-type=module', '-e', program).stderr.trim().split('\n');
  // The page shows six digits, and a browser may round its products otherwise.
  for (const [at, name] of names.entries())
    assert.ok(
      Math.abs(inNode[at] / objectives[at] - 1) < 1e-4,
      `${name}: ${inNode[at]} in Node, ${objectives[at]} here`,
    );
  return `${names.length} presets`;
}
