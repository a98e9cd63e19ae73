/** `partwise/tfjs`: fits as tensors, and expressions as functions that TensorFlow.js can differentiate. */
import * as tf from '@tensorflow/tfjs-core';
import { describeValue } from '../../base/checks.js';
import { MissingValueError, PartwiseError } from '../../base/errors.js';
import { differentiable } from '../../compiler/derive/public-gradient.js';
import { UNIT } from '../../compiler/language/dimensions.js';
import { toExpression } from '../../compiler/language/expression.js';
import { isDynamicGraph, isScalar, type Leaf, type Node } from '../../compiler/language/node.js';
import { show } from '../../compiler/language/print/print.js';
import { checkNames } from '../../compiler/language/problem.js';
import { currentDevice, type Device } from '../../numeric/engines/tfjs/devices.js';
import { asResident, isTensor } from '../../numeric/engines/tfjs/resident.js';
import { DenseMatrix } from '../../numeric/matrix/dense.js';
import { type Matrix, toDense, toMatrix } from '../../numeric/matrix/matrix.js';
import { residentOf } from '../../numeric/matrix/resident.js';
import { bind, checkValues, type Values } from '../bind.js';
import { toVariableMatrix } from '../evaluate.js';
import { Translation, toTensor } from './translate.js';

function activeDevice(caller: string): Device {
  try {
    return currentDevice(tf);
  } catch (cause) {
    const reason = (cause as Error).message.split('\n')[0];
    const advice = "Import '@tensorflow/tfjs' or one of its backends, and await tf.ready()";
    throw new PartwiseError('backend', `${caller} needs a tfjs backend that has started (${reason}). ${advice}.`, {
      cause,
    });
  }
}

/** The factors of a plan's or a model's fit by name, as float32 tensors on the active backend. The caller disposes them. */
export function toTensors(fit: { readonly factors: Readonly<Record<string, object>> }): Record<string, tf.Tensor2D> {
  if (typeof fit?.factors !== 'object')
    throw new PartwiseError(
      'value',
      `toTensors takes a fit, but got ${describeValue(fit)}.${fit instanceof Promise ? ' Await it first.' : ''}`,
    );
  activeDevice('toTensors');
  const matrices = Object.entries(fit.factors).map(
    ([name, factor]) => [name, toDense(toMatrix(name, factor))] as const,
  );
  return Object.fromEntries(matrices.map(([name, matrix]) => [name, toTensor(matrix)]));
}

/** A tensor of fewer than two axes in its leaf's shape, and any tensor as a matrix that stays on its device. */
function toValue(device: Device, leaf: Leaf, value: Values[string]): Values[string] {
  if (!isTensor(value) || value.isDisposed) return value;
  const isFlat = value.rank < 2 && leaf.dims.includes(UNIT);
  return asResident(
    device,
    leaf.name,
    isFlat ? tf.reshape(value, leaf.dims[1] === UNIT ? [-1, 1] : [1, -1]) : value,
    false,
  );
}

/** The derivations rely on a variable's sign: for a nonnegative W, ‖W‖₁ is its sum. */
function checkVariable(variable: Leaf & { kind: 'variable' }, value: unknown): Matrix {
  if (value === undefined)
    throw new MissingValueError(
      'name',
      `No value is given for the variable ${variable.name}. Add a tensor to the values.`,
    );
  const range = value instanceof DenseMatrix ? residentOf(value)?.range() : undefined;
  const isValid =
    range && !range.hasNaN && range.high < Infinity && (variable.nonnegative ? range.low >= 0 : range.low > -Infinity);
  return isValid ? (value as DenseMatrix) : toVariableMatrix(variable, value);
}

/** What the domain checks leave: the result's own NaN. */
function refuseNaN(device: Device, node: Node, result: tf.Tensor): void {
  if (!residentOf(asResident(device, show(node), result, false) as Matrix)?.range().hasNaN) return;
  throw new PartwiseError(
    'domain',
    `${show(node)} is undefined at these values: a root or logarithm meets a negative number, or ∞ meets −∞. Check the signs of its arguments.`,
  );
}

/**
 * An expression as a function of tensors, made of tfjs's own operations, which `tf.grad` and tfjs's optimizers can differentiate.
 * It takes the variables, data and parameters by name, as `evaluate` does. A scalar gives a tensor of rank 0, and a matrix one
 * of rank 2.
 */
export function toTfFunction<Dims extends readonly [string, string]>(expression: {
  readonly dims: Dims;
}): (
  values: Readonly<Record<string, object | number | undefined>>,
) => Dims extends readonly ['1', '1'] ? tf.Scalar : tf.Tensor {
  const { node, leaves } = toExpression('toTfFunction', expression);
  checkNames(leaves, [node]);
  const graph = leaves.find(isDynamicGraph);
  if (graph)
    throw new PartwiseError(
      'unsupported',
      `toTfFunction cannot rebuild the graph ${graph.name}. Declare it with graph(name, dimension), and give it a knnGraph.`,
    );
  const root = differentiable(node);
  const compute = (given: Values): tf.Tensor => {
    const device = activeDevice('toTfFunction');
    const values = { ...given };
    for (const leaf of leaves) values[leaf.name] = toValue(device, leaf, given[leaf.name]);
    const matrices = new Map<string, Matrix>();
    const variables = new Map<Leaf, Matrix>();
    for (const leaf of leaves) {
      if (leaf.kind === 'variable') variables.set(leaf, checkVariable(leaf, values[leaf.name]));
      if (leaf.kind !== 'parameter' || !(values[leaf.name] instanceof DenseMatrix)) continue;
      const matrix = values[leaf.name] as DenseMatrix;
      matrices.set(leaf.name, matrix);
      if (matrix.data.length === 1) values[leaf.name] = matrix.data[0];
    }
    const bindings = bind({ leaves, roots: [node], values, variables, spare: 'allowed' });
    const all = new Map([
      ...bindings.matrices,
      ...matrices,
      ...[...variables].map(([{ name }, matrix]) => [name, matrix] as const),
    ]);
    const result = new Translation(bindings, all).of(root);
    refuseNaN(device, node, result);
    return isScalar(node) ? tf.reshape(result, []) : tf.clone(result);
  };
  return (values = {}) => {
    const given = checkValues(values);
    activeDevice('toTfFunction');
    return tf.tidy(() => compute(given)) as never;
  };
}
