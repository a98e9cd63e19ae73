import { script } from '../../../core/compiler/syntax/script-form.js';
import type { Format } from '../../../core/io/archive/archive.js';
import {
  anything,
  byName,
  dense,
  fields,
  flag,
  listOf,
  matrix,
  number,
  oneOf,
  optional,
  shape,
  text,
  whole,
} from '../../../core/io/archive/shapes.js';

/** docs/saving.md specifies this format. Files of it must open in every later release: add fields, and change none. */
export const fitFormat: Format = {
  name: 'Partwise fit',
  version: 1,
  advice: 'loadFit opens what saveFit wrote, and readMatrix opens matrices.',
  unshared: ['factors', 'codes', 'components'],
};

const label = shape<number | string>('a class', (value) => typeof value === 'number' || typeof value === 'string');

const values = { sizes: byName(whole(0)), parameters: byName(number), data: byName(matrix) };

const savedTransform = fields({ along: text, solve: listOf(text), ...values });

const savedModel = fields({
  name: text,
  defined: flag,
  options: byName(anything),
  added: script,
  factors: byName(dense),
  values: byName(anything),
  mapped: optional(flag),
  widths: listOf(whole(1)),
  labels: listOf(whole(-1)),
  classes: listOf(label),
  seed: whole(0),
  backend: optional(oneOf('wasm', 'float64', 'tfjs', 'cpu', 'webgl', 'webgpu')),
});

export const savedFit = fields({
  factors: byName(dense),
  codes: optional(dense),
  components: optional(dense),
  objective: number,
  terms: byName(number),
  violations: byName(number),
  history: dense,
  termHistory: listOf(fields({ iteration: whole(0), terms: byName(number) })),
  iterations: whole(0),
  stopReason: oneOf('converged', 'stalled', 'maxIterations', 'aborted'),
  stationarity: optional(number),
  warnings: listOf(text),
  problem: optional(script),
  model: optional(savedModel),
  solver: anything,
  order: anything,
  acceleration: anything,
  ...values,
  transformed: optional(savedTransform),
  lacks: listOf(text),
});

export type SavedFit = ReturnType<typeof savedFit>;
export type SavedTransform = ReturnType<typeof savedTransform>;
export type SavedValues = Pick<SavedFit, keyof typeof values>;
export type SavedModel = ReturnType<typeof savedModel>;
