// What a user does on the playground, and what the page then shows.
import { readFileSync } from 'node:fs';

/** Each rule as the LaTeX that KaTeX was given. */
export const rulesOf = (page) => page.locator('#rules article .rule annotation').allTextContents();

/** Types over the objective, and waits until the page has taken it in, which changes the link. */
export async function typeObjective(page, text) {
  const before = page.url();
  await page.fill('#objective', text);
  await page.waitForURL((url) => url.href !== before);
}

export async function fitToEnd(page) {
  await page.getByRole('button', { name: 'Fit', exact: true }).click();
  await page.waitForSelector('body:not(.running, :has(figure[aria-busy]))');
  return page.textContent('#status');
}

export const resultOf = async (page, name) =>
  Number((await page.textContent(`#summary tr:has-text("${name}") td`)).replace('−', '-'));

export async function drop(page, name, text) {
  const dataTransfer = await page.evaluateHandle(
    ([name, text]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], name));
      return transfer;
    },
    [name, text],
  );
  for (const type of ['dragover', 'drop']) await page.dispatchEvent('body', type, { dataTransfer });
}

export async function download(page, button) {
  const [file] = await Promise.all([page.waitForEvent('download'), page.click(button)]);
  return { name: file.suggestedFilename(), text: readFileSync(await file.path(), 'utf8') };
}

export async function copied(page, button) {
  await page.click(button);
  await page.waitForSelector(`${button}:text("Copied")`);
  return page.evaluate(() => navigator.clipboard.readText());
}

/** Presses Tab until the focus is on the element. */
export async function tabTo(page, selector) {
  for (let presses = 0; presses < 120; presses++) {
    if (await page.evaluate((wanted) => document.activeElement.matches(wanted), selector)) return;
    await page.keyboard.press('Tab');
  }
  throw new Error(`Tab does not reach ${selector}.`);
}
