import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect, it } from 'vitest';

it('checks dimensions in the editor', () => {
  const file = fileURLToPath(new URL('editor-sample.ts', import.meta.url));
  const options = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    types: [],
    lib: ['lib.es2023.d.ts'],
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.NodeNext,
  };
  const host = ts.createCompilerHost(options);
  // The types of other packages play no part in dimensions, and are slow to load.
  host.resolveModuleNameLiterals = (names, from) =>
    names.map(({ text }) => (text.startsWith('.') ? ts.resolveModuleName(text, from, options, host) : {}));
  const program = ts.createProgram([file], options, host);
  const sample = program.getSourceFile(file);
  const faults = [...program.getSyntacticDiagnostics(sample), ...program.getSemanticDiagnostics(sample)].map(
    ({ start, messageText }) =>
      `line ${sample.getLineAndCharacterOfPosition(start).line + 1}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`,
  );
  expect(faults).toEqual([]);
});
