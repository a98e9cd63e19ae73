/** The module, or nothing if this runtime lacks one of its instructions. */
export function tryCompile(bytes: Uint8Array<ArrayBuffer>): WebAssembly.Module | undefined {
  try {
    return new WebAssembly.Module(bytes);
  } catch (error) {
    if (error instanceof WebAssembly.CompileError) return undefined;
    throw error;
  }
}

const FLAG = 'experimental-wasm-relaxed-simd';
/** V8's flags belong to the whole process, so another thread may clear this one between our two calls. */
const ATTEMPTS = 50;

/**
 * Compiles a module that uses relaxed SIMD, for its fused multiply-add. Node 20 has the final instructions behind a flag.
 * A module keeps the features that it was compiled with, so the flag is set for this one call.
 */
export function compileRelaxed(bytes: Uint8Array<ArrayBuffer>): WebAssembly.Module | undefined {
  let module = tryCompile(bytes);
  const { process } = globalThis;
  const isHidden = process?.versions?.v8?.startsWith('11.3.');
  const v8 = module || !isHidden ? undefined : process.getBuiltinModule?.('v8');
  for (let attempt = 0; v8 && !module && attempt < ATTEMPTS; attempt++) {
    v8.setFlagsFromString(`--${FLAG}`);
    try {
      module = tryCompile(bytes);
    } finally {
      v8.setFlagsFromString(`--no-${FLAG}`);
    }
  }
  return module;
}
