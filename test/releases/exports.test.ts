// Every name that a release exported is still exported by the built package. record.mjs writes the lists.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { beforeAll, describe, expect, test } from 'vitest';

const root = fileURLToPath(new URL('../..', import.meta.url));
const readJson = (...path) => JSON.parse(readFileSync(join(root, ...path), 'utf8'));
const releases = readdirSync(join(root, 'test/releases')).filter((name) => /^\d+\.\d+\.\d+/.test(name));
const entries = Object.entries(readJson('package.json').exports)
  .filter(([, { types }]) => types)
  .map(([subpath, { types }]) => ({ specifier: `partwise${subpath.slice(1)}`, types: join(root, types) }));

/** The report of `partwise/mpi` is partwise-mpi.api.md. */
const specifierOf = (report) => report.replace('.api.md', '').replace('-', '/');

/** By specifier, the names that Node finds through the package's `exports`. */
function runtimeNames() {
  const code = `const names = {};
    for (const specifier of process.argv.slice(1)) names[specifier] = Object.keys(await import(specifier));
    console.log(JSON.stringify(names));`;
  const specifiers = entries.map(({ specifier }) => specifier);
  return JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', code, ...specifiers], { cwd: root }));
}

/** By specifier, the declared `names`, with members as `Owner.member`, and those of them that are `values`. */
function declaredNames() {
  const options = { module: ts.ModuleKind.NodeNext, noLib: true, types: [] };
  const program = ts.createProgram(
    entries.map(({ types }) => types),
    options,
  );
  const checker = program.getTypeChecker();
  const resolved = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const membersOf = (symbol) => [
    ...checker
      .getDeclaredTypeOfSymbol(symbol)
      .getProperties()
      .map(({ name }) => name),
    ...(symbol.exports?.keys() ?? []),
    ...(symbol.members?.has(ts.InternalSymbolName.Constructor) ? ['constructor'] : []),
  ];
  return Object.fromEntries(
    entries.map(({ specifier, types }) => {
      const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(types)));
      const names = exported.flatMap((symbol) => [
        symbol.name,
        ...membersOf(resolved(symbol)).map((member) => `${symbol.name}.${member}`),
      ]);
      const values = exported.filter((symbol) => resolved(symbol).flags & ts.SymbolFlags.Value).map(({ name }) => name);
      return [specifier, { names, values }];
    }),
  );
}

const missing = (wanted, found = []) => wanted.filter((name) => !found.includes(name));

let runtime = {};
let declared = {};
beforeAll(() => {
  runtime = runtimeNames();
  declared = declaredNames();
});

test('there is a release to check', () => expect(releases).toContain('0.1.0'));

test.each(entries)('every value that $specifier declares exists at run time', ({ specifier }) => {
  expect(missing(declared[specifier].values, runtime[specifier])).toEqual([]);
});

describe.each(releases)('release %s', (release) => {
  const { values, ...reports } = readJson('test/releases', release, 'exports.json');

  test('keeps its values', () => expect(missing(values.split(' '), runtime.partwise)).toEqual([]));

  test.each(Object.keys(reports))('keeps the names and members of %s', (report) => {
    expect(missing(reports[report].split(' '), declared[specifierOf(report)]?.names)).toEqual([]);
  });
});
