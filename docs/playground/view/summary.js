// How a fit has ended, in words and figures.
import { showNumber } from './data.js';
import { byId, element, fill, say } from './dom.js';

const endings = {
  converged: 'Converged after',
  stalled: 'Stalled after',
  maxIterations: 'Reached the limit of',
  aborted: 'Stopped after',
};

/** `scores` compare clusters of the codes with the data's classes, where it has any. */
export function showEnd({ history, stopReason, objective, violations = {}, warnings = [], scores = {} }, seconds) {
  const last = history.at(-1);
  const count = `${last?.iteration} iteration${last?.iteration === 1 ? '' : 's'}`;
  const ending = `${endings[stopReason]} ${count} in ${seconds.toFixed(1)} s.`;
  say(byId('status'), last ? ending : 'Stopped before the first iteration.');
  const rows = [
    ...(last ? [['Objective', showNumber(objective ?? last.objective)]] : []),
    ...Object.entries(violations).map(([name, gap]) => [`Largest gap in ${name}`, showNumber(gap)]),
    ...Object.entries(scores).map(([name, score]) => [`${name} of k-means on the codes`, score.toFixed(3)]),
  ].map(([name, value]) => element('tr', {}, element('th', { scope: 'row' }, name), element('td', {}, value)));
  fill(
    byId('summary'),
    rows.length > 0 && element('table', { ariaLabel: 'Results' }, rows),
    warnings.map((warning) => element('p', { className: 'warning' }, warning)),
  );
}
