// Each use starts on a page of its own, with the first example.
import assert from 'node:assert/strict';
import { copied, download, drop, fitToEnd, resultOf, rulesOf, tabTo, typeObjective } from './page.mjs';

/** Two parts, (1, 2, 0, 0) and (0, 0, 3, 1), so rank 2 leaves nothing over. */
const table =
  'salt,flour,oak,pine,kind\n1,2,0,0,food\n2,4,0,0,food\n3,6,0,0,food\n0,0,3,1,wood\n0,0,6,2,wood\n0,0,9,3,wood\n';

async function editing(page) {
  assert.match((await rulesOf(page))[0], /W \\odot \\frac\{X \{H\}\^\\top\}\{W H \{H\}\^\\top\}/);
  await typeObjective(page, 'sumSquares(X - W*H) + mu*l1(W)');
  await page.getByRole('button', { name: 'Declare mu as a parameter' }).click();
  assert.match((await rulesOf(page))[0], /\\frac\{.*\}\{.*\\mu/);
  assert.deepEqual(await page.locator('.badge.monotone').count(), 2);

  await typeObjective(page, 'sumSquares(X - W*H) + nuclear(W)');
  await page.getByRole('button', { name: 'Let the compiler choose' }).click();
  assert.doesNotMatch(await page.textContent('#rules article h3'), /multiplicative/);

  await typeObjective(page, 'sumSquares(X - W*S*H)');
  await page.getByRole('button', { name: 'Declare S as a variable' }).click();
  assert.match(await page.textContent('#code'), /variable\('S', \['k', 'k'\], nonnegative\(\)\)/);
  await page.getByRole('button', { name: 'Add a constraint to H' }).click();
  await page.getByRole('button', { name: 'rows sum to 1' }).click();
  assert.match(await page.textContent('#rules'), /simplex/);
}

async function errors(page) {
  const faults = [
    ['sumSquares(X - H*W)', 'sumSquares(X - H', '*', /inner dimensions .* with '/],
    ['sumSquares(X - W*H) + l3(W)', 'sumSquares(X - W*H) + ', 'l3', /Did you mean/],
    ['sumSquares(X - W*H', 'sumSquares(X - W*H', '', /formula ends/],
    ['sumSquares(X - W*H) + nuclear(H)', 'sumSquares(X - W*H) + ', 'nuclear(H)', /cannot update H/],
    ['l21(X - W*H, "<b>rows</b>")', '', 'l21', /<b>rows<\/b>/],
  ];
  for (const [text, before, marked, message] of faults) {
    await typeObjective(page, text);
    const place = await page.$eval('mark', (mark) => {
      const range = new Range();
      range.setStart(mark.parentNode, 0);
      range.setEndBefore(mark);
      return [String(range), mark.textContent];
    });
    assert.deepEqual(place, [before, marked]);
    assert.match(await page.textContent('#objective-error'), message);
    assert.equal(await page.getAttribute('#fit', 'aria-disabled'), 'true');
  }
  await typeObjective(page, 'kl(X, W*H)');
  assert.equal(await page.locator('mark, .error:not(:empty)').count(), 0);
}

async function files(page) {
  await drop(page, 'shop.csv', table);
  await page.waitForSelector('#facts:has-text("n = 6 samples and m = 4 features")');
  await page.fill('#k', '2');
  assert.match(await fitToEnd(page), /^Converged/);
  assert.ok((await resultOf(page, 'Objective')) < 1e-6);
  assert.equal(await resultOf(page, 'Accuracy'), 1);
  await page.waitForSelector('#parts svg:has-text("flour")');
  const { text } = await download(page, '#download-parts');
  const parts = text
    .trim()
    .split('\n')
    .slice(-2)
    .map((line) => line.split(',').map(Number));
  const shapes = parts.map((part) => part.map((cell) => (cell / Math.max(...part)).toFixed(2)).join(' '));
  assert.deepEqual(shapes.sort(), ['0.00 0.00 1.00 0.33', '0.50 1.00 0.00 0.00']);

  await drop(page, 'ragged.csv', 'a,b,c\n1,2,3\n4,5\n6,7,8\n');
  await page.waitForSelector('#data-error:has-text("ragged.csv")');
  assert.match(await page.textContent('#facts'), /n = 6 samples/);

  await page.reload();
  assert.match(await page.textContent('#data-error'), /Drop shop.csv/);
  await drop(page, 'shop.csv', table);
  await page.waitForSelector('#facts:has-text("n = 6 samples")');
  assert.equal(await page.inputValue('#k'), '2');
}

async function stopping(page) {
  await page.fill('#maxIterations', '100000000');
  await page.fill('#tolerance', '0');
  await page.click('#fit');
  await page.waitForSelector('#status:has-text("of 100000000")');
  for (const figure of ['#curve', '#parts']) {
    const drawn = await page.innerHTML(figure);
    await page.waitForFunction(([id, old]) => document.querySelector(id).innerHTML !== old, [figure, drawn]);
  }
  assert.equal(page.workers().length, 1);
  await page.getByRole('button', { name: 'Stop' }).click();
  await page.waitForSelector('#status:has-text("Stopped after")');
  await page.waitForSelector('#parts svg');

  await page.fill('#maxIterations', '3');
  assert.ok(await page.isVisible('#outdated'));
  assert.match(await fitToEnd(page), /limit of 3 iterations/);
  await page.check('#compare');
  await page.waitForSelector('#curve:has-text("previous fit")');
  await page.check('#follow');
  await page.fill('#maxIterations', '4');
  await page.waitForSelector('#status:has-text("limit of 4 iterations")');

  await page.fill('#k', '0');
  await page.waitForSelector('#fit-error:has-text("k")');
  assert.ok(await page.isHidden('#results'));
}

async function links(page) {
  await page.selectOption('#preset', 'gnmf');
  await typeObjective(page, 'kl(X, W*H) + λ*smoothness(W, A)');
  await page.getByRole('button', { name: 'Declare λ as a parameter' }).click();
  await page.getByLabel('Value of λ').fill('2.5');
  await page.fill('#maxIterations', '5');
  const shown = async () => {
    await fitToEnd(page);
    return [await rulesOf(page), await page.textContent('#code'), await resultOf(page, 'Objective')];
  };
  const [before, link] = [await shown(), await copied(page, '#copy-link')];
  assert.equal(link, page.url());
  await page.reload();
  assert.deepEqual(await shown(), before);

  await page.selectOption('#preset', 'counts');
  await page.goBack();
  assert.match(await page.inputValue('#objective'), /λ/);
  await page.goto(link.slice(0, -20));
  await page.waitForSelector('#notice:has-text("damaged")');
  assert.equal(await page.inputValue('#objective'), 'sumSquares(X - W*H)');
}

async function keyboard(page) {
  const { keyboard: keys } = page;
  await tabTo(page, '#objective');
  await keys.press('End');
  await keys.type(' + mu*l1(H)');
  await page.waitForSelector('#offers button');
  await tabTo(page, '[aria-label="Declare mu as a parameter"]');
  await keys.press('Enter');
  await tabTo(page, '[aria-label="Remove “nonnegative” from H"]');
  await keys.press('Enter');
  await keys.press('Enter');
  await keys.press('Tab');
  await keys.press('Enter');
  assert.match(await page.textContent('#code'), /\['k', 'm'\], nonnegative\(\)\),\s+mu: parameter/);
  await tabTo(page, '#tolerance');
  await keys.type('0');
  await keys.press('Shift+Tab');
  await keys.type('100000000');
  await keys.press('Control+Enter');
  await page.waitForSelector('#status:has-text("of 100000000")');
  await keys.press('Escape');
  await page.waitForSelector('#status:has-text("Stopped after")');
  const unnamed = /^ *- (button|combobox|textbox|spinbutton|checkbox|img|progressbar)(?! ").*/gm;
  assert.equal((await page.locator('body').ariaSnapshot()).match(unnamed), null);
}

export const uses = {
  'the rules follow the objective, its declarations and its constraints': editing,
  'an error is marked at its place': errors,
  'a dropped CSV is fitted, and a bad one loses nothing': files,
  'a fit is drawn as it runs in a worker, stops, and follows changes': stopping,
  'a link brings back the state and the result': links,
  'the keyboard alone edits, fits and stops, and every control has a name': keyboard,
};
