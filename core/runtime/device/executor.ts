import { runsOnDevice } from '../../compiler/algorithm/routines/index.js';
import type { Op, OpOf } from '../../compiler/lower/ops.js';
import type { Buffer, ChainCall, Engine, Remote } from '../../numeric/engines/engine.js';
import type { DenseMatrix } from '../../numeric/matrix/dense.js';
import { magnitudeChain } from '../cancellation.js';
import { type Constants, chainCall, Executor, type Register, type Rounded, runScalar } from '../execute.js';
import { SAME, type Scalar, type Scalars } from './scalars.js';

/** Where it has `scalar`, that holds its number. */
export interface DeviceRegister extends Register {
  scalar?: Scalar;
}

export const scalarIn = ({ scalar, number, roundingError }: DeviceRegister): Scalar =>
  scalar ?? { number, roundingError };

/** Runs ops without waiting for the numbers that they reduce to. */
export class DeviceExecutor extends Executor {
  /** Called before an op's register is overwritten. */
  beforeWrite: (op: Op, register: Register) => void = () => {};

  constructor(
    engine: Engine,
    private readonly remote: Remote,
    constants: Constants,
    readonly scalars: Scalars,
  ) {
    super(engine, constants);
  }

  override download(op: Op, register: DeviceRegister): DenseMatrix {
    return super.download(op, op.shape ? register : this.withNumber(register));
  }

  override run(op: Op, out: DeviceRegister, inputs: readonly DeviceRegister[], second?: Register): void {
    this.beforeWrite(op, out);
    if (second) this.beforeWrite((op as OpOf<'quotientProduct'>).sampled, second);
    if (op.kind === 'cell') {
      const args = inputs.map(scalarIn);
      out.scalar = this.scalars.derive(args, {
        resolve: (result) => runScalar(op, result, args[0], args[1]),
        formula: (chain, a, b) => chain.apply(op.operation, a, b),
      });
    } else if (op.kind === 'map') this.engine.map(out.buffer, this.callOf(op, inputs));
    else if (op.kind === 'reduce') {
      const [call, { reduction }] = [this.callOf(op, inputs), op];
      if (reduction === 'rows' || reduction === 'columns') this.engine.reduceAxis(out.buffer, call, reduction);
      else out.scalar = this.reduceLater(call, reduction);
    } else if (op.kind === 'call' && op.shape && op.inputs[0].shape && runsOnDevice(op.routine)) {
      const { name, attributes, run } = op.routine;
      const operands = inputs.map((input, at) =>
        op.inputs[at].shape ? input.buffer : this.scalars.operand(scalarIn(input)),
      );
      this.remote.routine(out.buffer, { name, attributes, run }, operands);
    } else this.runOnKnown(op, out, inputs, second);
  }

  private withNumber(register: DeviceRegister): Register {
    if (!register.scalar) return register;
    const { number, roundingError } = this.scalars.known(register.scalar);
    return { ...register, number, roundingError };
  }

  /** The other ops take plain numbers, and a routine on the host needs its matrices too. A sweep's diagonal may be a matrix. */
  private runOnKnown(op: Op, out: Register, inputs: readonly DeviceRegister[], second?: Register): void {
    const isSweep = op.kind === 'sweep' || op.kind === 'rowSweep' || op.kind === 'columnSweep';
    const diagonal = isSweep && inputs[3].scalar ? this.scalars.operand(inputs[3].scalar) : 0;
    if (typeof diagonal !== 'number') {
      const shaped = {
        ...op,
        inputs: op.inputs.with(3, { ...op.inputs[3], shape: { dims: ['1', '1'], rows: 1, columns: 1 } }),
      };
      this.runOnKnown(shaped, out, inputs.with(3, { ...inputs[3], buffer: diagonal, scalar: undefined }));
      return;
    }
    const matrices = op.kind === 'call' ? inputs.flatMap(({ buffer }) => buffer ?? []) : [];
    this.scalars.require(inputs.map(scalarIn), matrices);
    super.run(
      op,
      out,
      inputs.map((input) => this.withNumber(input)),
      second,
    );
  }

  /** The chain with each pending number as a further input. */
  private callOf({ fused }: OpOf<'map' | 'reduce'>, registers: readonly DeviceRegister[]): ChainCall {
    const call = chainCall(fused, registers);
    const operands = registers.slice(fused.matrices).map((register) => this.scalars.operand(scalarIn(register)));
    const scalars = operands.map((operand) => (typeof operand === 'number' ? operand : 0));
    if (operands.every((operand) => typeof operand === 'number')) return { ...call, scalars };
    const inputs: Buffer[] = [...call.inputs];
    const chain = call.chain.map((step) => {
      const operand = step.op === 'scalar' ? operands[step.index] : 0;
      return typeof operand === 'number' ? step : ({ op: 'input', index: inputs.push(operand) - 1 } as const);
    });
    return { ...call, chain, inputs, scalars };
  }

  /** Where cells cancel, their magnitudes are added up every time: to sample them would take the sum's value. */
  private reduceLater(call: ChainCall, reduction: 'total' | 'largest'): Scalar {
    const chain = reduction === 'total' ? magnitudeChain(call.chain) : undefined;
    const [value, magnitude] = [call, ...(chain ? [{ ...call, chain }] : [])].map((own) =>
      this.scalars.reduce(own, reduction),
    );
    const resolve = (out: Rounded): void => {
      const inCells = magnitude ? magnitude.number / Math.sqrt(call.rows * call.columns) : 0;
      out.number = value.number;
      out.roundingError = this.epsilon * (Math.abs(value.number) + (Number.isFinite(inCells) ? inCells : 0));
    };
    return this.scalars.derive([value], { resolve, formula: SAME });
  }
}
