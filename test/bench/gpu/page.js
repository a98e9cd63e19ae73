import { compile, DenseMatrix, data, formula, minimize, nonnegative, variable } from '../../../index.ts';
import { tfjsOn, watchingTraffic } from '../../support/tfjs.ts';

const plans = {
  'Lee–Seung': ['sumSquares(X - W*H)', 'multiplicative'],
  'Lee–Seung, KL': ['kl(X, W*H)', 'multiplicative'],
  HALS: ['sumSquares(X - W*H)', 'hals'],
  'ADMM, l1 loss': ['l1(X - W*H)', 'admm'],
  'ADMM, l1 penalty': ['sumSquares(X - W*H) + 0.1*l1(H)', 'admm'],
  gradient: ['sumSquares(X - W*H)', 'gradient'],
  'gradient, Huber': ['huber(X - W*H, 0.1)', 'gradient'],
};
const scope = {
  X: data('X', ['n', 'm'], { nonnegative: true }),
  W: variable('W', ['n', 'k'], nonnegative()),
  H: variable('H', ['k', 'm'], nonnegative()),
};

/** The first iterations are of another kind than the later ones. */
const SKIPPED = 4;

const [form, status, table] = ['form', '[role=status]', 'tbody'].map((selector) => document.querySelector(selector));
form.elements.plan.append(...Object.keys(plans).map((name) => new Option(name)));

/** Smooth bumps, and noise that the golden ratio spreads. */
function generate(rows, columns) {
  const noise = (at) => (at * at * 0.6180339887498949) % 1;
  return DenseMatrix.from(
    rows,
    columns,
    (i, j) =>
      0.01 + Math.sin(i * 0.7 + j * 0.3) ** 2 * Math.cos(i * 0.11 - j * 0.9) ** 2 + 0.2 * noise(i * columns + j),
  );
}

/** The time and the counts of one iteration, and the last objective. */
async function measure(plan, values, iterations, backend, counts = {}) {
  const log = [];
  const options = { backend, maxIterations: SKIPPED + iterations, tolerance: 0 };
  await plan.fit(values, options);
  const onProgress = () => log.push({ milliseconds: performance.now(), ...counts });
  const { objective } = await plan.fit(values, { ...options, onProgress });
  const each = (key) => (key in log[0] ? ((log.at(-1)[key] - log[SKIPPED - 1][key]) / iterations).toFixed(1) : '');
  return [
    ...['milliseconds', 'kernels', 'shaders', 'reads', 'bytesRead', 'bytesWritten'].map(each),
    objective.toPrecision(6),
  ];
}

async function measureOnGpu(plan, values, iterations, name) {
  const tf = await tfjsOn(name);
  const [backend, method] = [tf.backend(), { webgl: 'runWebGLProgram', webgpu: 'runWebGPUProgram' }[name]];
  const run = backend[method];
  return watchingTraffic(tf, (traffic) => {
    traffic.shaders = 0;
    backend[method] = (...args) => {
      traffic.shaders++;
      return run.apply(backend, args);
    };
    return measure(plan, values, iterations, 'tfjs', traffic);
  }).finally(() => delete backend[method]);
}

form.onsubmit = async (event) => {
  event.preventDefault();
  const [rows, columns, k, iterations] = ['rows', 'columns', 'rank', 'iterations'].map(
    (name) => form.elements[name].valueAsNumber,
  );
  const values = { X: generate(rows, columns), k };
  const [button, chosen] = [form.querySelector('button'), form.elements.plan.value];
  button.disabled = true;
  table.replaceChildren();
  for (const name of chosen ? [chosen] : Object.keys(plans)) {
    const [objective, solver] = plans[name];
    const plan = compile(minimize(formula(objective, scope)), { solver });
    for (const backend of ['wasm', 'webgl', 'webgpu']) {
      status.textContent = `Measuring ${name} on ${backend}…`;
      const measuring = (backend === 'wasm' ? measure : measureOnGpu)(plan, values, iterations, backend);
      const cells = await measuring.catch(({ message }) => [message]);
      const row = table.insertRow();
      for (const text of [name, backend, ...cells]) row.insertCell().textContent = text;
    }
  }
  status.textContent = 'Done.';
  button.disabled = false;
};
