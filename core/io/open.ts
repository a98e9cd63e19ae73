import { type Entry, type LabelList, matrixEntry } from './common/contents.js';
import { type BinaryFormat, detectBinary, detectText, type TextFormat } from './common/detect.js';
import { checkApplicable, type ReadOptions, splittingOptions, tableOptions } from './common/options.js';
import type { Loaded } from './common/source.js';
import { toUtf8 } from './text/encoding.js';

/** A file's tree of entries, or the labels themselves where the format has its own way to them. */
export type Opened = { readonly root: Entry; readonly close?: () => void } | { readonly labels: LabelList };

export type Purpose = 'matrix' | 'labels';

const descriptions: Record<BinaryFormat | TextFormat, string> = {
  mat: 'a MAT file',
  mat73: 'a MAT file',
  hdf5: 'an HDF5 file',
  npy: 'an npy file',
  npz: 'an npz file',
  market: 'a Matrix Market file',
  gml: 'a GML graph',
  edges: 'an edge list',
  table: 'a table',
};

async function openBinary(format: BinaryFormat, bytes: Uint8Array): Promise<Opened> {
  if (format === 'mat') return { root: await (await import('./binary/mat.js')).readMat(bytes) };
  if (format === 'npy') return { root: (await import('./binary/npy.js')).decodeNpy(bytes) };
  if (format === 'npz') return { root: await (await import('./binary/npz.js')).readNpz(bytes) };
  const { readHdf5 } = await import('./binary/hdf5.js');
  const file = await (await import('./binary/hdf5-library.js')).openHdf5(bytes);
  try {
    return { root: readHdf5(file, format === 'mat73'), close: file.close };
  } catch (error) {
    file.close();
    throw error;
  }
}

async function openText(format: TextFormat, text: Uint8Array, options: ReadOptions, purpose: Purpose): Promise<Opened> {
  const allow = (names: readonly (keyof ReadOptions)[]): void => checkApplicable(descriptions[format], options, names);
  const isLabels = purpose === 'labels';
  if (format === 'market') {
    allow(['encoding']);
    return { root: matrixEntry((await import('./text/matrix-market.js')).readMatrixMarket(text)) };
  }
  if (format === 'edges') {
    allow([...splittingOptions, 'skipColumns', 'directed']);
    return { root: matrixEntry((await import('./graph/edges.js')).readEdges(text, options)) };
  }
  if (format === 'gml') {
    const { readGml, readGmlLabels } = await import('./graph/gml.js');
    allow(isLabels ? ['encoding', 'variable'] : ['encoding']);
    return isLabels ? { labels: readGmlLabels(text, options.variable) } : { root: matrixEntry(readGml(text)) };
  }
  const { readTable, readTableLabels } = await import('./table/read.js');
  allow(isLabels ? [...splittingOptions, 'labelColumn', 'variable'] : tableOptions);
  return isLabels ? { labels: readTableLabels(text, options) } : { root: matrixEntry(readTable(text, options)) };
}

/** Hands the content to the reader of its format, which is loaded only now. */
export async function open(loaded: Loaded, options: ReadOptions, purpose: Purpose): Promise<Opened> {
  if ('folder' in loaded) {
    checkApplicable('a folder', options, ['encoding']);
    const { readTenx } = await import('./text/tenx.js');
    return { root: matrixEntry(await readTenx(loaded.folder, options.encoding)) };
  }
  const binary = detectBinary(loaded.bytes);
  if (binary) {
    checkApplicable(descriptions[binary], options, purpose === 'labels' ? ['variable'] : ['variable', 'rowAxis']);
    return openBinary(binary, loaded.bytes);
  }
  const text = await toUtf8(loaded.bytes, options.encoding);
  return openText(detectText(text, loaded.name, options.format), text, options, purpose);
}
