// A shader is written once, in a part of GLSL that a few substitutions turn into WGSL: the types float, int, bool and vec2,
// braces after every `if` and `for`, `pick` for the conditional operator, and no assignment to a parameter.
import type { KernelBackend, TensorInfo } from '../devices.js';
import { library } from './library.js';

/**
 * The code defines `float cell(int i, int j)`, or for a result of two columns `vec2 pair(int i)`.
 * It reads an input as `name(i, j)`. A single row or column is broadcast, and so is a number.
 */
export interface Shader {
  readonly rows: number;
  readonly columns: number | 'pair';
  readonly inputs: Readonly<Record<string, TensorInfo | number>>;
  readonly code: string;
}

/** A shader's inputs as the backends take them. */
interface Bound {
  readonly tensors: TensorInfo[];
  readonly numbers: number[];
  /** The functions that read them. */
  readonly readers: string;
}

interface Dialect {
  /** How many tensors a shader may read. */
  readonly mostTensors: number;
  cell(tensor: string, i: string, j: string, columns: number): string;
  readonly uniforms: string;
  run(backend: KernelBackend, shader: Shader, bound: Bound): TensorInfo;
}

const shapeOf = ({ rows, columns }: Shader): number[] => [rows, columns === 'pair' ? 2 : columns];
const namesOf = (prefix: string, items: readonly unknown[]): string[] => items.map((_, at) => `${prefix}${at}`);

/** `unit` is 1, which the compiler cannot know. It keeps a rounding error from being simplified to 0. */
function bind({ inputs }: Shader, { cell, uniforms }: Dialect): Bound {
  const [tensors, numbers]: [TensorInfo[], number[]] = [[], []];
  const readers = Object.entries<TensorInfo | number>({ unit: 1, ...inputs }).map(([name, input]) => {
    if (typeof input === 'number')
      return `float ${name}(int i, int j) { return ${uniforms}s${numbers.push(input) - 1}; }`;
    const [[rows, columns], type] = [input.shape, input.dtype === 'int32' ? 'int' : 'float'];
    if (rows * columns === 0) return `${type} ${name}(int i, int j) { return ${type}(0); }`;
    const read = cell(`T${tensors.push(input) - 1}`, rows === 1 ? '0' : 'i', columns === 1 ? '0' : 'j', columns);
    return `${type} ${name}(int i, int j) { return ${type}(${read}); }`;
  });
  return { tensors, numbers, readers: readers.join('\n') };
}

interface WebGlBackend {
  runWebGLProgram(program: object, inputs: TensorInfo[], dtype: 'float32', uniforms: number[][]): TensorInfo;
}

/** A texel holds 2 × 2 cells, as the backend's products want them. Those outside the matrix must be 0. */
function texelOf({ rows, columns }: Shader): string {
  if (columns === 'pair')
    return `for (int q = 0; q < 2; q++) {
      if (at.x + q < ${rows}) { vec2 two = pair(at.x + q); texel[2 * q] = two.x; texel[2 * q + 1] = two.y; }
    }`;
  return `for (int q = 0; q < 4; q++) {
    if (at.x + q / 2 < ${rows} && at.y + q % 2 < ${columns}) { texel[q] = cell(at.x + q / 2, at.y + q % 2); }
  }`;
}

const webgl: Dialect = {
  mostTensors: 16,
  cell: (tensor, i, j) => `get${tensor}(${i}, ${j})[2 * (${i} & 1) + (${j} & 1)]`,
  uniforms: '',
  run(backend, shader, { tensors, numbers, readers }) {
    const userCode = `
      int bitsOf(float x) { return floatBitsToInt(x); }
      float fromBits(int bits) { return intBitsToFloat(bits); }
      float pick(bool condition, float yes, float no) { return mix(no, yes, condition); }
      bool both(bool a, bool b) { return all(bvec2(a, b)); }
      bool either(bool a, bool b) { return any(bvec2(a, b)); }
      ${readers}${library(shader.code)}${shader.code}
      void main() { ivec2 at = getOutputCoords(); vec4 texel = vec4(0.0); ${texelOf(shader)} setOutput(texel); }`;
    const program = {
      variableNames: namesOf('T', tensors),
      customUniforms: namesOf('s', numbers).map((name) => ({ name, type: 'float' })),
      outputShape: shapeOf(shader),
      packedInputs: true,
      packedOutput: true,
      userCode,
    };
    const uniforms = numbers.map((number) => [number]);
    return (backend as unknown as WebGlBackend).runWebGLProgram(program, tensors, 'float32', uniforms);
  },
};

