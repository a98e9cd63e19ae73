import type { Dataset, Entity, Group, Reference } from 'h5wasm';
import { complexValues, type Entry, type Opener, unreadable } from '../common/contents.js';
import { checkLimit, countCells } from '../common/limits.js';
import { denseEntry, fromCompressed } from './arrays.js';
import { type Hdf5File, numberTypeOf, typeClasses } from './hdf5-library.js';
import { cellEntry, charEntry, classInstance, functionHandle, structEntry } from './mat-values.js';

const isGroup = (node: unknown): node is Group => (node as Group | null)?.type === 'Group';
const isDataset = (node: unknown): node is Dataset => (node as Dataset | null)?.type === 'Dataset';
const attribute = (node: Group | Dataset, name: string): unknown => node.attrs[name]?.value;

/** MATLAB lists the axes backwards, since HDF5 is row-major and it is not. */
const matlabShape = (dataset: Dataset): number[] => (dataset.shape ?? []).toReversed();

function opener(file: Hdf5File, matlab: boolean, find: () => Entity | null): Opener {
  return () => file.guard(() => toEntry(file, matlab, find()));
}

function references(file: Hdf5File, dataset: Dataset): Opener[] {
  file.checkSize(dataset);
  checkLimit('items', dataset.metadata.total_size);
  const targets = [dataset.value].flat() as Reference[];
  return targets.map((target) => opener(file, true, () => file.root.dereference(target) as unknown as Entity | null));
}

function groupEntry(file: Hdf5File, matlab: boolean, group: Group): Entry {
  // '#refs#' and '#subsystem#' hold the contents of cells and objects.
  const names = group.keys().filter((name) => !(matlab && name.startsWith('#')));
  const members = new Map(names.map((name) => [name, opener(file, matlab, () => group.get(name))]));
  return { kind: 'group', separator: matlab ? '.' : '/', members };
}

function datasetEntry(file: Hdf5File, dataset: Dataset, matlab: boolean): Entry {
  const { metadata } = dataset;
  if (metadata.virtual_sources?.length) return unreadable('a view of other files');
  if (!metadata.shape) return unreadable('a dataset without a shape');
  if (numberTypeOf(metadata)) {
    const load = (): ArrayLike<number> => file.numbers(dataset);
    return matlab
      ? denseEntry(matlabShape(dataset), 'column-major', load)
      : denseEntry(metadata.shape, 'row-major', load);
  }
  if (metadata.type === typeClasses.string && metadata.shape.filter((side) => side > 1).length < 2) {
    const read = (): string[] => {
      file.checkSize(dataset);
      checkLimit('items', metadata.total_size);
      return [dataset.value].flat() as string[];
    };
    return { kind: 'texts', read: () => file.guard(read) };
  }
  const parts = metadata.compound_type?.members.map(({ name }) => name).join();
  return parts === 'real,imag' || parts === 'r,i' ? complexValues : unreadable('values that are not plain numbers');
}

function matlabSparse(file: Hdf5File, group: Group, rows: number): Entry {
  const [starts, indices, values] = ['jc', 'ir', 'data'].map((name) =>
    group.keys().includes(name) ? group.get(name) : null,
  );
  if (isDataset(values) && values.metadata.type === typeClasses.compound) return complexValues;
  const shape = [rows, isDataset(starts) ? starts.metadata.total_size - 1 : -1];
  // A matrix of zeros has neither indices nor values.
  const load = (part: unknown): ArrayLike<number> => (isDataset(part) ? file.numbers(part) : []);
  return {
    kind: 'numbers',
    shape,
    read: () => fromCompressed(shape, 'columns', load(starts), load(indices), load(values)),
  };
}

/** A struct array keeps each field as references to its values, with no class of its own. */
function matlabStruct(file: Hdf5File, group: Group): Entry {
  const names = group.keys();
  const fields = names.map((name) => group.get(name));
  const isColumn = (field: unknown): field is Dataset =>
    isDataset(field) && field.metadata.type === typeClasses.reference && !attribute(field, 'MATLAB_class');
  if (fields.length === 0 || !fields.every(isColumn)) return groupEntry(file, true, group);
  const columns = fields.map((field) => references(file, field));
  const shape = matlabShape(fields[0]);
  if (columns.some(({ length }) => length !== countCells(shape))) return unreadable('a struct with uneven fields');
  return structEntry(shape, names, (item, position) => columns[position][item]);
}

function matlabEntry(file: Hdf5File, node: Group | Dataset): Entry {
  const matlabClass = attribute(node, 'MATLAB_class');
  if (matlabClass === 'function_handle') return functionHandle;
  if (attribute(node, 'MATLAB_object_decode')) return classInstance;
  if (isGroup(node)) {
    const rows = attribute(node, 'MATLAB_sparse');
    return rows === undefined ? matlabStruct(file, node) : matlabSparse(file, node, Number(rows));
  }
  // An empty array stores its shape in place of its values.
  if (Number(attribute(node, 'MATLAB_empty'))) {
    if (matlabClass === 'cell' || matlabClass === 'struct') return cellEntry([0, 0], []);
    checkLimit('nesting', node.metadata.total_size);
    const shape = Array.from(file.numbers(node));
    return matlabClass === 'char' ? charEntry(shape, () => []) : denseEntry(shape, 'column-major', () => []);
  }
  if (node.metadata.type === typeClasses.reference) return cellEntry(matlabShape(node), references(file, node));
  if (matlabClass === 'char') return charEntry(matlabShape(node), () => file.numbers(node));
  return datasetEntry(file, node, true);
}

function toEntry(file: Hdf5File, matlab: boolean, node: Entity | null): Entry {
  if (!isGroup(node) && !isDataset(node)) return unreadable('a link to something outside the file');
  if (matlab) return matlabEntry(file, node);
  return isGroup(node) ? groupEntry(file, false, node) : datasetEntry(file, node, false);
}

/** The tree of an HDF5 file, which `matlab` takes as the variables of a MAT v7.3 file. */
export function readHdf5(file: Hdf5File, matlab: boolean): Entry {
  return file.guard(() => groupEntry(file, matlab, file.root));
}
