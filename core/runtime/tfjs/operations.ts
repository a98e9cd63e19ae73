// The scalar operations in tfjs's own, which `tf.grad` differentiates. Zero annihilates here too, in values and in gradients:
// a singular point is taken out before the operation and put back after it, so that no 0 · ∞ flows backwards.
import * as tf from '@tensorflow/tfjs-core';
import type { OperationName } from '../../numeric/kernels/operations.js';

/** The same values, which no gradient passes. tfjs has no gradient for a comparison, so those take this. */
export function stopGradient(x: tf.Tensor): tf.Tensor {
  const same = tf.reshape(x, x.shape);
  tf.backend().incRef(same.dataId);
  return tf.engine().makeTensorFromTensorInfo(same);
}

/** f(x), with no gradient where x is 0. */
function awayFromZero(x: tf.Tensor, f: (x: tf.Tensor) => tf.Tensor): tf.Tensor {
  const isZero = tf.equal(stopGradient(x), 0);
  return tf.where(isZero, f(tf.scalar(0)), f(tf.where(isZero, 1, x)));
}

function multiply(a: tf.Tensor, b: tf.Tensor): tf.Tensor {
  const [x, y] = [stopGradient(a), stopGradient(b)];
  const isOrdinary = tf.logicalAnd(tf.less(tf.abs(x), Infinity), tf.less(tf.abs(y), Infinity));
  const otherwise = tf.where(tf.logicalOr(tf.equal(x, 0), tf.equal(y, 0)), 0, tf.mul(x, y));
  return tf.where(isOrdinary, tf.mul(tf.where(isOrdinary, a, 0), tf.where(isOrdinary, b, 0)), otherwise);
}

export function power(base: tf.Tensor, exponent: number): tf.Tensor {
  if (exponent === 2) return tf.square(base);
  if (exponent === 0.5) return awayFromZero(base, tf.sqrt);
  const raise = (x: tf.Tensor): tf.Tensor => (exponent === -1 ? tf.div(1, x) : tf.pow(x, exponent));
  return exponent >= 1 ? raise(base) : awayFromZero(base, raise);
}

/** At a tie, tfjs's derivative follows its first argument and ours the second. */
export const tensorOperations: Readonly<Record<OperationName, (a: tf.Tensor, b: tf.Tensor) => tf.Tensor>> = {
  sqrt: (a) => power(a, 0.5),
  log: (a) => awayFromZero(a, tf.log),
  log1p: (a) => tf.log1p(a),
  exp: (a) => tf.exp(a),
  abs: (a) => tf.mul(a, tf.sign(stopGradient(a))),
  sign: (a) => tf.sign(a),
  floor: (a) => tf.floor(a),
  add: (a, b) => tf.add(a, b),
  subtract: (a, b) => tf.sub(a, b),
  multiply,
  divide: (a, b) => multiply(a, power(b, -1)),
  power: (a, b) => tf.pow(a, b),
  maximum: (a, b) => tf.maximum(b, a),
  minimum: (a, b) => tf.minimum(b, a),
  greater: (a, b) => tf.cast(tf.greater(stopGradient(a), stopGradient(b)), 'float32'),
};
