import assert from 'node:assert/strict';

/** What each notebook's text says of its results, as conditions on its own variables. */
export const claims = {
  '1-first-factorization.ipynb': [
    'selection.rank === 7',
    '(await (await import("partwise")).matchComponents(parts, fit.components)).cosines.every((s) => s > 0.95)',
  ],
  '2-inventing-a-variant.ipynb': [
    'draft.warnings.length === 1 && plan.warnings.length === 0',
    '(await error(smooth)) < 0.8 * (await error(baseline))',
    '(await error(await plan.fit({ ...values, lambda: 1000 }))) > (await error(baseline))',
  ],
  '3-robust-and-missing.ipynb': [
    '(await error(robust)) < 0.25 * (await error(plain))',
    '(await error(filled)) < 0.5 * (await error(zeroed))',
  ],
  '4-several-views.ipynb': [
    'accuracy(fit.factors.W) > 0.97 && alone.every(({ codes }) => accuracy(codes) < 0.8)',
    'selection.rank === 4',
    'clusteringAccuracy(topics, await published.labels()) > 0.9',
  ],
};

/** What the kernel must do, and no notebook shows. */
export const kernelCells = [
  `import * as p from 'partwise';
   const X = p.DenseMatrix.from(400, 200, (i, j) => 1 + Math.sin(i * j));
   const model = p.nmf({ rank: 3 });`,
  'await model.fit(X, { maxIterations: 2 });',
  `const stop = new AbortController();
   const onProgress = ({ seconds }) => seconds > 2 && stop.abort();
   await model.fit(X, { maxIterations: 1e9, tolerance: 0, signal: stop.signal, onProgress, progressBar: true });`,
  'await model.fit(X, { maxIterations: 2, threads: 2 });',
  `const odd = p.sumSquares(model.symbols.W).named('<b>$x$</b>');
   await model.plus(odd).fit(X, { maxIterations: 2 });`,
];

export function checkKernel([, short, long, threaded, named]) {
  assert.equal(short.length, 1, 'A short fit shows its summary alone.');
  assert.match(short[0]['text/html'], /limit of 2 iterations.*<img /s);
  assert.deepEqual(long[0], { 'text/plain': '' }, 'A long fit draws a bar, and wipes it.');
  assert.match(long[1]['text/plain'], /was aborted/);
  const objective = ([summary]) => Number(/objective (\S+)/.exec(summary['text/plain'])[1]);
  assert.ok(Math.abs(objective(threaded) / objective(short) - 1) < 1e-4, 'Two threads give what one does.');
  assert.ok(named[0]['text/html'].includes('&#60;b&#62;$x$&#60;/b&#62;'), 'A name stays text.');
}
