import { describeValue, suggest } from '../base/checks.js';
import { PartwiseError } from '../base/errors.js';
import type { Entry, Group, List, Opener } from './common/contents.js';
import { checkLimit } from './common/limits.js';

/** An entry, with the value of `variable` that leads to it. */
export interface Found {
  readonly path: string;
  readonly entry: Entry;
}

function memberPath(path: string, group: Group, name: string): string {
  return path === '' ? name : `${path}${group.separator}${name}`;
}

function itemPath(path: string, list: List, index: number): string {
  return `${path}${list.brackets[0]}${index + 1}${list.brackets[1]}`;
}

export function childrenOf({ path, entry }: Found): [string, Opener][] {
  if (entry.kind === 'list') return entry.items.map((open, index) => [itemPath(path, entry, index), open]);
  if (entry.kind !== 'group') return [];
  return [...entry.members].map(([name, open]) => [memberPath(path, entry, name), open]);
}

/** Names may themselves hold dots or slashes, so the longest one that fits is taken. */
async function enterGroup(path: string, group: Group, rest: string): Promise<[Found, string]> {
  const wanted = group.members.has(rest) ? rest : rest.replace(/^[./]/, '');
  const names = [...group.members.keys()];
  const fitting = names.filter(
    (name) => name && wanted.startsWith(name) && /^($|[./{(])/.test(wanted.slice(name.length)),
  );
  const [name] = fitting.sort((a, b) => b.length - a.length);
  const open = group.members.get(name);
  if (!open) {
    const [missing] = wanted.split(/[./{(]/);
    const owner = path === '' ? 'it' : `'${path}'`;
    throw new PartwiseError('option', `${owner} has no variable ${describeValue(missing)}. ${suggest(missing, names)}`);
  }
  return [{ path: memberPath(path, group, name), entry: await open() }, wanted.slice(name.length)];
}

async function enterList(path: string, list: List, rest: string): Promise<[Found, string]> {
  const [step = '', first, second] = /^[{(]\s*(\d+)\s*(?:,\s*(\d+)\s*)?[})]/.exec(rest) ?? [];
  const [row, column] = [Number(first) - 1, Number(second ?? 1) - 1];
  const inside = row >= 0 && (second === undefined || row < list.shape[0]);
  const index = row + column * list.shape[0];
  const open = inside ? list.items[index] : undefined;
  if (!open) {
    const seen = `'${path}' has ${list.items.length} items, and ${describeValue(rest)} is none of them`;
    throw new PartwiseError('option', `${seen}. Count from 1, as in '${itemPath(path, list, 0)}'.`);
  }
  return [{ path: itemPath(path, list, index), entry: await open() }, rest.slice(step.length)];
}

/** Follows a path such as `set.views{2}` or `train/data`. */
export async function follow(root: Entry, variable = ''): Promise<Found> {
  let found: Found = { path: '', entry: root };
  let rest = variable;
  while (rest !== '') {
    const { path, entry } = found;
    if (entry.kind === 'group') [found, rest] = await enterGroup(path, entry, rest);
    else if (entry.kind === 'list') [found, rest] = await enterList(path, entry, rest);
    else {
      const seen = path === '' ? 'it holds one array, without a name' : `'${path}' has no parts`;
      throw new PartwiseError('option', `${seen}. Leave ${describeValue(rest)} out of the option variable.`);
    }
  }
  return found;
}

/** `start` and everything below it, except the inside of entries that are `wanted` whole. */
async function descend(
  start: Found,
  wanted: (entry: Entry) => boolean | Promise<boolean>,
): Promise<[Found[], Found[]]> {
  const [matches, others]: Found[][] = [[], []];
  let visited = 0;
  async function visit(found: Found, depth: number): Promise<void> {
    // Links in an HDF5 file can form a cycle.
    checkLimit('nesting', depth);
    checkLimit('items', ++visited);
    if (await wanted(found.entry)) matches.push(found);
    else if (found.entry.kind !== 'group' && found.entry.kind !== 'list') others.push(found);
    else for (const [path, open] of childrenOf(found)) await visit({ path, entry: await open() }, depth + 1);
  }
  await visit(start, 0);
  return [matches, others];
}

function describeEntry(entry: Entry): string {
  if (entry.kind === 'numbers') return entry.shape.join(' × ') || 'one number';
  if (entry.kind === 'list') return `${entry.items.length} items`;
  return entry.kind === 'texts' ? 'text' : 'not readable';
}

function listEntries(entries: readonly Found[]): string {
  const shown = entries.slice(0, 30).map(({ path, entry }) => `${path ? `'${path}' ` : ''}(${describeEntry(entry)})`);
  return shown.join(', ') + (entries.length > shown.length ? ` and ${entries.length - shown.length} more` : '');
}

/** The one entry at or below `start` that is `wanted`. With none or several, the error lists what there is. */
export async function pickOnly(
  start: Found,
  noun: { readonly one: string; readonly many: string },
  wanted: (entry: Entry) => boolean | Promise<boolean>,
): Promise<Found> {
  const [matches, others] = await descend(start, wanted);
  const unreadable = others.filter(({ entry }) => entry.kind === 'unreadable');
  const owner = start.path === '' ? 'it' : `'${start.path}'`;
  // What we cannot read may be the very thing that the user is after.
  if (matches.length === 1 && unreadable.length === 0) return matches[0];
  if (matches.length > 0) {
    const seen = `${owner} holds several ${noun.many}: ${listEntries([...matches, ...unreadable])}`;
    throw new PartwiseError('option', `${seen}. Choose one, as in { variable: '${matches[0].path}' }.`);
  }
  for (const { path, entry } of unreadable) {
    if (entry.kind !== 'unreadable') continue;
    throw new PartwiseError('unsupported', `${path === '' ? 'it' : `'${path}'`} holds ${entry.reason}`);
  }
  const rest = others.length > 0 ? `, only ${listEntries(others)}` : '';
  const advice = 'readMatrix reads one matrix, readMatrices a list of them, and readLabels a vector or text.';
  throw new PartwiseError('file', `${owner} holds no ${noun.one}${rest}. ${advice}`);
}
