import type { DenseMatrix } from '../data/dense.js';
import type { SparseMatrix } from '../data/sparse.js';
import { PartwiseError } from '../errors.js';
import { EPSILON, NEGLIGIBLE, TINY } from '../language/algebra/index.js';
import type { MovingGraph, Node, Slot } from '../language/node.js';
import { bytesOf } from '../lower/cost.js';
import type { DirectLimits } from '../lower/distribute.js';
import { Layout } from '../lower/layout.js';
import { Lowering } from '../lower/lowering.js';
import { editionOf, type Op, opsUnder, Program } from '../lower/ops.js';
import type { Bindings } from './bindings.js';
import type { Buffer, Engine } from './engine.js';
import { Executor, type Register } from './execute.js';

/** `target ← value`. Steps are lists of these. */
export interface Assignment {
  readonly target: Slot;
  readonly value: Node;
}

/** A number with an estimate of its rounding error. */
export interface Measurement {
  readonly value: number;
  readonly noise: number;
}

export const FAST: DirectLimits = { dense: 4096, sparse: 4096 };
const AS_WRITTEN: DirectLimits = { dense: Infinity, sparse: 2 ** 20 };

/** The relative error up to which an objective is good enough to steer a fit, and to be reported. */
const [STEERING_SLACK, REPORTED_SLACK] = [5e-4, 3e-5];
/** With so few cells, accuracy to a few rounding units costs no time that anyone notices. */
const [SMALL_PROBLEM, SMALL_SLACK] = [2 ** 16, 32];

export const formatBytes = (bytes: number): string =>
  bytes >= 1e9
    ? `${(bytes / 1e9).toFixed(1)} GB`
    : bytes >= 1e6
      ? `${(bytes / 1e6).toFixed(1)} MB`
      : `${Math.ceil(bytes / 1e3)} kB`;

/**
 * Evaluates expressions on an engine. Every op keeps its value, and runs again only after a slot under it has changed,
 * so constants are computed once and blocks share their products with each other and with the objective.
 */
export class Machine {
  readonly epsilon: number;
  private readonly executor: Executor;
  private readonly fast: Lowering;
  private readonly asWritten: Lowering;
  private readonly registers: Register[] = [];
  private readonly assignments = new Map<Assignment, [Op, Op]>();
  private readonly slots = new Map<Slot, Op>();
  /** For a sampled product, the fused op that computes it on the way. */
  private readonly producers = new Map<Op, Op>();
  private readonly slack: number;
  private versions = 0;

  constructor(
    readonly engine: Engine,
    readonly bindings: Bindings,
    limits: DirectLimits = FAST,
  ) {
    const [program, layout] = [new Program(), new Layout(bindings)];
    this.fast = new Lowering(program, layout, limits);
    this.asWritten = new Lowering(program, layout, AS_WRITTEN);
    this.executor = new Executor(engine, bindings);
    this.epsilon = this.executor.epsilon;
    const isSmall = bindings.leaves.every(({ dims }) => layout.cells(dims) <= SMALL_PROBLEM);
    this.slack = isSmall ? SMALL_SLACK : Math.min(STEERING_SLACK / this.epsilon, 1e7);
    this.set(EPSILON, this.epsilon);
    this.set(NEGLIGIBLE, engine.bytesPerValue === 4 ? 2 ** -50 : 2 ** -70);
    this.set(TINY, engine.bytesPerValue === 4 ? 2 ** -100 : 2 ** -900);
  }

  /** Lowers what one iteration does, in order, so that each product is planned around those before it. */
  prepare(work: readonly (Assignment | Node)[]): void {
    const ops = opsUnder(work.flatMap((item) => ('target' in item ? this.lowered(item) : [this.fast.lower(item)])));
    for (const op of ops) if (op.kind === 'quotientProduct') this.producers.set(op.sampled, op);
    this.checkRoom(ops);
  }

  private missingBytes(ops: readonly Op[]): number {
    return bytesOf(
      ops.filter((op) => !this.registers[op.id]),
      this.engine.bytesPerValue,
    );
  }

  private checkRoom(ops: readonly Op[]): void {
    const [needed, available] = [this.missingBytes(ops), this.engine.available()];
    if (needed <= available) return;
    const { shape } = ops.reduce((a, b) => (bytesOf([b], 1) > bytesOf([a], 1) ? b : a));
    const largest = shape
      ? ` The largest array is ${shape.dims.join(' × ')}, with ${shape.rows * shape.columns} cells.`
      : '';
    const advice = 'Use sparse data, a lower rank or fewer rows; sparse data stays sparse under sumSquares and kl';
    throw new PartwiseError(
      'memory',
      `This problem needs ${formatBytes(needed)} on the '${this.engine.backend}' backend, which has ${formatBytes(available)}.${largest} ${advice}.`,
    );
  }