interface WebGpuBackend {
  runWebGPUProgram(program: object, inputs: TensorInfo[], dtype: 'float32', uniforms: object[]): TensorInfo;
}

const wgslTypes: Record<string, string> = { float: 'f32', int: 'i32', bool: 'bool', vec2: 'vec2f' };

const toWgsl = (glsl: string): string =>
  glsl
    .replace(/\b(float|int|bool|vec2) (\w+)\(([^)]*)\) \{/g, (_, type, name, parameters: string) => {
      const typed = parameters.replace(/(\w+) (\w+)/g, (__, own, parameter) => `${parameter}: ${wgslTypes[own]}`);
      return `fn ${name}(${typed}) -> ${wgslTypes[type]} {`;
    })
    .replace(/\bfloat (\w+)\[(\d+)\]/g, 'var $1: array<f32, $2>')
    .replace(/\b(float|int|bool|vec2) (\w+) =/g, (_, type, name) => `var ${name}: ${wgslTypes[type]} =`)
    .replace(/\b(float|int|vec2)\(/g, (_, type) => `${wgslTypes[type]}(`);

const WORKGROUP = 64;

const webgpu: Dialect = {
  mostTensors: 7,
  cell: (tensor, i, j, columns) => `${tensor}[${i} * ${columns} + ${j}]`,
  uniforms: 'uniforms.',
  run(backend, shader, { tensors, numbers, readers }) {
    const { rows, columns, code } = shader;
    const variableNames = namesOf('T', tensors);
    const [count, store] =
      columns === 'pair'
        ? [rows, 'let two = pair(index); result[2 * index] = two.x; result[2 * index + 1] = two.y;']
        : [rows * columns, `result[index] = cell(index / ${columns}, index % ${columns});`];
    // A binding that the code never mentions would be missing from the pipeline's layout.
    const mentions = [...variableNames.map((name) => `${name}[0]`), 'uniforms.s0'].map((name) => `_ = ${name};`);
    const main = `fn main(index: i32) { ${mentions.join(' ')} if (index < ${count}) { ${store} } }`;
    const program = {
      variableNames,
      uniforms: namesOf('s', numbers)
        .map((name) => `${name} : f32,`)
        .join(' '),
      outputShape: shapeOf(shader),
      workgroupSize: [WORKGROUP, 1, 1],
      dispatchLayout: { x: [0, 1] },
      dispatch: [Math.ceil(count / WORKGROUP), 1, 1],
      shaderKey: readers + code + main,
      getUserCode: () => `
        fn bitsOf(x: f32) -> i32 { return bitcast<i32>(x); }
        fn fromBits(bits: i32) -> f32 { return bitcast<f32>(bits); }
        fn pick(condition: bool, yes: f32, no: f32) -> f32 { return select(no, yes, condition); }
        fn both(a: bool, b: bool) -> bool { return a & b; }
        fn either(a: bool, b: bool) -> bool { return a | b; }
        ${toWgsl(readers + library(code) + code)}${main}`,
    };
    const uniforms = numbers.map((number) => ({ type: 'float32', data: [number] }));
    return (backend as unknown as WebGpuBackend).runWebGPUProgram(program, tensors, 'float32', uniforms);
  },
};

/** Runs shaders on one GPU backend. What they make lasts until `release`, unless it is kept. */
export class Gpu {
  private readonly dialect: Dialect;
  private readonly made = new Set<TensorInfo>();
  readonly mostTensors: number;

  constructor(
    name: 'webgl' | 'webgpu',
    private readonly backend: KernelBackend,
  ) {
    this.dialect = { webgl, webgpu }[name];
    this.mostTensors = this.dialect.mostTensors;
  }

  run(shader: Shader): TensorInfo {
    const result = this.dialect.run(this.backend, shader, bind(shader, this.dialect));
    this.made.add(result);
    return result;
  }

  keep(tensor: TensorInfo): TensorInfo {
    if (!this.made.delete(tensor)) this.backend.incRef(tensor.dataId);
    return tensor;
  }

  /** Frees those of the tensors that a shader has made. */
  release(tensors: Iterable<TensorInfo> = this.made): void {
    for (const tensor of tensors) if (this.made.delete(tensor)) this.backend.disposeData(tensor.dataId);
  }
}
