import { checkInteger, checkOptions, describeValue } from '../../../core/base/checks.js';
import { PartwiseError } from '../../../core/base/errors.js';

export interface CheckpointOption {
  readonly path: string | URL;
  readonly every?: number;
}

const isLocation = (value: unknown): value is string | URL => typeof value === 'string' || value instanceof URL;

export function readCheckpointOption(given: unknown): CheckpointOption | undefined {
  if (given === undefined) return undefined;
  const option = typeof given !== 'object' || isLocation(given) ? { path: given } : given;
  checkOptions('The option checkpoint, unless it is a path,', option, ['path', 'every']);
  const { path, every } = option as Record<string, unknown>;
  if (isLocation(path) && path !== '')
    return { path, every: every === undefined ? undefined : checkInteger('The option every of checkpoint', every, 1) };
  throw new PartwiseError(
    'option',
    `checkpoint needs the path of a file, such as 'fit.checkpoint', but got ${describeValue(path)}.`,
  );
}

/** Each start after the first keeps a file of its own, so a rerun finds the finished ones done. */
export function checkpointOfStart(given: unknown, start: number): CheckpointOption | undefined {
  const option = readCheckpointOption(given);
  return option && { ...option, path: `${option.path}.start-${start}` };
}
