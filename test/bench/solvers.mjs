// The objective against time under each solver, for plain and graph-regularized NMF on COIL20.
import { compile, gnmf, nmf, unitLength } from '../../dist/index.js';
import { formatExcess, printHead, printRow } from './report.mjs';
import { errorOf, load, randomStart, workloads } from './workloads.mjs';

const methods = ['hals', 'multiplicative', 'gradient', 'admm'];

/** Fits until the last of `times`, and gives the objective that stood at each of them. */
async function trace(problem, solver, values, init, times) {
  await compile(problem, { solver }).fit(values, { init, maxIterations: 2 });
  const controller = new AbortController();
  const objectives = [];
  const began = performance.now();
  const onProgress = ({ objective }) => {
    const seconds = (performance.now() - began) / 1000;
    for (const [index, time] of times.entries()) if (seconds <= time) objectives[index] = objective;
    if (seconds > times.at(-1)) controller.abort();
  };
  const options = { init, tolerance: 0, maxIterations: 1e6, signal: controller.signal, onProgress };
  return { objectives, fit: await compile(problem, { solver }).fit(values, options) };
}

async function compare(model, X, init, times) {
  const values = await model.values(X);
  printHead([
    model.name,
    ...times.map((time) => `${time} s`),
    'iterations',
    'objective against hals',
    '‖X − W H‖ against hals',
  ]);
  let reference;
  for (const solver of methods) {
    const { objectives, fit } = await trace(model.problem, solver, values, init, times);
    const ending = [fit.objective, errorOf(X, fit.factors, 'frobenius')];
    reference ??= ending;
    const course = times.map((_, index) => objectives[index]?.toPrecision(5) ?? '');
    printRow([
      solver,
      ...course,
      fit.iterations,
      ...ending.map((value, index) => formatExcess(value / reference[index])),
    ]);
  }
}

export async function solvers({ data, quick }) {
  const { rank } = workloads.coil20;
  const times = quick ? [0.1, 0.3, 1] : [0.1, 0.3, 1, 3, 10];
  const X = await load(data, workloads.coil20);
  console.log(`The objective on COIL20 at rank ${rank}, from one start. For gnmf the samples have length 1.\n`);
  await compare(nmf({ rank }), X, randomStart(X, rank, 0), times);
  console.log();
  const scaled = unitLength(X);
  await compare(gnmf({ rank }), scaled, randomStart(scaled, rank, 0), times);
}
