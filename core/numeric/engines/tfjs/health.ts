// A GPU that has failed, or was given too large a matrix, goes on and returns zeros. This is how to tell.
import type { Device } from './devices.js';

/** The members of tfjs's two GPU backends that say how they are. */
interface GpuInternals {
  readonly gpgpu?: { readonly gl: WebGLRenderingContext };
  readonly binaryCache?: Record<string, unknown>;
  readonly device?: GPUDevice;
}

export interface Health {
  /** In one matrix. */
  readonly mostCells: number;
  fault(): string | undefined;
  /** Stops watching. */
  close(): void;
}

const losses = new WeakMap<GPUDevice, { isLost: boolean }>();

function watchWebGpu(device: GPUDevice): Health {
  const loss = losses.get(device) ?? { isLost: false };
  if (!losses.has(device)) device.lost.then(() => Object.assign(loss, { isLost: true }));
  losses.set(device, loss);
  let fault: string | undefined;
  const note = ({ error }: GPUUncapturedErrorEvent): void => {
    fault ??= error.message.split('\n')[0];
  };
  device.addEventListener('uncapturederror', note);
  return {
    mostCells: Math.min(device.limits.maxStorageBufferBindingSize, device.limits.maxBufferSize) / 4,
    fault: () => (loss.isLost ? 'the browser took its device away' : fault),
    close: () => device.removeEventListener('uncapturederror', note),
  };
}

export function watch({ activation }: Device): Health {
  const { gpgpu, device } = activation.backendInstance as GpuInternals;
  if (device?.lost) return watchWebGpu(device);
  return {
    mostCells: gpgpu ? gpgpu.gl.getParameter(gpgpu.gl.MAX_TEXTURE_SIZE) ** 2 : Infinity,
    fault: () => (gpgpu?.gl.isContextLost() ? 'the browser took its context away' : undefined),
    close: () => {},
  };
}

const POLL_MILLISECONDS = 200;

/** The result of a read, which never comes from a WebGL context that is lost meanwhile. */
export function unlessFaulty<Result>(health: Health, reading: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const timer = setInterval(() => {
      if (!health.fault()) return;
      clearInterval(timer);
      reject(new Error(health.fault()));
    }, POLL_MILLISECONDS);
    reading.then(resolve, reject).finally(() => clearInterval(timer));
  });
}

/** Is the GPU gone? WebGL instances share their compiled programs, and those of a lost context are dropped. */
export function isLost(device: Device): boolean {
  const health = watch(device);
  health.close();
  if (!health.fault()) return false;
  const { binaryCache = {} } = device.activation.backendInstance as GpuInternals;
  for (const key of Object.keys(binaryCache)) delete binaryCache[key];
  return true;
}