  private lowered(assignment: Assignment): [Op, Op] {
    if (!this.assignments.has(assignment))
      this.assignments.set(assignment, this.fast.lowerAssignment(assignment.target, assignment.value));
    this.slotOf(assignment.target);
    return this.assignments.get(assignment) as [Op, Op];
  }

  private slotOf(slot: Slot): Op {
    if (!this.slots.has(slot)) this.slots.set(slot, this.fast.lower(slot));
    return this.slots.get(slot) as Op;
  }

  private registerOf(op: Op): Register {
    let register = this.registers[op.id];
    if (!register) {
      const buffer = op.shape
        ? this.engine.allocate(op.shape.rows, op.shape.columns)
        : (undefined as unknown as Buffer);
      register = { buffer, number: 0, noise: 0, version: 0, seen: undefined };
      this.registers[op.id] = register;
      if (op.shape && op.slots[0] === op) this.engine.write(buffer, new Float32Array(op.shape.rows * op.shape.columns));
    }
    return register;
  }

  private stamp(op: Op): void {
    this.registers[op.id].seen = op.slots.map((slot) => this.registerOf(slot).version);
  }

  private evaluate(op: Op): Register {
    const register = this.registerOf(op);
    const { seen } = register;
    if (
      op.slots[0] === op ||
      (seen && op.slots.every((slot, index) => this.registers[slot.id].version === seen[index]))
    )
      return register;
    const runs = this.producers.get(op) ?? op;
    const second = runs.kind === 'quotientProduct' ? runs.sampled : undefined;
    this.executor.run(
      runs,
      this.registerOf(runs),
      runs.inputs.map((input) => this.evaluate(input)),
      second && this.registerOf(second),
    );
    this.stamp(runs);
    if (second) this.stamp(second);
    return register;
  }

  /**
   * A scalar from its fast, expanded form, unless cancellation there costs more than `slack` rounding units.
   * Then it comes from the differences as they are written, if there is room for them.
   */
  measure(scalar: Node, slack = this.slack): Measurement {
    let register = this.evaluate(this.fast.lower(scalar));
    if (register.noise > slack * this.epsilon * Math.abs(register.number)) {
      const op = this.asWritten.lower(scalar);
      if (this.registers[op.id] || this.missingBytes(opsUnder([op])) < this.engine.available() / 2)
        register = this.evaluate(op);
    }
    return { value: register.number, noise: register.noise };
  }

  /** A scalar to report: as accurate as the backend allows. */
  measureWell(scalar: Node): Measurement {
    return this.measure(scalar, Math.min(this.slack, REPORTED_SLACK / this.epsilon));
  }

  number(scalar: Node): number {
    return this.evaluate(this.fast.lower(scalar)).number;
  }

  matrix(node: Node): DenseMatrix {
    const op = this.fast.lower(node);
    if (!this.registers[op.id]) this.checkRoom(opsUnder([op]));
    const stored = this.executor.download(op, this.evaluate(op));
    return op.shape && this.fast.layout.flips(node.dims) ? stored.transpose() : stored;
  }

  set(slot: Slot, value: DenseMatrix | number): void {
    const op = this.slotOf(slot);
    const register = this.registerOf(op);
    register.version = ++this.versions;
    if (!op.shape) register.number = typeof value === 'number' ? value : value.data[0];
    else if (typeof value === 'number')
      this.engine.write(register.buffer, new Float64Array(op.shape.rows * op.shape.columns).fill(value));
    else this.engine.write(register.buffer, (this.fast.layout.flips(slot.dims) ? value.transpose() : value).data);
  }

  replaceGraph(graph: MovingGraph, matrix: SparseMatrix): void {
    this.bindings.replace(graph, matrix);
    this.executor.forget(graph);
    this.set(editionOf(graph), 0);
  }

  /** Performs assignments one after the other. */
  run(...assignments: readonly Assignment[]): void {
    for (const assignment of assignments) {
      const [slot, op] = this.assignments.get(assignment) ?? this.lowered(assignment);
      if (slot === op) continue;
      const [target, source] = [this.registerOf(slot), this.evaluate(op)];
      const isCopy = op.slots[0] === op;
      if (!slot.shape) target.number = source.number;
      else if (isCopy || !op.slots.includes(slot)) this.engine.copy(target.buffer, source.buffer);
      else {
        // The op is about to go stale, so its buffer can be taken.
        [target.buffer, source.buffer] = [source.buffer, target.buffer];
        source.seen = undefined;
      }
      // A copy keeps its version, so that going back to a saved value finds what was computed from it.
      target.version = isCopy ? source.version : ++this.versions;
    }
  }

  /** Every slot that has been written. */
  written(): Slot[] {
    return [...this.slots].filter(([, op]) => this.registers[op.id]?.version > 0).map(([slot]) => slot);
  }
}
