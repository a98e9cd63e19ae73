// Lee and Seung's rules written by hand in tfjs, beside the same rules derived, both on the wasm backend.
import * as tf from '@tensorflow/tfjs-core';
import '@tensorflow/tfjs-backend-wasm';
import { DenseMatrix, nmf } from '../../dist/index.js';
import { formatSeconds, printHead, printRow, timed } from './report.mjs';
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

async function derived(X, init, maxIterations) {
  const options = { solver: 'multiplicative', init, maxIterations, tolerance: 0, progressBar: false };
  return (await nmf({ rank: init.H.rows }).fit(X, options)).factors;
}

export async function handWritten({ data, quick }) {
  if (!(await tf.setBackend('wasm'))) throw new Error("tfjs's wasm backend did not start.");
  const iterations = quick ? 20 : 200;
  console.log(`${iterations} multiplicative iterations from one start, in seconds, on tfjs ${tf.version_core}.\n`);
  printHead(['workload', 'Partwise', '‖X − W H‖', 'by hand', '‖X − W H‖', 'lead']);
  for (const name of quick ? ['coil20'] : ['coil20', 'pie']) {
    const X = await load(data, workloads[name]);
    const start = randomStart(X, workloads[name].rank, 0);
    const sides = [];
    for (const solve of [derived, byHand]) {
      await solve(X, start, 2);
      sides.push(await timed(() => solve(X, start, iterations)));
    }
    const cells = sides.flatMap(({ seconds, result }) => [
      formatSeconds(seconds),
      errorOf(X, result, 'frobenius').toPrecision(6),
    ]);
    printRow([`${name}, rank ${start.H.rows}`, ...cells, `${(sides[1].seconds / sides[0].seconds).toFixed(1)}×`]);
  }
}
