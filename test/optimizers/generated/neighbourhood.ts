import { dot, map, rootMeanSquare, transpose } from './arrays.js';
import { flatten } from './tape.js';

/**
 * What is "nearby": feasible points that the start reaches without a jump to another basin.
 * - Each variable moves by at most `RADIUS` of its size.
 * - The way there rises at most `BARRIER` of the objective above the start.
 * - A full support gains no entry, and a zero under a square root stays zero.
 * - The partner of a dead component stays as it is. The objective is flat in it, so any gain lies across a plateau.
 * - Under a concave penalty, one move takes an entry at most `REACH` of its distance from the singularity.
 * - Where the scale is free, the components of the variable that would grow keep their lengths.
 */
const RADIUS = 0.5;
const BARRIER = 1e-3;
const REACH = 0.2;
/** A move below this share of a variable's size, in every entry, is not searched for a barrier. */
const SHORT = 0.01;

/** Interior steps approach zero without reaching it. */
const ZERO = 1e-12;

/** Marks the columns in which the gradient vanishes identically, since the component's partner is zero. */
const idleComponents = (gradient) => map(gradient, (_, __, j) => gradient.every((row) => row[j] === 0));

const lengthsOf = (V) => transpose(V).map((column) => Math.sqrt(dot(column, column)));

function atLengthsOf(start, { orient, project }) {
  const wanted = lengthsOf(orient(start));
  return (V) => {
    const tall = orient(project(V));
    const lengths = lengthsOf(tall);
    return orient(map(tall, (value, _, j) => (value === 0 ? 0 : (value * wanted[j]) / lengths[j])));
  };
}

function confine(block, start, gradient) {
  const { set, orient, offset, from, to, read } = block;
  const size = rootMeanSquare(start);
  const scale = Math.max(size, 0.05 * rootMeanSquare(block.planted));
  const full = set.locked && orient(set.locked(orient(start))).flat();
  const isIdle = orient(idleComponents(orient(block.read(gradient)))).flat();
  const locked = start
    .flat()
    .flatMap((value, at) => (full?.[at] || (offset === 0 && value <= ZERO * size) ? [from + at] : []));
  const project = block.hasFixedScale ? atLengthsOf(start, block) : block.project;
  const bounds = block.hasFixedScale ? undefined : set.bounds;
  // A projection that shifts a whole line would lift a zero, but not an entry far below it.
  const excluded = set.nonnegative ? -1e3 * scale : 0;
  const settle = (vector, origin) => {
    for (let i = from; offset !== undefined && i < to; i++) {
      const reach = REACH * (origin[i] + offset);
      vector[i] = Math.min(Math.max(vector[i], origin[i] - reach), origin[i] + reach);
    }
    for (const at of locked) vector[at] = excluded;
    for (let i = from; i < to; i++) if (isIdle[i - from]) vector[i] = origin[i];
    if (!bounds) flatten(project(read(vector)), vector, from);
    else for (let i = from; i < to; i++) vector[i] = Math.min(Math.max(vector[i], bounds[0]), bounds[1]);
  };
  const radius = RADIUS * Math.max(size, rootMeanSquare(block.planted));
  return { ...block, scale, radius, settle, isEntrywise: bounds !== undefined };
}

/** The search's state. `best` is the lowest point nearby that was offered, and `size` the start's height above the floor. */
export function neighbourhoodOf(plain, point) {
  const projected = Object.fromEntries(plain.blocks.map(({ name, project }) => [name, project(point[name])]));
  const start = plain.toVector(projected);
  const best = { vector: start, value: plain.value(start, 0) };
  const gradient = plain.gradient(0);
  const blocks = plain.blocks.map((block) => confine(block, projected[block.name], gradient));
  const size = best.value - plain.floor;
  const ceiling = best.value + BARRIER * size;

  /** Makes the result of a move from `origin` feasible, in place. */
  function settle(vector, origin, moved = blocks) {
    for (const block of moved) block.settle(vector, origin);
    return vector;
  }

  const isInside = (vector) =>
    blocks.every(({ from, to, radius }) => {
      let squares = 0;
      for (let i = from; i < to; i++) squares += (vector[i] - start[i]) ** 2;
      return squares <= radius * radius * (to - from);
    });

  const isShort = (vector) =>
    blocks.every(({ from, to, scale }) => {
      for (let i = from; i < to; i++) if (Math.abs(vector[i] - best.vector[i]) > SHORT * scale) return false;
      return true;
    });

  const isFeasible = (vector) =>
    blocks.every(
      ({ isEntrywise, read, violation, gap }) =>
        isEntrywise || Math.max(violation(read(vector)), gap(read(vector))) < 1e-9,
    );

  function accept(vector, value) {
    if (!(value < best.value && isInside(vector) && isFeasible(vector))) return false;
    Object.assign(best, { vector, value });
    return true;
  }

  /** Walks from the best point to a lower one, as far as no barrier is in the way. Says whether it gained. */
  function offer(vector) {
    const value = plain.value(vector);
    if (!(value < best.value)) return false;
    const origin = best.vector;
    for (const share of isShort(vector) ? [] : [1 / 16, 1 / 4, 1 / 2, 3 / 4]) {
      const between = origin.map((entry, i) => entry + share * (vector[i] - entry));
      const height = plain.value(settle(between, between));
      if (!(height <= ceiling)) return best.vector !== origin;
      if (height > value) accept(between, height);
    }
    return accept(vector, value) || best.vector !== origin;
  }

  return { plain, blocks, best, size, settle, offer, isInside, isValid: isFeasible(start) && Number.isFinite(size) };
}
