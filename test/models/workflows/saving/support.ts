import { expect } from 'vitest';
import { findPredictions } from '../../../../core/compiler/derive/predictions.js';
import * as p from '../../../../index.js';
import { eachMatrix, fitArguments, rowsOf } from '../../catalogue/sample-data.js';

export const reloaded = async (fit, options, saveOptions) => p.loadFit(await p.encodeFit(fit, saveOptions), options);

export const named = (rows, prefix = 's') =>
  new p.DenseMatrix(rows.length, rows[0].length, Float64Array.from(rows.flat()), {
    rowNames: rows.map((_, i) => `${prefix}${i}`),
    columnNames: rows[0].map((_, j) => `f${j}`),
  });

const outcomeOf = (promise) => promise.catch((error) => error.message);

/** Every public field to the last bit, the same steps, and the same reconstruction of each data matrix or its refusal. */
export async function expectSameFit(found, original) {
  expect(found.constructor).toBe(original.constructor);
  expect({ ...found }).toEqual({ ...original });
  expect(found.plan.explain()).toBe(original.plan.explain());
  for (const options of [
    {},
    ...findPredictions(original.solved.problem.roots).map(({ leaf }) => ({ data: leaf.name })),
  ])
    expect(await outcomeOf(found.reconstruct(options))).toEqual(await outcomeOf(original.reconstruct(options)));
}

/** One variant of the catalogue, as it is or with an added term, before and after a save. */
export async function expectModelWhole(sample, withTerm) {
  const { name, options, transforms } = sample;
  const plain = { ...p }[name](options);
  const first = plain.symbols[plain.problem.variables[0].name];
  const model = withTerm ? plain.plus(p.sumSquares(first).times(p.parameter('extra', 0.5))) : plain;
  const make = (rows) => eachMatrix(fitArguments(sample, rows).X, (view) => named(view));
  const fit = await model.fit(make(rowsOf(12, 1)), {
    labels: fitArguments(sample).labels,
    values: withTerm ? { extra: 0.01 } : {},
    maxIterations: 2,
    restarts: 1,
    seed: 3,
    backend: 'float64',
  });
  const loaded = await reloaded(fit);
  await expectSameFit(loaded, fit);
  expect(await loaded.labels()).toEqual(await fit.labels());
  expect(await p.encodeFit(loaded)).toEqual(await p.encodeFit(fit));
  if (!transforms) return;
  const fresh = make(rowsOf(12, 2).slice(0, 4));
  const limit = typeof model.declaration.transform === 'function' ? {} : { maxIterations: 3 };
  const transformed = await fit.transform(fresh, limit);
  await expectSameFit(await loaded.transform(fresh, limit), transformed);
  const again = await reloaded(transformed);
  await expectSameFit(again, transformed);
  expect(await again.labels()).toEqual(await transformed.labels());
  await expectSameFit(await again.transform(fresh, limit), await transformed.transform(fresh, limit));
}
