// The function `factorize`: what a fit does around its algorithm, without recovery.
import type { Halt, Statement, StatementOf } from '../../../../core/compiler/algorithm/statements.js';
import { statementsIn } from '../../../../core/compiler/algorithm/traversal.js';
import { isDynamicGraph, type Node } from '../../../../core/compiler/language/node.js';
import { type Algorithm, OBJECTIVE, TOLERANCE } from '../../../compile/algorithm.js';
import { LEAST_OBJECTIVE } from '../../../compile/best-iterate.js';
import { STATIONARITY } from '../../../compile/certificate.js';
import { totalOf } from '../../../solvers/step.js';
import { key, scalar, text } from '../expression.js';
import { type External, Externals } from '../lower/externals.js';
import { planned } from '../lower/plan.js';
import { matrixOf } from '../lower/shapes.js';
import { Availability } from './availability.js';
import { endingLines } from './ending.js';
import { dimensionsOf, givenData, inputLines, parametersOf } from './inputs.js';
import {
  callOf,
  comment,
  FACTORS,
  FRAME,
  GIVEN,
  HAS_STOPPED,
  HISTORY,
  INIT,
  type Line,
  MAX_ITERATIONS,
  onlyIf,
  type Procedure,
  report,
  set,
  VALUES,
} from './lines.js';
import { Sharing } from './sharing.js';
import { startLines } from './start.js';
import { Statements } from './statements.js';

/** A short procedure with one caller is written in its place. */
function outliner({ setup, iteration, stoppingTest, certificate, problem }: Algorithm) {
  const within = (statement: Statement): readonly Statement[] =>
    statement.kind === 'if' ? [...statement.body, ...statement.otherwise] : 'body' in statement ? statement.body : [];
  const all = [...setup, ...iteration, ...stoppingTest];
  const calls = [...all, ...statementsIn(all).flatMap(within)];
  return (statement: StatementOf<'procedure'>): Partial<Procedure> | undefined => {
    if (certificate.includes(statement))
      return { purpose: 'The largest relative KKT residual of any block.', restores: problem.variables };
    const isShort = statementsIn(statement.body).filter(({ kind }) => kind !== 'remark').length <= 4;
    return isShort && calls.filter((other) => other === statement).length === 1 ? undefined : {};
  };
}

const ITERATIONS = scalar('-', scalar('length', HISTORY), 1);
const STOP: Line[] = [set(HAS_STOPPED, 1), { kind: 'return' }];

const onVerdict = (reason: Halt): Line[] => [
  reason === 'converged'
    ? comment('Converged.')
    : report('warn', 'The fit stalled after ', ITERATIONS, ' iterations, at a stationarity of ', STATIONARITY, '.'),
  ...STOP,
];

/** Where a fit would recover from its best iterate, exported code ends there. */
function onDivergence({ recovers }: Algorithm): Line[] {
  const failure = report('fail', 'The objective diverged to ', OBJECTIVE.value, ' after ', ITERATIONS, ' iterations.');
  if (!recovers) return [failure];
  const isLost = scalar('or', scalar('<', OBJECTIVE.value, 0), scalar('not', scalar('isfinite', LEAST_OBJECTIVE)));
  const stall = report('warn', 'The fit stalled after ', ITERATIONS, ' iterations, where its steps blew up.');
  return [callOf({ name: 'report blow-up', body: [onlyIf(isLost, failure), stall] }), ...STOP];
}

const NO_START = 'The objective is not finite at the start. Give one inside its domain as init.';

function readGiven({ problem }: Algorithm, externals: readonly External[]): Line[] {
  const [required, parameters, variables] = [
    [...givenData(problem), ...externals],
    parametersOf(problem),
    problem.variables,
  ].map((list) => list.map(({ name }) => key(name)));
  const optional = [...parameters, ...dimensionsOf(problem).map(key)];
  const areValid = scalar('and', scalar('>=', MAX_ITERATIONS, 0), scalar('>=', TOLERANCE, 0));
  const groups = [scalar('renamed', VALUES, ...required, ...optional), scalar('renamed', INIT, ...variables)];
  const names = [required, optional, variables].map((keys): Node => scalar('names', ...keys));
  return [
    onlyIf(scalar('not', areValid), report('fail', 'The number of iterations and the tolerance must be at least 0.')),
    set(GIVEN, scalar('collect', ...groups, ...names)),
    ...externals.map(({ name, holder, rules }) =>
      set(holder, scalar('read_functions', GIVEN, key(name), ...[...rules.keys()].map(text))),
    ),
  ];
}

export function frameOf(algorithm: Algorithm): { main: Procedure; externals: External[] } {
  const { problem, setup, iteration } = algorithm;
  const externals = new Externals([...problem.leaves.map(({ name }) => name), ...dimensionsOf(problem)]);
  const fast = planned(algorithm, externals);
  const statements = new Statements(fast, totalOf(algorithm.terms), outliner(algorithm));

  // The set-up goes on to the solvers' own after its record, and an iteration to its bookkeeping after its last measure.
  const recorded = 1 + setup.findIndex(({ kind }) => kind === 'record');
  const measured = 1 + iteration.findLastIndex(({ kind }) => kind === 'measure');
  const leave = onlyIf(HAS_STOPPED, { kind: 'break' });
  const blowUp = onDivergence(algorithm);
  const loop: Line = {
    kind: 'for',
    count: MAX_ITERATIONS,
    body: [
      ...statements.lines(iteration.slice(0, measured)),
      callOf({ name: 'record', body: statements.lines(iteration.slice(measured), () => blowUp) }),
      ...(algorithm.recovers ? [leave] : []),
      callOf({ name: 'stopping test', body: statements.lines(algorithm.stoppingTest, onVerdict) }),
      leave,
    ],
  };
  const graphs = problem.leaves.filter(isDynamicGraph).map((graph): Statement => ({ kind: 'rebuild', graph }));
  const start = [
    ...inputLines(problem, fast),
    ...startLines(algorithm, fast),
    set(HISTORY, scalar('list')),
    ...statements.lines([...graphs, ...setup.slice(0, recorded)], () => [report('fail', NO_START)]),
  ];
  const [solverSetup, ending] = [statements.lines(setup.slice(recorded)), endingLines(algorithm, statements)];
  const keys = problem.variables.map(({ name }) => key(name));
  const factors = scalar('record', ...problem.variables.flatMap((variable, at) => [keys[at], matrixOf(variable)]));
  const lines = [
    callOf({
      name: 'start',
      purpose: 'Checks the values. A start that is not given is drawn, and scaled to the data.',
      body: [...readGiven(algorithm, externals.all), ...start],
    }),
    ...solverSetup,
    loop,
    ...ending,
    set(FACTORS, scalar('aliased', factors, ...keys)),
  ];
  const body = new Sharing(new Availability(statements.outlined, fast.storage.isLarge)).share(lines, loop);
  return { main: { name: FRAME, body }, externals: externals.all };
}
