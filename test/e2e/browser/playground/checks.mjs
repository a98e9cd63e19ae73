import { check } from '../report.mjs';
import { inChromium, onPage, root, whileServing, withoutGpu } from '../support.mjs';
import { presetsAgreeWithNode, presetsAreTheModels } from './presets.mjs';
import { uses } from './uses.mjs';

const permissions = ['clipboard-read', 'clipboard-write'];

export const checkPlayground = (folder) =>
  whileServing(root, ['docs/playground/serve.mjs', '--port', '0'], (url) =>
    inChromium(withoutGpu, async (browser) => {
      const checkUse = (name, width, use) =>
        check(name, () =>
          onPage(browser, url, { viewport: { width, height: 900 }, permissions }, async (page) => {
            // The first example fits by itself.
            await page.waitForSelector('#parts svg');
            await page.keyboard.press('Escape');
            await page.waitForSelector('body:not(.running)');
            return use(page, folder);
          }),
        );
      await check('a preset that is named after a model has its problem', presetsAreTheModels);
      for (const [name, use] of Object.entries(uses)) await checkUse(name, 1440, use);
      await checkUse(
        'each preset suits a narrow screen, and its TypeScript gives the same fit',
        375,
        presetsAgreeWithNode,
      );
    }),
  );
