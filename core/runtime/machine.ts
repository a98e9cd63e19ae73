import { PartwiseError } from '../base/errors.js';
import type { Assignment, Halt, Statement } from '../compiler/algorithm/statements.js';
import type { Work } from '../compiler/algorithm/traversal.js';
import { EPSILON, NEGLIGIBLE, TINY, untransposed } from '../compiler/language/algebra/index.js';
import type { DynamicGraph, Node, Slot } from '../compiler/language/node.js';
import { isTransient } from '../compiler/lower/bands.js';
import { bytesOf } from '../compiler/lower/cost.js';
import type { DirectLimits } from '../compiler/lower/distribute.js';
import { FAST } from '../compiler/lower/distribute.js';
import { Layout } from '../compiler/lower/layout.js';
import { Lowering } from '../compiler/lower/lowering.js';
import { type Op, type OpOf, opsUnder, Program, versionOf } from '../compiler/lower/ops.js';
import type { Engine } from '../numeric/engines/engine.js';
import type { DenseMatrix } from '../numeric/matrix/dense.js';
import type { SparseMatrix } from '../numeric/matrix/sparse.js';
import type { Bindings } from './bindings.js';
import { epsilonOf } from './execute.js';
import { ProcessRunner } from './parallel/mpi/runner.js';
import { type Spread, spread } from './parallel/threads/spread.js';
import { type Measurement, type Runner, Store } from './store.js';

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

/** Evaluates expressions and performs assignments: it lowers each on first use, and has a runner compute it. */
export class Machine {
  readonly epsilon: number;
  private runner: Runner;
  private threads: Spread | undefined;
  /** How this process's shard of the program is cut, on threads or under MPI. */
  private shard: Pick<Spread, 'local' | 'takes'> | undefined;
  protected readonly fast: Lowering;
  private readonly asWritten: Lowering;
  private readonly assignments = new Map<Assignment, [Op, Op]>();
  protected readonly slack: number;

  constructor(
    readonly engine: Engine,
    readonly bindings: Bindings,
    limits: DirectLimits = FAST,
    store?: Store,
  ) {
    const [program, layout] = [new Program(engine.rowsOf && isTransient), new Layout(bindings)];
    this.fast = new Lowering(program, layout, limits);
    this.asWritten = new Lowering(program, layout, AS_WRITTEN);
    const process = bindings.partition && new ProcessRunner(engine, bindings, bindings.partition);
    this.runner = process ?? store ?? new Store(engine, bindings);
    this.shard = process;
    this.epsilon = epsilonOf(engine);
    const isSmall = bindings.leaves.every(
      ({ dims }) => layout.sizeOf(dims[0]) * layout.sizeOf(dims[1]) <= SMALL_PROBLEM,
    );
    this.slack = isSmall ? SMALL_SLACK : Math.min(STEERING_SLACK / this.epsilon, 1e7);
    this.describeBackend();
  }

  private describeBackend(): void {
    const isSingle = this.engine.bytesPerValue === 4;
    this.set(EPSILON, this.epsilon);
    this.set(NEGLIGIBLE, isSingle ? 2 ** -50 : 2 ** -70);
    this.set(TINY, isSingle ? 2 ** -100 : 2 ** -900);
  }

  /**
   * Lowers what one iteration does, in order, so that each product is planned around those before it, and spreads it
   * over threads. `occasional` is what else will be asked for. It must come before any slot is written.
   */
  async prepare(work: readonly Work[], occasional: readonly Node[], threads: number | undefined): Promise<void> {
    const ops = opsUnder(work.flatMap((item) => ('target' in item ? this.lowered(item) : [this.fast.lower(item)])));
    const others = (): Op[] => opsUnder(occasional.map((node) => this.fast.lower(node)));
    if (!this.bindings.partition) this.threads = await spread(this.engine, this.bindings, ops, others, threads);
    if (this.threads) {
      this.runner = this.threads.runner;
      this.shard = this.threads;
      this.describeBackend();
    }
    this.checkRoom(ops);
    for (const op of ops) this.runner.fuse(op);
  }

