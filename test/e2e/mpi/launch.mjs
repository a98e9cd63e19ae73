import { spawn } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';

/** Runs a program to its end. One that takes longer than `seconds` is ended, and reported as hanging. */
export function execute(command, args, { seconds = 300, cwd } = {}) {
  return new Promise((resolve, reject) => {
    const child = spawn(command, args, { cwd, stdio: ['ignore', 'pipe', 'pipe'] });
    let output = '';
    const timer = setTimeout(() => {
      child.kill();
      reject(new Error(`${args.join(' ')} hangs. It has printed:\n${output}`));
    }, 1000 * seconds);
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (text) => {
        output += text;
      });
    child.on('error', (cause) => {
      clearTimeout(timer);
      reject(new Error(`Could not start ${command}. On Debian, 'apt install openmpi-bin'.`, { cause }));
    });
    child.on('close', (code) => {
      clearTimeout(timer);
      resolve({ code, output });
    });
  });
}

/** Runs a module on some processes of this machine. `yielding` processes give up their core while they wait. */
export function mpirun(ranks, module, args = [], { yielding = ranks > availableParallelism(), ...options } = {}) {
  const flags = [
    ...(process.getuid() === 0 ? ['--allow-run-as-root'] : []),
    ...['--oversubscribe', '--bind-to', 'none', '--mca', 'mpi_yield_when_idle', yielding ? '1' : '0'],
    // Shared memory alone, and without the reading of another process's memory, which containers forbid.
    ...['--mca', 'pml', 'ob1', '--mca', 'btl', 'self,vader', '--mca', 'btl_vader_single_copy_mechanism', 'none'],
  ];
  return execute('mpirun', [...flags, '-n', String(ranks), process.execPath, fileURLToPath(module), ...args], options);
}
