import { neighbourhoodOf } from './neighbourhood.js';
import { randomSource } from './random.js';
import { flatten } from './tape.js';

/** A local optimizer that knows a problem only by its plain twin. */
const BLURS = [3e-2, 3e-3, 3e-4];
const STEPS = 150;
/** A descent ends when this many steps have gained less than `NEGLIGIBLE` of the objective. */
const WINDOW = 20;
const NEGLIGIBLE = 1e-6;
/** How many entries of a variable a coordinate search tries, and how many directions a pattern search. */
const COORDINATES = 40;
const PATTERNS = 40;

/** A length for each entry: its variable's size or, if `isRelative` and the projection allows, its own. */
function unitsOf({ best }, moved, isRelative) {
  const units = new Float64Array(best.vector.length);
  for (const { from, to, scale, isEntrywise } of moved)
    for (let i = from; i < to; i++)
      units[i] = isRelative && isEntrywise ? Math.abs(best.vector[i]) + 1e-4 * scale : scale;
  return units;
}

function gradientAt({ plain, blocks }, vector, blur) {
  const gradient = plain.gradient(blur);
  for (let i = 0; i < gradient.length; i++) if (!Number.isFinite(gradient[i])) gradient[i] = 0;
  for (const { throughProjection, read, from } of blocks)
    if (throughProjection) flatten(throughProjection(read(vector), read(gradient)), gradient, from);
  return gradient;
}

/** Projected gradient on the blurred objective, with backtracking, Nesterov's momentum and restarts. */
function descend(search, start, blur, { moved = search.blocks, isRelative = false, steps = STEPS } = {}) {
  const { plain, size, settle, offer, isInside } = search;
  const units = unitsOf(search, moved, isRelative);
  let [point, previous, value, age, step] = [start, start, plain.value(start, blur), 0, 0.1 / size];
  let earlier = value;
  for (let iteration = 1; iteration <= steps && isInside(point); iteration++) {
    const ahead = point.slice();
    for (let i = 0; i < ahead.length; i++) ahead[i] += (age / (age + 3)) * (point[i] - previous[i]);
    if (age > 0) settle(ahead, point, moved);
    const valueAhead = plain.value(ahead, blur);
    const gradient = gradientAt(search, ahead, blur);
    const next = ahead.slice();
    let nextValue = Infinity;
    step *= 1.25;
    for (let halving = 0; halving < 60 && Number.isFinite(valueAhead); halving++, step /= 2) {
      for (let i = 0; i < next.length; i++) next[i] = ahead[i] - step * units[i] * units[i] * gradient[i];
      nextValue = plain.value(settle(next, ahead, moved), blur);
      let distance = 0;
      for (let i = 0; i < next.length; i++) if (units[i] > 0) distance += ((next[i] - ahead[i]) / units[i]) ** 2;
      if (nextValue <= valueAhead - distance / (4 * step) || distance < 1e-24) break;
    }
    if (nextValue < value) {
      [previous, point, value, age] = [point, next, nextValue, age + 1];
      if (iteration < 4 || iteration % 4 === 0) offer(point);
    } else if (age === 0) break;
    else [age, step] = [0, Math.max(step, 1e-8 / size)];
    if (iteration % WINDOW > 0) continue;
    if (earlier - value < NEGLIGIBLE * size) break;
    earlier = value;
  }
  offer(point);
  return point;
}

function searchCoordinates({ blocks, best, settle, offer }, radius, random) {
  for (const block of blocks) {
    const { from, to, scale } = block;
    for (let at = from; at < to; at++) {
      if (random.uniform() * (to - from) > COORDINATES) continue;
      for (const shift of [radius * scale, -radius * scale]) {
        const moved = () => settle(best.vector.with(at, best.vector[at] + shift), best.vector, [block]);
        let repeats = 0;
        while (repeats < 8 && offer(moved())) repeats++;
      }
    }
  }
}

/** Random directions, each followed for as long as it pays. Half are relative, and so keep the zeros. */
function searchPatterns({ blocks, best, settle, offer }, radius, random) {
  const direction = new Float64Array(best.vector.length);
  const moved = (length) => {
    const vector = best.vector.slice();
    for (let i = 0; i < vector.length; i++) vector[i] += length * direction[i];
    return settle(vector, best.vector);
  };
  for (let trial = 0; trial < PATTERNS; trial++) {
    const density = random.pick([0.05, 0.2, 1]);
    for (const { from, to, scale } of blocks)
      for (let i = from; i < to; i++)
        direction[i] = random.uniform() < density ? random.uniform(-2, 2) * (trial % 2 ? best.vector[i] : scale) : 0;
    for (let length of [radius, -radius]) while (Math.abs(length) < 1 && offer(moved(length))) length *= 2;
  }
}

/** The share of the objective, above its floor, that can be gained near `start`, beyond what float32 resolves. */
export function gainFrom(plain, start) {
  const search = neighbourhoodOf(plain, start);
  const { blocks, best } = search;
  const stated = plain.objective(start);
  const resolution = plain.resolution(start);
  if (!search.isValid) return Number.NaN;
  if (stated - plain.floor <= resolution) return 0;
  const random = randomSource(0);
  let point = best.vector;
  for (const blur of BLURS) point = descend(search, point, blur);
  // Uneven data and heavy weights make one step length too short for most entries.
  descend(search, best.vector, BLURS[1], { isRelative: true, steps: STEPS / 2 });
  for (const block of blocks) descend(search, best.vector, BLURS[2], { moved: [block], steps: WINDOW });
  for (const radius of [0.1, 0.03, 0.01, 1e-3, 1e-4]) {
    searchCoordinates(search, radius, random);
    searchPatterns(search, radius, random);
  }
  descend(search, best.vector, BLURS[2]);
  return Math.max(0, stated - best.value - resolution) / (stated - plain.floor);
}
