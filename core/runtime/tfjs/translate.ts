// An expression in tfjs's operations, as it is written. Every value has two axes, so a scalar is 1 × 1.
import * as tf from '@tensorflow/tfjs-core';
import { PartwiseError } from '../../base/errors.js';
import { state } from '../../compiler/language/algebra/index.js';
import { dispatch, forKinds, type Node, type NodeOf, type Rules } from '../../compiler/language/node.js';
import { show } from '../../compiler/language/print/print.js';
import { DenseMatrix } from '../../numeric/matrix/dense.js';
import { isAllFinite, type Matrix, toDense } from '../../numeric/matrix/matrix.js';
import { residentOf } from '../../numeric/matrix/resident.js';
import type { Bindings } from '../bindings.js';
import { power, stopGradient, tensorOperations } from './operations.js';

/** A GiB in float32. */
const MOST_CELLS = 2 ** 28;

export const toTensor = ({ rows, columns, data }: DenseMatrix): tf.Tensor2D =>
  tf.tensor2d(new Float32Array(data), [rows, columns]);

const download = (tensor: tf.Tensor): DenseMatrix =>
  new DenseMatrix(tensor.shape[0], tensor.shape[1] as number, new Float64Array(tensor.dataSync()));

const isKnown = (x: tf.Tensor): tf.Tensor => tf.greater(tf.abs(stopGradient(x)), -1);

export class Translation {
  private readonly tensors: Map<Node, tf.Tensor>;

  /** `matrices` has every leaf's value by name. The nodes in `known` are not computed again. */
  constructor(
    private readonly bindings: Bindings,
    private readonly matrices: ReadonlyMap<string, Matrix>,
    known: Iterable<readonly [Node, tf.Tensor]> = [],
  ) {
    this.tensors = new Map(known);
  }

  readonly of = (node: Node): tf.Tensor => {
    if (!this.tensors.has(node)) {
      const [rows, columns] = this.shapeOf(node);
      if (rows * columns > MOST_CELLS)
        throw new PartwiseError(
          'memory',
          `${show(node)} is ${rows} × ${columns}, and toTfFunction holds every matrix dense. Give it the rows in batches.`,
        );
      const value = dispatch(this.rules, node);
      this.tensors.set(node, value.size === rows * columns ? value : tf.add(value, tf.zeros([rows, columns])));
    }
    return this.tensors.get(node) as tf.Tensor;
  };

  private shapeOf = ({ dims }: Node): [number, number] => [
    this.bindings.sizeOf(dims[0]),
    this.bindings.sizeOf(dims[1]),
  ];

  private given(name: string): tf.Tensor | undefined {
    const tensor = residentOf(this.matrices.get(name))?.tensor as tf.Tensor | undefined;
    return tensor && tensor.dtype !== 'float32' ? tf.cast(tensor, 'float32') : tensor;
  }

  private leaf(node: NodeOf<'data' | 'variable' | 'parameter'>): tf.Tensor {
    const tensor = this.given(node.name);
    if (tensor) return node.kind === 'data' && node.traits.missing ? tf.where(isKnown(tensor), tensor, 0) : tensor;
    return toTensor(
      node.kind === 'variable' ? toDense(this.matrices.get(node.name) as Matrix) : this.bindings.dense(node),
    );
  }

  /** An atom that brings its own gradient: its body is not differentiated. */
  private opaque(node: NodeOf<'atom'>): tf.Tensor {
    const { rules } = node;
    const args = node.args.map(({ dims }, index) => state(`argument ${index}`, 'toTfFunction', dims));
    const at = (inputs: readonly tf.Tensor[]) =>
      new Translation(
        this.bindings,
        this.matrices,
        args.map((arg, index) => [arg, inputs[index]]),
      );
    const partial = (inputs: tf.Tensor[], adjoint: tf.Tensor, index: number): tf.Tensor => {
      const derivative = rules.gradient?.(args, index);
      if (derivative) return tensorOperations.multiply(adjoint, at(inputs).of(derivative));
      if (rules.sealed || node.args[index].variables.size === 0) return tf.zerosLike(inputs[index]);
      throw new PartwiseError('solver', `${show(node)} has no gradient. Give its atom a formula or a gradient.`);
    };
    return tf.customGrad((...all) => {
      const inputs = all.slice(0, -1) as tf.Tensor[];
      (all.at(-1) as tf.GradSaveFunc)(inputs);
      return {
        value: tf.clone(at(inputs).of(rules.body(args))),
        gradFunc: (adjoint: tf.Tensor, saved: tf.Tensor[]) => args.map((_, index) => partial(saved, adjoint, index)),
      };
    })(...node.args.map(this.of));
  }

