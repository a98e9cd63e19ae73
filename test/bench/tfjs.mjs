// Plans on tfjs's wasm backend, beside Lee and Seung's rules written by hand in tfjs and beside our own engine.
import * as tf from '@tensorflow/tfjs-core';
import '@tensorflow/tfjs-backend-wasm';
import { DenseMatrix, nmf } from '../../dist/index.js';
import { formatSeconds, median, printHead, printRow } from './report.mjs';
import { errorOf, load, randomStart, workloads } from './workloads.mjs';

const upload = ({ rows, columns, data }) => tf.tensor2d(Float32Array.from(data), [rows, columns]);
const download = (tensor) => new DenseMatrix(...tensor.shape, Float64Array.from(tensor.dataSync()));
const scaled = (factor, above, below) => tf.mul(factor, tf.div(above, tf.add(below, 1e-12)));

/** Transposes are explicit, since matMul's transpose flags are ten times slower or worse on this backend. */
function byHand(samples, start, iterations) {
  return tf.tidy(() => {
    const X = upload(samples);
    let [W, H] = [upload(start.W), upload(start.H)];
    for (let iteration = 0; iteration < iterations; iteration++) {
      const next = tf.tidy(() => {
        const Ht = tf.transpose(H);
        const newW = scaled(W, tf.matMul(X, Ht), tf.matMul(W, tf.matMul(H, Ht)));
        const Wt = tf.transpose(newW);
        return [newW, scaled(H, tf.matMul(Wt, X), tf.matMul(tf.matMul(Wt, newW), H))];
      });
      tf.dispose([W, H]);
      [W, H] = next;
    }
    return { W: download(W), H: download(H) };
  });
}

const derived = (settings) => async (X, init, maxIterations) => {
  const options = { ...settings, init, maxIterations, tolerance: 0, progressBar: false };
  return (await nmf({ rank: init.H.rows }).fit(X, options)).factors;
};

const contests = [
  ['Lee–Seung', 'by hand in tfjs', derived({ solver: 'multiplicative', backend: 'tfjs' }), byHand],
  ['default plan', 'default engine, one thread', derived({ backend: 'tfjs' }), derived({ threads: 1 })],
];

/** Every side has one thread, so the processor's time is the elapsed time of a quiet machine. */
async function processorSeconds(action) {
  const before = process.cpuUsage();
  const result = await action();
  const { user, system } = process.cpuUsage(before);
  return { result, seconds: (user + system) / 1e6 };
}

export async function handWritten({ data, quick, starts }) {
  if (!(await tf.setBackend('wasm'))) throw new Error("tfjs's wasm backend did not start.");
  const iterations = quick ? 20 : 200;
  console.log(
    `Seconds of processor time for ${iterations} iterations on tfjs ${tf.version_core}: medians of ${starts}, run in turn.\n`,
  );
  printHead(['workload', 'plan', "'tfjs' on wasm", '‖X − W H‖', 'beside', 'its time', '‖X − W H‖', 'ratio']);
  for (const name of quick ? ['coil20'] : ['coil20', 'pie']) {
    const X = await load(data, workloads[name]);
    const start = randomStart(X, workloads[name].rank, 0);
    for (const [plan, rival, ...sides] of contests) {
      for (const solve of sides) await solve(X, start, 20);
      const rounds = [];
      for (let round = 0; round < starts; round++)
        rounds.push([
          await processorSeconds(() => sides[0](X, start, iterations)),
          await processorSeconds(() => sides[1](X, start, iterations)),
        ]);
      const [ours, theirs] = [0, 1].map((side) => [
        formatSeconds(median(rounds.map((round) => round[side].seconds))),
        errorOf(X, rounds[0][side].result, 'frobenius').toPrecision(6),
      ]);
      const ratio = median(rounds.map(([first, second]) => first.seconds / second.seconds));
      printRow([`${name}, rank ${start.H.rows}`, plan, ...ours, rival, ...theirs, ratio.toFixed(2)]);
    }
  }
}
