import { map, rootMeanSquare, total } from './arrays.js';
import { randomSource } from './random.js';

/** A slow local optimizer that knows a problem only by its plain objective, projections and feasibility. */
const BLURS = [3e-2, 3e-3, 3e-4];
const STEPS = 120;

function createSearch(plain, start) {
  const names = Object.keys(start);
  const each = (make) => Object.fromEntries(names.map((name) => [name, make(name)]));
  const project = (point) => each((name) => plain.factors[name].project(point[name]));
  const scales = each((name) =>
    Math.max(rootMeanSquare(start[name]), 0.05 * rootMeanSquare(plain.factors[name].planted)),
  );
  const best = { point: project(start), value: Infinity };
  const offer = (point) => {
    const value = plain.objective(point);
    if (!(value < best.value && Math.max(plain.violation(point), plain.gap(point)) < 1e-9)) return false;
    Object.assign(best, { point, value });
    return true;
  };
  offer(best.point);
  return { plain, names, each, project, scales, best, offer };
}

/** Forward differences, which stay in the domain of a divergence. */
function gradientAt({ plain, each, scales }, point, blur) {
  const base = plain.objective(point, blur);
  return each((name) => {
    const { oblique, project } = plain.factors[name];
    const [V, step] = [point[name], 1e-7 * scales[name]];
    return map(V, (value, i, j) => {
      V[i][j] = value + step;
      const moved = plain.objective(oblique ? { ...point, [name]: project(V) } : point, blur);
      V[i][j] = value;
      return Number.isFinite(moved - base) ? (moved - base) / step : 0;
    });
  });
}

/** Projected gradient on the blurred objective, with backtracking, Nesterov's momentum and restarts. */
function descend(search, start, blur) {
  const { plain, names, each, project, scales, offer } = search;
  let [point, previous, value, age, step] = [start, start, plain.objective(start, blur), 0, 1e-2];
  for (let iteration = 0; iteration < STEPS; iteration++) {
    const momentum = age / (age + 3);
    const ahead = project(each((name) => map(point[name], (v, i, j) => v + momentum * (v - previous[name][i][j]))));
    const valueAhead = plain.objective(ahead, blur);
    const gradient = gradientAt(search, ahead, blur);
    let [next, nextValue] = [ahead, Infinity];
    step *= 1.5;
    for (let halving = 0; halving < 40 && Number.isFinite(valueAhead); halving++, step /= 2) {
      next = project(
        each((name) => map(ahead[name], (v, i, j) => v - step * scales[name] ** 2 * gradient[name][i][j])),
      );
      nextValue = plain.objective(next, blur);
      const moved = (name) => total(next[name], (v, i, j) => ((v - ahead[name][i][j]) / scales[name]) ** 2);
      if (nextValue <= valueAhead - names.reduce((sum, name) => sum + moved(name), 0) / (4 * step)) break;
    }
    if (nextValue < value) {
      [previous, point, value, age] = [point, next, nextValue, age + 1];
      offer(point);
    } else if (age === 0) break;
    else [age, step] = [0, Math.max(step, 1e-8)];
  }
  return point;
}

function searchCoordinates({ plain, names, scales, best, offer }, radius) {
  for (const name of names) {
    for (const [i, row] of best.point[name].entries()) {
      for (const j of row.keys()) {
        for (const shift of [radius * scales[name], -radius * scales[name]]) {
          const moved = () => map(best.point[name], (value, r, c) => (r === i && c === j ? value + shift : value));
          let repeats = 0;
          while (repeats < 8 && offer({ ...best.point, [name]: plain.factors[name].project(moved()) })) repeats++;
        }
      }
    }
  }
}

/** Random directions, each followed for as long as it pays. Half are relative, and so keep the zeros. */
function searchPatterns({ each, project, scales, best, offer }, radius, random) {
  for (let trial = 0; trial < 60; trial++) {
    const density = random.pick([0.05, 0.2, 1]);
    const size = (name, value) => (trial % 2 ? value : scales[name]);
    const direction = each((name) =>
      map(best.point[name], (value) => (random.uniform() < density ? random.normal() * size(name, value) : 0)),
    );
    const moved = (length) => each((name) => map(best.point[name], (v, i, j) => v + length * direction[name][i][j]));
    for (let length of [radius, -radius]) while (Math.abs(length) < 1 && offer(project(moved(length)))) length *= 2;
  }
}

/** The share of the objective, above its floor, that can be gained from `start` at a feasible point. */
export function gainFrom(plain, start) {
  const search = createSearch(plain, start);
  const random = randomSource(0);
  let point = search.best.point;
  for (const blur of BLURS) point = descend(search, point, blur);
  for (const radius of [0.1, 0.03, 0.01, 1e-3, 1e-4]) {
    searchCoordinates(search, radius);
    searchPatterns(search, radius, random);
  }
  descend(search, search.best.point, BLURS.at(-1));
  if (search.best.value === Infinity) return Number.NaN;
  const stated = plain.objective(start);
  return (stated - search.best.value) / (stated - plain.floor);
}
