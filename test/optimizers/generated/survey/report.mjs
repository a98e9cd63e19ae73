/** How far 'auto' may end above another solver, as a ratio of heights above the floor. */
const BEHIND = 1.1;

const marks = {
  refused: ({ error }) => error === 'refused',
  thrown: ({ error }) => error === 'thrown',
  fault: ({ faults }) => faults?.length > 0,
  unsolved: ({ unsolved }) => unsolved?.length > 0,
  stalled: ({ stopReason }) => stopReason === 'stalled',
  behind: ({ rival }) => rival?.ratio > BEHIND,
};

const isSolved = ({ unsolved }) => unsolved?.length === 0;
const short = (value) => value?.toPrecision(2);
export const marksOf = (result) => Object.keys(marks).filter((name) => marks[name](result));

export function lineOf(result) {
  const { seed, number, title, solvers, stopReason, iterations, stationarity, gain, recoveries, rival } = result;
  return [
    `${seed}#${number} ${marksOf(result).join(' ').toUpperCase() || 'solved'}`,
    title,
    solvers,
    stopReason && `${stopReason} at ${iterations}, stationarity ${short(stationarity)}, gain ${short(gain)}`,
    recoveries?.length > 0 && `recoveries ${recoveries.join(', ')}`,
    [...(result.faults ?? []), ...(result.unsolved ?? [])].join(', '),
    rival && `${rival.ratio.toPrecision(3)} × ${rival.solver}`,
    result.message,
    `${(result.seconds.fit ?? 0).toFixed(2)} s`,
  ]
    .filter(Boolean)
    .join(' | ');
}

function countsOf(results) {
  const tests = {
    solved: isSolved,
    'converged but unsolved': (result) => result.stopReason === 'converged' && marks.unsolved(result),
    ...marks,
    maxIterations: ({ stopReason }) => stopReason === 'maxIterations',
    recovered: ({ recoveries }) => recoveries?.length > 0,
    compared: ({ rival }) => rival,
  };
  const counts = Object.entries(tests).map(([name, test]) => [name, results.filter(test).length]);
  return [`${results.length} problems`, ...counts.filter(([, count]) => count > 0).map((pair) => pair.join(' '))].join(
    ', ',
  );
}

export function summaryOf(results) {
  const kinds = [...new Set(results.map(({ kind }) => kind))].sort();
  const mean = (part) => results.reduce((sum, { seconds }) => sum + (seconds[part] ?? 0), 0) / results.length;
  const times = ['compile', 'fit', 'judge', 'compare'].map((part) => `${part} ${mean(part).toFixed(3)}`);
  return [
    ...kinds.map((kind) => `${kind.padEnd(15)}${countsOf(results.filter((result) => result.kind === kind))}`),
    `${'all'.padEnd(15)}${countsOf(results)}`,
    `Processor seconds for each problem: ${times.join(', ')}`,
  ].join('\n');
}

export const passes = (results) =>
  !results.some((result) => result.error || marks.fault(result)) &&
  results.filter(isSolved).length >= 0.99 * results.length;
