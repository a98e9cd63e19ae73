// As much of vitest as the backend suite uses, so that the same files run in a page. The matchers are vitest's own.
import { JestAsymmetricMatchers, JestChaiExpect, JestExtend } from '@vitest/expect';
import * as chai from 'chai';

for (const plugin of [JestExtend, JestChaiExpect, JestAsymmetricMatchers]) chai.use(plugin);

export const expect = Object.assign((value, message) => chai.expect(value, message), chai.expect);
expect.extend = (matchers) => chai.expect.extend(expect, matchers);

const tests = [];
let suite = { title: '', before: [], after: [] };

const withEach = (declare) =>
  Object.assign(declare, {
    each: (cases) => (title, body) => {
      for (const one of cases) {
        const values = Array.isArray(one) ? one : [one];
        const unused = [...values];
        declare(
          title.replace(/%[sifd]/g, () => unused.shift()),
          () => body(...values),
        );
      }
    },
  });

const declare = withEach((title, body) => tests.push({ title: `${suite.title}: ${title}`, body, suite }));
const runIf = (condition) => (condition ? declare : withEach(() => {}));
export const test = Object.assign(declare, { runIf, skipIf: (condition) => runIf(!condition) });
export const it = test;
export const describe = withEach((title, body) => {
  const outer = suite;
  suite = { title, before: [...outer.before], after: [...outer.after] };
  body();
  suite = outer;
});
export const beforeEach = (hook) => suite.before.push(hook);
export const afterEach = (hook) => suite.after.push(hook);

/** The page's address says what vitest's configuration would provide. */
export const inject = (name) => new URLSearchParams(location.search).getAll(name);

/** Runs the declared tests, and gives each title with its failure, if any. */
export async function runTests({ pattern = '', every = 1, from = 0 } = {}) {
  const matching = tests.filter(({ title }) => new RegExp(pattern).test(title));
  const results = [];
  for (const { title, body, suite } of matching.filter((_, at) => at % every === from)) {
    let failure;
    const began = performance.now();
    for (const step of [...suite.before, body, ...suite.after]) {
      try {
        await step();
      } catch (error) {
        failure ??= `${error.message}\n${JSON.stringify(error.actual)?.slice(0, 300) ?? ''}`;
      }
    }
    results.push({ title, failure, seconds: Math.round(performance.now() - began) / 1000 });
    console.debug(JSON.stringify(results.at(-1)));
  }
  return results;
}
