// An algorithm as a program in another language:
// statements → lines with their expressions → shared values → liveness → text.
import { constant } from '../../../core/compiler/language/algebra/index.js';
import { isScalar, type Node } from '../../../core/compiler/language/node.js';
import { type Algorithm, TOLERANCE } from '../../compile/algorithm.js';
import { matlab } from './dialects/matlab.js';
import { Names } from './dialects/names.js';
import { numpy } from './dialects/numpy.js';
import { Writer } from './dialects/writer.js';
import { sizeName, zeros } from './expression.js';
import { headerOf } from './header.js';
import { definitionsFor, type Language } from './library/index.js';
import { frameOf } from './program/frame.js';
import { dimensionsOf } from './program/inputs.js';
import {
  allLines,
  FACTORS,
  HISTORY,
  INIT,
  MAX_ITERATIONS,
  type Procedure,
  SEED,
  set,
  VALUES,
} from './program/lines.js';
import { Liveness, type Signature } from './program/liveness.js';
import { withOperators } from './program/operators.js';

const ARGUMENTS: readonly Node[] = [VALUES, INIT, MAX_ITERATIONS, TOLERANCE, SEED];

/** The signatures of a program in which every slot that is read before it is assigned starts at zero, as in a fit. */
function analyze(main: Procedure): [Signature, ReadonlyMap<Procedure, Signature>] {
  const signaturesOf = (procedure: Procedure) => new Liveness(procedure, [FACTORS, HISTORY]).signatures;
  const unset = [...(signaturesOf(main).get(main)?.parameters ?? [])].filter((name) => !ARGUMENTS.includes(name));
  const clear = (names: Node[]) => names.map((name) => set(name, isScalar(name) ? constant(0) : zeros(name.dims)));
  const shapes = [...new Set(unset.map(({ dims }) => dims.join()))];
  const cleared = clear(unset.toSorted((a, b) => shapes.indexOf(a.dims.join()) - shapes.indexOf(b.dims.join())));
  // The first line is the start, which finds the sizes.
  const whole = { ...main, body: main.body.toSpliced(1, 0, ...cleared) };
  const signatures = signaturesOf(whole);
  const signature = signatures.get(whole) as Signature;
  const early = clear([...signature.parameters].filter((name) => !ARGUMENTS.includes(name)));
  return [{ ...signature, body: [...early, ...signature.body] }, signatures];
}

export function algorithmAsCode(algorithm: Algorithm, language: Language): string {
  const dialect = { numpy, matlab }[language];
  const { main, externals } = frameOf(algorithm);
  const [{ body }, signatures] = analyze(main);
  const { problem } = algorithm;
  const own = [...problem.leaves, ...dimensionsOf(problem).map(sizeName), ...externals.map(({ holder }) => holder)];
  const names = new Names(dialect, own);
  const lines = allLines(main.body);
  const order = [...ARGUMENTS, ...lines.flatMap((line) => (line.kind === 'assign' ? line.target : []))];
  const writer = new Writer(dialect, names, signatures, order, withOperators(lines));
  const header = headerOf(algorithm, externals, (name) => names.keyOf(name));
  const results = [FACTORS, HISTORY].map((name) => names.of(name));
  const functions = [
    writer.text([...dialect.mainHeading(header), ...writer.lines(body, results), ...dialect.closing(results)]),
  ];
  for (const procedure of writer.called) functions.push(writer.procedure(procedure));
  return dialect.file(header, functions, definitionsFor(writer.expressions.called, language));
}