  private readonly rules: Rules<tf.Tensor> = {
    ...forKinds(['data', 'variable', 'parameter'], (node: NodeOf<'data' | 'variable' | 'parameter'>) =>
      this.leaf(node),
    ),
    ...forKinds(['state', 'sweep'], (node: Node): never => {
      throw new PartwiseError('unsupported', `${show(node)} is part of a solver, which toTfFunction does not run.`);
    }),
    ones: (node) => tf.ones(this.shapeOf(node)),
    shift: (node) => toTensor(this.bindings.dense(node)),
    observed: (node) => {
      const tensor = this.given((node.args[0] as NodeOf<'data'>).name);
      return tensor ? tf.cast(isKnown(tensor), 'float32') : toTensor(this.bindings.dense(node));
    },
    add: ({ args }) => args.map(this.of).reduce((a, b) => tf.add(a, b)),
    multiply: ({ args, coefficient }) => {
      if (args.length === 0) return tf.fill([1, 1], coefficient, 'float32');
      const product = args.map(this.of).reduce((a, b) => tensorOperations.multiply(a, b));
      return coefficient === 1 ? product : tf.mul(product, coefficient);
    },
    matmul: ({ args }) => this.product(args),
    transpose: ({ args }) => tf.transpose(this.of(args[0])),
    diag: (node) => tf.mul(tf.eye(this.shapeOf(node)[0]), this.of(node.args[0])),
    power: ({ args, exponent }) => power(this.of(args[0]), exponent),
    entrywise: ({ args, operation }) => tensorOperations[operation](this.of(args[0]), this.of(args[1] ?? args[0])),
    largest: ({ args }) => tf.reshape(tf.max(this.of(args[0])), [1, 1]),
    // Differences do not cancel as ‖a‖² − 2 ⟨a, b⟩ + ‖b‖² does, but take memory for each coordinate.
    distances: (node) => {
      const [[a, b], [rows, columns]] = [node.args.map(this.of), this.shapeOf(node)];
      if (a.size * columns <= MOST_CELLS / 16) return tf.sum(tf.square(tf.sub(tf.reshape(a, [rows, 1, -1]), b)), 2);
      const [left, right] = [a, b].map((points) => tf.sum(tf.square(points), 1, true));
      return tf.relu(tf.sub(tf.add(left, tf.transpose(right)), tf.mul(2, tf.matMul(a, tf.transpose(b)))));
    },
    kronecker: (node) => {
      const [[a, c], [b, d]] = node.args.map(this.shapeOf);
      const [left, right] = node.args.map(this.of);
      return tf.reshape(tf.mul(tf.reshape(left, [a, 1, c, 1]), tf.reshape(right, [1, b, 1, d])), this.shapeOf(node));
    },
    reshape: (node) => {
      const axes = node.swap?.map((dimension) => this.bindings.sizeOf(dimension));
      const value = this.of(node.args[0]);
      // The wasm backend remembers a product's right operand by its memory, which must not appear in two shapes.
      return tf.reshape(
        axes ? tf.transpose(tf.reshape(value, [-1, ...axes]), [0, 2, 1]) : tf.clone(value),
        this.shapeOf(node),
      );
    },
    atom: (node) => (node.rules.numeric || node.rules.sealed ? this.opaque(node) : this.of(node.rules.body(node.args))),
    call: (node) => {
      const inputs = node.args.map((arg) => download(this.of(arg)));
      const result = inputs.every(isAllFinite) ? node.routine.run(inputs, 2 ** -24) : Number.NaN;
      return typeof result === 'number' ? tf.fill(this.shapeOf(node), result, 'float32') : toTensor(result);
    },
    frozen: ({ args }) => stopGradient(this.of(args[0])),
  };

  /** A chain, begun at its narrowest dimension. A diagonal matrix scales, and a vector of ones sums. */
  private product(factors: readonly Node[]): tf.Tensor {
    if (factors.length === 1) return this.of(factors[0]);
    const sizes = [...factors.map((factor) => this.shapeOf(factor)[0]), this.shapeOf(factors[factors.length - 1])[1]];
    const last = factors.length - 1;
    const narrowest = sizes.indexOf(Math.min(...sizes));
    const cut = narrowest === 0 ? last : narrowest > last ? 1 : narrowest;
    const [left, right] = [factors.slice(0, cut), factors.slice(cut)];
    const is = (side: readonly Node[], kind: Node['kind']): boolean => side.length === 1 && side[0].kind === kind;
    if (is(left, 'diag')) return tensorOperations.multiply(this.of(left[0].args[0]), this.product(right));
    if (is(right, 'diag'))
      return tensorOperations.multiply(this.product(left), tf.transpose(this.of(right[0].args[0])));
    if (is(left, 'ones') && sizes[0] === 1) return tf.sum(this.product(right), 0, true);
    if (is(right, 'ones') && sizes[last + 1] === 1) return tf.sum(this.product(left), 1, true);
    return tf.matMul(this.product(left), this.product(right));
  }
}
