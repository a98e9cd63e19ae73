import { checkBoolean, checkOptions, describeValue } from '../../../core/base/checks.js';
import { PartwiseError } from '../../../core/base/errors.js';
import { isNode } from '../../../core/base/host.js';
import { lookupIn } from '../../../core/compiler/syntax/definitions.js';
import { decodeArchive, encodeArchive } from '../../../core/io/archive/archive.js';
import { writeAtomically } from '../../../core/io/common/atomic-write.js';
import { toPath } from '../../../core/io/common/disk.js';
import { describeSource, load, type MatrixSource, naming } from '../../../core/io/common/source.js';
import { Fit } from '../../../optimizers/fit/fit.js';
import * as catalogue from '../../catalogue/index.js';
import { describeFit } from './describe.js';
import { lacking } from './lacking.js';
import { restoreFit } from './restore.js';
import { fitFormat, savedFit } from './saved-fit.js';

/** The options of `saveFit`. */
export interface SaveOptions {
  /** `true` stores all the data that was fitted, and `false` none. By default, what the fit's methods can need again. */
  readonly data?: boolean;
}

/** The options of `loadFit`. */
export interface LoadOptions {
  /** The atoms, constraints and models of your own that the fit uses, as `defineAtom` and its like returned them. */
  readonly definitions?: readonly ((...args: never[]) => unknown)[];
}

function encoder(owner: string, fit: Fit, options: SaveOptions) {
  if (!(fit instanceof Fit))
    throw new PartwiseError('value', `${owner} takes the result of fit or transform, but got ${describeValue(fit)}.`);
  checkOptions(owner, options, ['data']);
  if (options.data !== undefined) checkBoolean('The option data', options.data);
  return () => encodeArchive(fitFormat, describeFit(fit, catalogue, options.data));
}

/** The bytes of the file that `saveFit` would write, for a download, an upload or a database. */
export async function encodeFit(fit: Fit, options: SaveOptions = {}): Promise<Uint8Array<ArrayBuffer>> {
  return naming('Cannot encode the fit', encoder('encodeFit', fit, options));
}

/** Writes a fit with its problem, parameters and names to one file, which NumPy opens as npz. The write is atomic. */
export async function saveFit(path: string | URL, fit: Fit, options: SaveOptions = {}): Promise<void> {
  if (typeof path !== 'string' && !(path instanceof URL)) {
    const seen = `saveFit takes a path and then a fit, but the path is ${(path as unknown) instanceof Fit ? 'a fit' : describeValue(path)}`;
    throw new PartwiseError('option', `${seen}. Write saveFit('fit.npz', fit), or encodeFit(fit) for the bytes.`);
  }
  const encoded = encoder('saveFit', fit, options);
  if (!isNode()) throw new PartwiseError('unsupported', 'A browser has no paths. Get the bytes with encodeFit(fit).');
  await naming(`Cannot write '${path}'`, async () => writeAtomically(await toPath(path), await encoded()));
}

/** Opens a saved fit, and runs no code from it. The fit of a model comes back as a `ModelFit`: `loadFit<ModelFit>(path)`. */
export async function loadFit<Result extends Fit = Fit>(
  source: MatrixSource,
  options: LoadOptions = {},
): Promise<Result> {
  const name = describeSource('loadFit', source);
  checkOptions('loadFit', options, ['definitions']);
  const lookup = lookupIn(options.definitions);
  return naming(`Cannot load ${name}`, async () => {
    const loaded = await load(source);
    if ('folder' in loaded) throw new PartwiseError('file', 'that is a folder. Name a file.');
    const saved = savedFit(await decodeArchive(fitFormat, loaded.bytes), 'header');
    try {
      return lacking(restoreFit(saved, lookup, catalogue), saved.lacks) as Result;
    } catch (cause) {
      if (cause instanceof PartwiseError) throw cause;
      const advice = 'Copy or save the file again, and pass the definitions that were fitted';
      throw new PartwiseError('file', `its problem cannot be stated again (${(cause as Error)?.message}). ${advice}.`, {
        cause,
      });
    }
  });
}