  /** On a GPU, runs statements without blocking, and with few round trips. See `Interpreter.complete`. */
  speculate?(body: readonly Statement[], history: number[], wanted: readonly Node[]): Promise<Halt | undefined>;

  /** Frees the engine and the threads. */
  close(): void {
    this.threads?.release();
    this.engine.dispose();
  }

  private missingBytes(ops: readonly Op[]): number {
    const missing = ops.filter((op) => !this.runner.holds(op));
    return bytesOf(this.shard ? missing.map(this.shard.local) : missing, this.engine.bytesPerValue);
  }

  private checkRoom(ops: readonly Op[]): void {
    const [needed, available] = [this.missingBytes(ops), this.engine.available()];
    if (needed <= available) return;
    const { shape } = ops.reduce((a, b) => (bytesOf([b], 1) > bytesOf([a], 1) ? b : a));
    const largest = shape
      ? ` The largest array is ${shape.dims.join(' × ')}, with ${shape.rows * shape.columns} cells.`
      : '';
    const advice =
      'Use sparse data, a lower rank or fewer rows; sparse data stays sparse under smooth losses, but not under ADMM';
    throw new PartwiseError(
      'memory',
      `This problem needs ${formatBytes(needed)} on the '${this.engine.backend}' backend, which has ${formatBytes(available)}.${largest} ${advice}.`,
    );
  }

  private lowered(assignment: Assignment): [Op, Op] {
    const ops = this.assignments.get(assignment) ?? this.fast.lowerAssignment(assignment.target, assignment.value);
    this.assignments.set(assignment, ops);
    return ops;
  }

  /**
   * A scalar from its fast, expanded form, unless cancellation there costs more than `slack` rounding units.
   * Then it comes from the differences as they are written, if there is room for them.
   */
  measure(scalar: Node, slack = this.slack): Measurement {
    const quick = this.runner.measure(this.fast.lower(scalar));
    const op = this.cancels(quick.value, quick.roundingError, slack) && this.formAsWritten(scalar);
    return op ? this.runner.measure(op) : quick;
  }

  protected cancels(value: number, roundingError: number, slack: number): boolean {
    return roundingError > slack * this.epsilon * Math.abs(value);
  }

  protected formAsWritten(scalar: Node): Op | undefined {
    const op = this.asWritten.lower(scalar);
    const isPossible = (ops: Op[]): boolean =>
      (this.shard?.takes(ops) ?? true) &&
      !this.bindings.anywhere(this.missingBytes(ops) >= this.engine.available() / 2);
    return this.runner.holds(op) || isPossible(opsUnder([op])) ? op : undefined;
  }

  /** A scalar to report: as accurate as the backend allows. */
  measureWell(scalar: Node): Measurement {
    return this.measure(scalar, Math.min(this.slack, REPORTED_SLACK / this.epsilon));
  }

  number(scalar: Node): number {
    return this.runner.measure(this.fast.lower(scalar)).value;
  }

  matrix(node: Node): DenseMatrix {
    const op = this.fast.lower(node);
    if (!this.runner.holds(op)) this.checkRoom(opsUnder([op]));
    return this.runner.download(op, this.fast.layout.storesTransposed(node.dims));
  }

  set(slot: Slot, value: DenseMatrix | number): void {
    this.runner.write(
      this.fast.lower(slot),
      typeof value === 'number' ? value : value.data,
      this.fast.layout.storesTransposed(slot.dims),
    );
  }

  /** The variables and states that hold a value. They are all that a fit remembers of its steps. */
  slots(): Slot[] {
    const slots = this.fast.program.ops.filter((op) => op.slots[0] === op && this.runner.holds(op));
    return slots.map((op) => untransposed((op as OpOf<'slot'>).source) as Slot);
  }

  replaceGraph(graph: DynamicGraph, matrix: SparseMatrix): void {
    this.bindings.replace(graph, matrix);
    this.runner.forget(graph);
    this.set(versionOf(graph), 0);
  }

  assign(assignment: Assignment): void {
    this.runner.assign(...this.lowered(assignment));
  }
}
