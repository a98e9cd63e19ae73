// Block coordinate descent on Σᵢ ½ vᵢ (G + diag(sᵢ)) vᵢᵀ − bᵢ vᵢᵀ, where a constraint ties the cells of a row or of a column.
// The diagonal's cell (i, j) is at diagonal + i rowStride + j columnStride; a stride of 0 broadcasts it.
import { matrixTimesVector } from './matrix-vector';
import { ontoSimplex, ontoSphere, Shape } from './project';
import { Real } from './real';
import { minus, multiplyAdd, plus, SIZE, splat } from './vector';

@inline function at(line: usize, j: usize): Real { return load<Real>(line + j * SIZE); }

/** Moves mass between each coordinate j and the largest one p, by the exact minimizer along eⱼ − eₚ. `gradient` is v G − b. */
function sweepPairs(v: usize, gradient: usize, gram: usize, diagonal: usize, columnStride: usize, k: usize): void {
  const stride = k * SIZE;
  let p: usize = 0;
  for (let j: usize = 1; j < k; j++) if (at(v, j) > at(v, p)) p = j;
  const ofPivot = gram + p * stride;
  const sp = load<Real>(diagonal + p * columnStride);
  let vp = at(v, p);
  for (let j: usize = 0; j < k; j++) {
    const vj = at(v, j), sj = load<Real>(diagonal + j * columnStride);
    const descent = at(gradient, p) + sp * vp - at(gradient, j) - (vj == 0 ? 0 : sj * vj);
    if (j == p || descent == 0 || (vj == 0 && descent < 0)) continue;
    const own = gram + j * stride;
    const curvature = at(own, j) + at(ofPivot, p) - 2 * at(own, p) + sj + sp;
    const step = min(max(descent / (curvature > 0 ? curvature : 0), -vj), vp);
    store<Real>(v + j * SIZE, vj + step);
    vp -= step;
    const steps = splat(step);
    for (let l: usize = 0; l < stride; l += 16) {
      v128.store(gradient + l, multiplyAdd(steps, minus(v128.load(own + l), v128.load(ofPivot + l)), v128.load(gradient + l)));
    }
  }
  store<Real>(v + p * SIZE, vp);
}

/** Each row stays on the simplex. Its own part of G is its row of `rowGrams`, unless that is 0. */
export function simplexSweep(
  out: usize, start: usize, gram: usize, rowGrams: usize, linear: usize, rows: usize, k: usize,
  diagonal: usize, rowStride: usize, columnStride: usize, sweeps: f64, scratch: usize,
): void {
  const stride = k * SIZE;
  const gradient = scratch, summed = gradient + stride + 64;
  const whole = rowGrams == 0 ? gram : summed;
  memory.copy(out, start, rows * stride);
  for (let i: usize = 0; i < rows; i++) {
    const v = out + i * stride;
    if (rowGrams != 0) for (let l: usize = 0; l < k * stride; l += 16) {
      v128.store(summed + l, plus(v128.load(gram + l), v128.load(rowGrams + i * k * stride + l)));
    }
    for (let l: usize = 0; l < stride; l += 16) {
      let sum = v128.neg<Real>(v128.load(linear + i * stride + l));
      for (let j: usize = 0; j < k; j++) sum = multiplyAdd(v128.load_splat<Real>(v + j * SIZE), v128.load(whole + j * stride + l), sum);
      v128.store(gradient + l, sum);
    }
    for (let done: f64 = 0; done < sweeps; done++) sweepPairs(v, gradient, whole, diagonal + i * rowStride, columnStride, k);
    // Rounding must not add up in the sum.
    let sum: f64 = 0;
    for (let j: usize = 0; j < k; j++) sum += <f64>at(v, j);
    const factor = 1 / sum;
    for (let j: usize = 0; j < k; j++) store<Real>(v + j * SIZE, <Real>(<f64>at(v, j) * factor));
  }
}

/** A curvature counts as at least this share of the largest right-hand side in its column. */
const FLATTEST: f64 = 1.0 / 1099511627776.0;

/**
 * Each column in turn moves to the minimum on its simplex or sphere. Row i's problem has been multiplied by its entry of `scales`.
 * On a sphere, all cells of a column take the largest curvature among them, which is a majorizer.
 */
export function columnSweep(
  out: usize, start: usize, gram: usize, rowGrams: usize, linear: usize, rows: usize, k: usize,
  diagonal: usize, rowStride: usize, columnStride: usize, scales: usize, scaleStride: usize,
  shape: Shape, sweeps: f64, scratch: usize,
): void {
  const stride = k * SIZE;
  const line = scratch, slopes = line + rows * 8, coupled = slopes + rows * 8;
  const coupling = coupled + rows * SIZE + 64, spare = coupling + stride + 64;
  memory.copy(out, start, rows * stride);
  for (let done: f64 = 0; done < sweeps; done++) {
    for (let j: usize = 0; j < k; j++) {
      memory.copy(coupling, gram + j * stride, stride);
      store<Real>(coupling + j * SIZE, 0);
      matrixTimesVector(coupled, out, coupling, rows, k, spare);
      const own = <f64>at(gram + j * stride, j);
      let largest: f64 = 0, steepest: f64 = -Infinity, flaw: f64 = 0;
      for (let i: usize = 0; i < rows; i++) {
        const inverse = 1 / <f64>load<Real>(scales + i * scaleStride);
        let rhs = <f64>at(linear + i * stride, j) - <f64>at(coupled, i);
        let curvature = own + <f64>load<Real>(diagonal + i * rowStride + j * columnStride);
        if (rowGrams != 0) {
          const ofRow = rowGrams + (i * k + j) * stride;
          for (let l: usize = 0; l < k; l++) if (l != j) rhs -= <f64>(at(ofRow, l) * at(out + i * stride, l));
          curvature += <f64>at(ofRow, j);
        }
        rhs *= inverse;
        curvature *= inverse;
        store<f64>(line + i * 8, rhs);
        store<f64>(slopes + i * 8, curvature);
        flaw += rhs - rhs;
        if (abs(rhs) > largest) largest = abs(rhs);
        if (curvature > steepest) steepest = curvature;
      }
      // The column of a dead component has no say in the objective.
      if (largest == 0 && steepest == 0 && flaw == 0) continue;
      const least = shape == Shape.Simplex ? FLATTEST * (largest > 0 ? largest : abs(steepest)) : steepest;
      for (let i: usize = 0; i < rows; i++) {
        const curvature = load<f64>(slopes + i * 8);
        const bound = curvature > least ? curvature : least;
        const rhs = load<f64>(line + i * 8) + (bound - curvature) * <f64>at(out + i * stride, j);
        const slope = shape == Shape.Simplex ? 1 / bound : 1;
        store<f64>(line + i * 8, rhs * slope);
        store<f64>(slopes + i * 8, slope);
      }
      if (shape == Shape.Simplex) ontoSimplex(line, slopes, 8, rows);
      else ontoSphere(line, rows, shape == Shape.NonnegativeSphere);
      for (let i: usize = 0; i < rows; i++) store<Real>(out + i * stride + j * SIZE, <Real>load<f64>(line + i * 8));
    }
  }
}

/** Room for either sweep. */
export function constrainedScratch(rows: usize, k: usize): usize {
  return rows * (16 + SIZE) + (k + 1) * k * SIZE + 2048;
}
