// A search for a start at which every term is finite. It moves only the variables that the user has not given.

import { findApproximations } from '../../../core/compiler/derive/approximations.js';
import {
  constant,
  entrywise,
  multiply,
  rowSums,
  subtract,
  transpose,
} from '../../../core/compiler/language/algebra/index.js';
import { depends, type Node, type Variable } from '../../../core/compiler/language/node.js';
import type { Term } from '../../../core/compiler/language/problem.js';
import type { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import { rebuildGraphs } from '../../../core/runtime/dynamic-graphs.js';
import type { Machine } from '../../../core/runtime/machine.js';
import type { Algorithm } from '../../compile/algorithm.js';
import { totalOf } from '../../solvers/step.js';
import { projectStart } from './feasible.js';
import { unchanged, type Variant, variants, vary } from './variants.js';

/** The factors by which a start is scaled towards a domain, nearest first. */
const SCALES = [1, ...[0.5, 1, 2, 3, 4, 6, 8, 12, 16, 32].flatMap((digits) => [10 ** -digits, 10 ** digits])];

const MOST_REDRAWS = 100;

type Point = ReadonlyMap<Variable, DenseMatrix>;

class Search {
  private attempt = 0;

  constructor(
    private readonly terms: readonly Term[],
    private readonly machine: Machine,
    private readonly seed: number,
    /** The best values so far of the variables that may move. */
    private point: Point,
  ) {}

  /** The terms that are not finite at the values in the machine. */
  faults(): Term[] {
    return this.terms.filter(({ node }) => !Number.isFinite(this.machine.measure(node).value));
  }

  private place(point: Point): void {
    for (const [variable, matrix] of point) this.machine.set(variable, matrix);
    rebuildGraphs(this.machine);
  }

  /** Places a point with some variables varied and projected, unless one of them ends up infeasible. */
  private move(from: Point, moved: readonly Variable[], variantOf: (variable: Variable) => Variant): Point | undefined {
    const { machine, seed } = this;
    const point = new Map(from);
    for (const variable of moved) {
      const draws = { bindings: machine.bindings, seed, attempt: this.attempt++ };
      const varied = vary(variable, from.get(variable) as DenseMatrix, variantOf(variable), draws);
      const { matrix, miss } = projectStart(variable, varied, machine);
      if (miss) return undefined;
      point.set(variable, matrix);
    }
    this.place(point);
    return point;
  }

  /** For each dimension, the lines in which a model is zero where its data is positive. */
  private uncovered(term: Node): Map<string, Float64Array> {
    const { machine } = this;
    const isPositive = (node: Node): Node => entrywise('greater', node, constant(0));
    const lines = findApproximations([term])
      .filter(({ model }) => model.nonnegative)
      .map(({ target, model }) => multiply(target, subtract(constant(1), isPositive(model))))
      .flatMap((cells) => [cells, transpose(cells)])
      .map((cells) => {
        const own = machine.matrix(rowSums(cells));
        return [cells.dims[0], (machine.bindings.partition?.whole(own, [cells.dims[0], '']) ?? own).data] as const;
      });
    return new Map(lines.filter(([, sums]) => sums.some((sum) => sum > 0)));
  }

  /** Draws only the uncovered lines again, since a fresh draw of all lines rarely covers every one. */
  private *redraws({ node }: Term, movable: readonly Variable[]): Generator<Point> {
    let point = this.point;
    for (let round = 0; round < MOST_REDRAWS; round++) {
      this.place(point);
      const lines = this.uncovered(node);
      const moved = movable.filter(({ dims }) => dims.some((dimension) => lines.has(dimension)));
      if (moved.length === 0) return;
      const next = this.move(
        point,
        moved,
        ({ dims }) =>
          ({ value, size, draw, position }) =>
            dims.some((dimension, axis) => (lines.get(dimension)?.[position[axis]] ?? 0) > 0) ? size * draw : value,
      );
      if (!next) continue;
      point = next;
      yield point;
    }
  }

  /** Places one candidate after another, for all of a term's variables together and for each alone. */
  private *candidates(term: Term): Generator<Point> {
    const movable = [...this.point.keys()].filter((variable) => depends(term.node, variable));
    const groups = movable.length > 1 ? [movable, ...movable.map((variable) => [variable])] : [movable];
    if (movable.length === 0) return;
    for (const scale of SCALES) {
      for (const variant of scale === 1 ? variants : [unchanged, ...variants])
        for (const group of groups) {
          const point = this.move(this.point, group, () => (cell) => scale * variant(cell));
          if (point) yield variant === unchanged ? this.descend(point, group, scale < 1 ? 0.5 : 2) : point;
        }
      if (scale === 1) yield* this.redraws(term, movable);
    }
  }

  /** Just inside a domain the objective may still be huge, so scaling goes on for as long as it halves it. */
  private descend(from: Point, group: readonly Variable[], factor: number): Point {
    const objective = (): number => this.machine.measure(totalOf(this.terms)).value;
    let [best, least] = [from, objective()];
    while (least > 0 && least < Infinity) {
      const next = this.move(best, group, () => (cell) => factor * cell.value);
      const value = objective();
      if (!next || !(value > 0 && value < least / 2)) break;
      [best, least] = [next, value];
    }
    this.place(best);
    return best;
  }

  /** Moves to a point with fewer faults than these, if it finds one. */
  mend(faults: readonly Term[]): boolean {
    for (const point of this.candidates(faults[0])) {
      if (this.faults().length >= faults.length) continue;
      this.point = point;
      return true;
    }
    this.place(this.point);
    return false;
  }
}

/** Moves the `own` starts in the machine until the objective is finite. Returns the first term that was not, and any that still is not. */
export function repairStart(
  { terms }: Algorithm,
  machine: Machine,
  seed: number,
  own: Point,
): { first?: Term; remaining?: Term } {
  if (own.size === 0) return {};
  rebuildGraphs(machine);
  if (Number.isFinite(machine.measure(totalOf(terms)).value)) return {};
  const search = new Search(terms, machine, seed, own);
  let faults = search.faults();
  const [first] = faults;
  while (faults.length > 0 && search.mend(faults)) faults = search.faults();
  return { first, remaining: faults[0] };
}
