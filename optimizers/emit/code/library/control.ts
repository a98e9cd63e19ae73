// The history, measurements and messages. A history's end is counted back from its last entry.
import { FAST } from '../../../../core/compiler/lower/distribute.js';
import type { Entries } from './entry.js';

const matlabMessage = (name: string, report: string): string => `
function ${name}(varargin)
  parts = cellfun(@num2str, varargin, 'UniformOutput', false);
  ${report}('partwise:${report}', '%s', [parts{:}]);
end`;

export const control = {
  list: { numpy: '[$*]', matlab: '[$*]' },
  names: { numpy: '[$*]', matlab: '{$*}' },
  table: { numpy: 'np.array([$*], dtype=float)', matlab: 'vertcat($*)' },
  as_matrix: { numpy: 'np.atleast_2d($0)', matlab: '$0' },
  count: { numpy: 'int(np.ceil($0))', matlab: 'ceil($0)' },
  entry: {
    numpy: '#0.flat[$1]',
    matlab: '\nfunction value = entry(vector, offset)\n  value = vector(offset + 1);\nend',
  },
  length: { numpy: 'len($0)', matlab: 'numel($0)' },
  latest: { numpy: '#0[-1]', matlab: '#0(end)' },
  last_length: { numpy: 'min(len($0), $1)', matlab: 'min(numel($0), $1)' },
  last_first: { numpy: '#0[-$1:][0]', matlab: '#0(max(1, end + 1 - $1))' },
  last_largest: { numpy: 'max(#0[-$1:])', matlab: 'max(#0(max(1, end + 1 - $1):end))' },
  last_smallest: { numpy: 'min(#0[-$1:])', matlab: 'min(#0(max(1, end + 1 - $1):end))' },
  recorded: { numpy: '#0[$1]', matlab: '#0($1 + 1)' },
  // These two change the history in place.
  appended: { numpy: '#0.append(float($1))', matlab: '#0(end + 1) = $1' },
  amended: { numpy: '#0[-1] = float($1)', matlab: '#0(end) = $1' },
  sum_of: { numpy: 'sum($0)', matlab: 'sum($0)' },
  rounding_error: { numpy: '4 * EPSILON * sum(map(abs, $0))', matlab: '4 * EPSILON * sum(abs($0))' },
  either: {
    numpy: '(#1 if $0 else #2)()',
    matlab:
      '\nfunction value = either(condition, yes, no)\n  if condition, value = yes(); else, value = no(); end\nend',
  },
  unless_small: {
    numpy: `
def unless_small(expanded, cells, as_written):
    """An expanded square cancels, so a small residual is formed as it is written."""
    return expanded if cells > ${FAST.dense} else as_written()`,
    matlab: `
function value = unless_small(value, cells, as_written)
  % An expanded square cancels, so a small residual is formed as it is written.
  if cells <= ${FAST.dense}, value = as_written(); end
end`,
  },
  fail: {
    numpy: '\ndef fail(*parts):\n    raise ValueError("".join(map(str, parts)))',
    matlab: matlabMessage('fail', 'error'),
  },
  warn: {
    numpy: '\ndef warn(*parts):\n    warnings.warn("".join(map(str, parts)), RuntimeWarning)',
    matlab: matlabMessage('warn', 'warning'),
  },
} satisfies Entries;
