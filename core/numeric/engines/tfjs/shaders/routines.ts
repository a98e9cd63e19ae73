// The routines that treat each line on its own, as compiler/algorithm/routines defines them.
import type { DeviceRoutineName } from '../../engine.js';
import type { TensorInfo } from '../devices.js';
import { type Axis, linesOf, mapLines, requireFinite } from './lines.js';
import type { Gpu } from './program.js';

type Operand = TensorInfo | number;
type Rule = (gpu: Gpu, inputs: readonly [TensorInfo, ...Operand[]], attributes: never) => TensorInfo;

function maxima(gpu: Gpu, [a]: readonly [TensorInfo, ...Operand[]], [axis]: [Axis]): TensorInfo {
  const { count, each, cell } = linesOf(a.shape, axis);
  const code = `float cell(int line, int unused) {
    float most = -infinity();
    ${each} { most = larger(most, pick(isFinite(a(${cell})), a(${cell}), notANumber())); }
    return most;
  }`;
  return gpu.run({ rows: count, columns: 1, inputs: { a }, code });
}

/** The pair is the multiplier λ, found by Newton's method within a bracket, and the sum that it leaves. */
function sumToOne(
  gpu: Gpu,
  [w, negative, positive, least, varying]: readonly [TensorInfo, ...Operand[]],
  [axis, fixed]: [Axis, number | undefined],
): TensorInfo {
  const lines = linesOf(w.shape, axis);
  const { each, cell } = lines;
  const shared = `
    float top(int line, int at, float lambda) { return negative(${cell}) + max(lambda, 0.0); }
    float bottom(int line, int at, float lambda) { return positive(${cell}) + max(-lambda, 0.0); }
    float scaled(int line, int at, float lambda) {
      float above = top(line, at, lambda);
      float below = bottom(line, at, lambda);
      float ratio = pick(above == below, 1.0, quotientOf(above, below));
      return productOf(w(${cell}), ${fixed === 1 ? 'ratio' : 'powerOf(ratio, exponent(0, 0))'});
    }`;
  const search = `${requireFinite(lines, `w(${cell})`, `negative(${cell})`, `positive(${cell})`)}
    float below = infinity();
    float above = -infinity();
    ${each} {
      float gradient = positive(${cell}) - negative(${cell});
      if (w(${cell}) > 0.0) { below = min(below, gradient); above = max(above, gradient); }
    }
    if (below > above) { return vec2(0.0); }
    float lambda = clamp(0.0, below, above);
    vec2 found = vec2(0.0);
    for (int tries = 0; tries < 200; tries++) {
      vec2 sum = vec2(0.0);
      float derivative = 0.0;
      ${each} {
        float value = scaled(line, at, lambda);
        sum = accumulate(sum, value);
        derivative += quotientOf(exponent(0, 0) * value, pick(lambda >= 0.0, top(line, at, lambda), bottom(line, at, lambda)));
      }
      found = vec2(lambda, sum.x + sum.y);
      if (found.y < 1.0) { below = lambda; } else { above = lambda; }
      float newton = lambda + quotientOf(1.0 - found.y, derivative);
      float next = pick(isFinite(newton) && newton > below && newton < above, newton, 0.5 * (below + above));
      if (abs(found.y - 1.0) < 2e-7 || next == lambda) { break; }
      lambda = next;
    }
    return found;`;
  const apply = `if (!(found.y > 0.0 && isFinite(found.y) && w(${cell}) > 0.0)) { return w(${cell}); }
    return max(scaled(line, at, found.x) / found.y, least(0, 0));`;
  const inputs = { w, negative, positive, least, exponent: fixed ?? varying };
  return mapLines(gpu, w.shape, lines, inputs, { shared, search, apply });
}

/** The pair is the least cost, and the sum of the weights; or, where one vertex takes all, its position. */
function weights(
  gpu: Gpu,
  [costs, barred]: readonly [TensorInfo, ...Operand[]],
  [axis, order]: [Axis, number],
): TensorInfo {
  const lines = linesOf(costs.shape, axis);
  const { each, cell } = lines;
  const shared = `float weight(int line, int at, float least) {
    if (barred(${cell}) != 0.0) { return 0.0; }
    if (excess(0, 0) * sign(least) > 0.0) { return powerOf(max(costs(${cell}) / least, 0.0), -1.0 / excess(0, 0)); }
    return pick(costs(${cell}) == least, 1.0, 0.0);
  }`;
  const search = `${requireFinite(lines, `costs(${cell})`)}
    float least = infinity();
    int vertex = 0;
    ${each} { if (barred(${cell}) == 0.0 && costs(${cell}) < least) { least = costs(${cell}); vertex = at; } }
    if (!isFinite(least)) { return vec2(notANumber()); }
    if (excess(0, 0) * sign(least) < 0.0) { return vec2(least, float(vertex)); }
    vec2 sum = vec2(0.0);
    ${each} { sum = accumulate(sum, weight(line, at, least)); }
    return vec2(least, sum.x + sum.y);`;
  const apply = `if (excess(0, 0) * sign(found.x) < 0.0) { return pick(at == int(found.y), 1.0, 0.0); }
    return weight(line, at, found.x) / found.y;`;
  return mapLines(gpu, costs.shape, lines, { costs, barred, excess: order - 1 }, { shared, search, apply });
}

/** The pair starts with the level sᑫ of the threshold. The support shrinks until it is right. */
function exclusiveThreshold(
  gpu: Gpu,
  [v, a, theta]: readonly [TensorInfo, ...Operand[]],
  [axis, exponent]: [Axis, number],
): TensorInfo {
  const lines = linesOf(v.shape, axis);
  const { each, cell, length } = lines;
  const shared = `float solveNorm(float norm, float shrinkage) {
    if (q(0, 0) == 1.0 || shrinkage == 0.0) { return norm / (1.0 + shrinkage); }
    float low = 0.0;
    float high = min(norm, powerOf(norm / shrinkage, 1.0 / q(0, 0)));
    for (int tries = 0; tries < 30; tries++) {
      float middle = 0.5 * (low + high);
      if (middle + shrinkage * powerOf(middle, q(0, 0)) > norm) { high = middle; } else { low = middle; }
    }
    return low;
  }`;
  const search = `${requireFinite(lines, `v(${cell})`, `a(${cell})`, `theta(${cell})`)}
    float level = 0.0;
    int support = ${length + 1};
    for (int tries = 0; tries <= ${length}; tries++) {
      int count = 0;
      vec2 sums = vec2(0.0);
      ${each} {
        if (abs(v(${cell})) > theta(${cell}) * level) { count++; sums += a(${cell}) * vec2(abs(v(${cell})), theta(${cell})); }
      }
      if (count >= support) { break; }
      support = count;
      level = max(level, powerOf(solveNorm(sums.x, sums.y), q(0, 0)));
    }
    return vec2(level, 0.0);`;
  const apply = `return sign(v(${cell})) * max(abs(v(${cell})) - theta(${cell}) * found.x, 0.0);`;
  return mapLines(gpu, v.shape, lines, { v, a, theta, q: exponent - 1 }, { shared, search, apply });
}

export const routines: Readonly<Record<DeviceRoutineName, Rule>> = { maxima, sumToOne, weights, exclusiveThreshold };
