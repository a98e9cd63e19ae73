// Registers our kernels with tfjs, as PartwiseMap, PartwiseSweep and so on.
import type { Buffer } from '../engine.js';
import type { Device, KernelBackend, NamedAttrMap, Tensor, TensorInfo } from './devices.js';
import { type Implementation, type Kernels, mapOperands, type TensorPattern } from './operands.js';
import { portableOn } from './portable.js';
import { shadersOn } from './shaders/index.js';
import { SimdOnTensors } from './simd.js';

/** The attributes of every kernel of ours. `args` are those of the engine's method after its outputs. */
interface Attributes {
  readonly implementation: Implementation;
  readonly outputs: readonly Buffer[];
  readonly args: readonly unknown[];
}

function choose({ tf, activation: { backendName, backendInstance } }: Device): Implementation {
  if (backendName === 'wasm' && tf.env().get('WASM_HAS_SIMD_SUPPORT')) return new SimdOnTensors(backendInstance);
  // WebGL 1 cannot look at a number's bits, which the shaders' domain checks do.
  if (backendName === 'webgpu' || (backendName === 'webgl' && tf.env().getNumber('WEBGL_VERSION') === 2))
    return shadersOn(backendName, backendInstance);
  return portableOn(backendInstance);
}

const implementations = new WeakMap<KernelBackend, Implementation>();

export function implementationOn(device: Device): Implementation {
  const { backendInstance } = device.activation;
  if (!implementations.has(backendInstance)) implementations.set(backendInstance, choose(device));
  return implementations.get(backendInstance) as Implementation;
}

function perform(method: keyof Kernels, { implementation, outputs, args }: Attributes): TensorInfo[] {
  try {
    const operands = mapOperands(args, (operand) => {
      if ('dataId' in operand) return implementation.input(operand as TensorInfo);
      return 'rowStarts' in operand ? implementation.pattern(operand as TensorPattern) : undefined;
    }) as unknown[];
    const results = outputs.map(({ rows, columns }) => implementation.output(rows, columns));
    (implementation.kernels[method] as (...args: unknown[]) => void)(...results, ...operands);
    return results.map((result) => implementation.tensorOf(result));
  } finally {
    implementation.endCall?.();
  }
}

/** Runs a kernel through tfjs's engine, on a device that is active. `inputs` are the tensors among `args`. */
type RunKernel = (
  method: keyof Kernels,
  inputs: Record<string, Tensor>,
  outputs: readonly Buffer[],
  args: readonly unknown[],
) => Tensor[];

/** Each kernel is registered when it is first run. */
export function kernelsOn(device: Device): RunKernel {
  const { tf, activation } = device;
  const implementation = implementationOn(device);
  const names: Partial<Record<keyof Kernels, string>> = {};
  const register = (method: keyof Kernels): string => {
    const kernelName = `Partwise${method[0].toUpperCase()}${method.slice(1)}`;
    if (!tf.getKernel(kernelName, activation.backendName))
      tf.registerKernel({
        kernelName,
        backendName: activation.backendName,
        kernelFunc: ({ attrs }) => perform(method, attrs as unknown as Attributes),
      });
    return kernelName;
  };
  return (method, inputs, outputs, args) => {
    names[method] ??= register(method);
    return tf.engine().runKernel(names[method], inputs, { implementation, outputs, args } as unknown as NamedAttrMap);
  };
}
