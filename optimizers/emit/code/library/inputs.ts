// Reading and checking what the caller gives.
import type { Entries } from './entry.js';

export const inputs = {
  collect: {
    numpy: `
def collect(values, init, required, optional, variables):
    """The values and the starts in one dict, with every array as a matrix of floats."""
    given = {}
    for group, names, what in (values, required + optional, "values"), (init, variables, "init"):
        if group is not None and not hasattr(group, "keys"):
            fail(what, " must be a dict by name, with names among ", names, ".")
        for name, A in dict({} if group is None else group).items():
            stem, _, part = str(name).rpartition("/")
            if stem in names and part == "indptr":  # A sparse matrix in an npz file.
                parts = group[stem + "/data"], group[stem + "/indices"], A
                name, A = stem, sparse.csr_array(parts, tuple(group[stem + "/shape"]))
            if name not in names:
                if stem not in names and not part.startswith("__"):
                    fail(what, " has the unknown name ", repr(name), ". It takes ", names, ".")
            elif isinstance(A, dict):
                given[name] = A
            elif sparse.issparse(A):
                given[name] = sparse.csr_array(A, dtype=float, copy=True)
                given[name].sum_duplicates()
            elif np.asarray(A).dtype.kind in "biuf":
                given[name] = np.atleast_2d(np.asarray(np.ma.asarray(A, dtype=float).filled(np.nan)))
            elif A is not None:
                fail(name, " must hold real numbers.")
    for name in required:
        if name not in given:
            fail("No value is given for ", name, ". Add it to the values.")
    return given`,
    matlab: `
function given = collect(values, init, required, optional, variables)
  % The values and the starts in one struct, with every array as a matrix of doubles.
  given = struct();
  for group = {values, init; [required, optional], variables; 'values', 'options.init'}
    [entries, names, what] = group{:};
    known = strjoin(names, ', ');
    if ~isstruct(entries), fail(what, ' must be a struct with fields among ', known, '.'); end
    for name = fieldnames(entries)'
      A = entries.(name{1});
      if ~any(strcmp(name{1}, names)), fail(what, ' has the unknown field ', name{1}, '. It takes ', known, '.'); end
      if ~isstruct(A)
        if ~(isnumeric(A) || islogical(A)) || ~isreal(A), fail(name{1}, ' must hold real numbers.'); end
        A = double(A);
        if ~issparse(A) || isvector(A), A = full(A); end
      end
      given.(name{1}) = A;
    end
  end
  for name = required
    if ~isfield(given, name{1}), fail('No value is given for ', name{1}, '. Add it to the values.'); end
  end
end`,
  },
  extent: {
    numpy: `
def extent(given, name, axis):
    shape = given[name].shape if name in given else (np.nan, np.nan)
    return {"rows": shape[0], "columns": shape[1], "cells": shape[0] * shape[1]}[axis]`,
    matlab: `
function count = extent(given, name, axis)
  count = NaN;
  if isfield(given, name)
    counts = [size(given.(name), 1), size(given.(name), 2), numel(given.(name))];
    count = counts(strcmp(axis, {'rows', 'columns', 'cells'}));
  end
end`,
  },
  read_number: {
    numpy: `
def read_number(given, name, default, *traits):
    return dense(read_matrix(given, name, 1, 1, *traits))[0, 0] if name in given else np.float64(default)`,
    matlab: `
function value = read_number(given, name, value, varargin)
  if isfield(given, name), value = read_matrix(given, name, 1, 1, varargin{:}); end
end`,
  },
  read_size: {
    numpy: `
def read_size(given, name, *implied):
    """The size of a dimension: as it is given, or else as the first known matrix implies."""
    size = read_number(given, name, next((size for size in implied if not np.isnan(size)), np.nan))
    if not (size >= 1 and size % 1 == 0):
        fail("The dimension ", name, " needs a whole size from 1 up in the values, but has ", size, ".")
    return int(size)`,
    matlab: `
function count = read_size(given, name, varargin)
  % The size of a dimension: as it is given, or else as the first known matrix implies.
  implied = [varargin{:}];
  implied = [implied(~isnan(implied)), NaN];
  count = read_number(given, name, implied(1));
  if ~(count >= 1 && mod(count, 1) == 0)
    fail('The dimension ', name, ' needs a whole size from 1 up in the values, but has ', count, '.');
  end
end`,
  },
  read_matrix: {
    numpy: `
def read_matrix(given, name, n, m, *traits):
    """A matrix that has been held to its declaration."""
    A = given[name]
    if 1 in (n, m) and A.shape == (m, n) and not sparse.issparse(A):
        A = A.T
    if A.shape != (n, m):
        fail(name, " is ", " x ".join(map(str, A.shape)), ", but must be ", n, " x ", m, ".")
    cells = stored(A)
    if np.isinf(cells).any() or "missing" not in traits and np.isnan(cells).any():
        fail(name, " has a cell that is not finite. Only data declared as missing may hold NaN.")
    if "nonnegative" in traits and (cells < 0).any():
        fail(name, " has the negative value ", np.nanmin(cells), ", but is declared nonnegative.")
    if "symmetric" in traits and abs(A - A.T).max() > 1e-6 * abs(A).max():
        fail(name, " is declared symmetric, but differs from its transpose.")
    return A`,
    matlab: `
function A = read_matrix(given, name, n, m, varargin)
  % A matrix that has been held to its declaration.
  A = given.(name);
  is = @(trait) any(strcmp(trait, varargin));
  if isvector(A) && isequal(size(A), [m, n]), A = A'; end
  if ~isequal(size(A), [n, m])
    fail(name, ' is ', regexprep(num2str(size(A)), ' +', ' x '), ', but must be ', n, ' x ', m, '.');
  end
  cells = reshape(stored(A), [], 1);
  if any(isinf(cells)) || ~is('missing') && any(isnan(cells))
    fail(name, ' has a cell that is not finite. Only data declared as missing may hold NaN.');
  end
  if is('nonnegative') && any(cells < 0)
    fail(name, ' has the negative value ', min(cells), ', but is declared nonnegative.');
  end
  if is('symmetric') && max(max(abs(A - A'))) > 1e-6 * max(abs([0; cells]))
    fail(name, ' is declared symmetric, but differs from its transpose.');
  end
end`,
  },
  known: { numpy: 'np.float64(~np.isnan($0))', matlab: 'double(~isnan($0))' },
  zero_if_nan: { numpy: 'np.nan_to_num($0)', matlab: '\nfunction A = zero_if_nan(A)\n  A(isnan(A)) = 0;\nend' },
  read_functions: {
    numpy: `
def read_functions(given, name, *rules):
    if not (isinstance(given[name], dict) and all(callable(given[name].get(rule)) for rule in rules)):
        fail(name, " must be a dict with the functions ", ", ".join(rules), ".")
    return given[name]`,
    matlab: `
function rules = read_functions(given, name, varargin)
  rules = given.(name);
  if ~all(isfield(rules, varargin)) || ~all(cellfun(@(rule) isa(rules.(rule), 'function_handle'), varargin))
    fail(name, ' must be a struct with the function handles ', strjoin(varargin, ', '), '.');
  end
end`,
  },
  invoke: {
    numpy: `
def invoke(functions, rule, n, m, *arguments):
    """Calls one of the caller's functions on copies, unless an argument is not finite."""
    if not all(np.isfinite(A).all() for A in arguments if isinstance(A, (np.ndarray, float))):
        return np.full((n, m), np.nan)
    copies = (A.copy() if isinstance(A, np.ndarray) else A for A in arguments)
    result = np.atleast_2d(np.array(functions[rule](*copies), dtype=float))
    if result.shape != (n, m):
        fail("The function ", rule, " returns the shape ", result.shape, ", but must return ", (n, m), ".")
    return result`,
    matlab: `
function result = invoke(rules, rule, n, m, varargin)
  % Calls one of the caller's functions, unless an argument is not finite.
  result = NaN(n, m);
  if any(cellfun(@(A) isnumeric(A) && ~all(isfinite(A(:))), varargin)), return; end
  result = full(double(feval(rules.(rule), varargin{:})));
  if ~isequal(size(result), [n, m])
    fail('The function ', rule, ' returns the shape ', mat2str(size(result)), ', but must return ', mat2str([n, m]), '.');
  end
end`,
  },
  uniform: {
    numpy: 'np.random.default_rng([$0, $1]).random(($2, $3))',
    matlab: `
function A = uniform(seed, stream, n, m)
  state = rng();
  rng(mod(1009 * seed + stream, 2 ^ 32));
  A = rand(n, m);
  rng(state);
end`,
  },
  drawn: { numpy: 'int($1 not in $0)', matlab: '(~isfield($0, $1))' },
  initial: {
    numpy: `
def initial(given, name, draw):
    return dense(read_matrix(given, name, *draw.shape)).copy() if name in given else draw`,
    matlab: `
function A = initial(given, name, A)
  if isfield(given, name), A = full(read_matrix(given, name, size(A, 1), size(A, 2))); end
end`,
  },
  start_scale: {
    numpy:
      '\ndef start_scale(ratio, degree):\n    return ratio ** (1 / degree) if degree and 0 < ratio < np.inf else 1.0',
    matlab: `
function scale = start_scale(ratio, degree)
  if degree && ratio > 0 && ratio < Inf, scale = ratio ^ (1 / degree); else, scale = 1; end
end`,
  },
  feasible: {
    numpy: `
def feasible(given, name, A, projected):
    if name in given and np.max(abs(projected - A)) > 1e-6 * np.max(abs(projected)):
        warn("The start of ", name, " did not meet its constraints, so it was projected.")
    return projected`,
    matlab: `
function projected = feasible(given, name, A, projected)
  if isfield(given, name) && max(abs(projected(:) - A(:))) > 1e-6 * max(abs(projected(:)))
    warn('The start of ', name, ' did not meet its constraints, so it was projected.');
  end
end`,
  },
  // A struct of MATLAB has identifiers for its fields, while one of Octave may have any text.
  renamed: {
    numpy: '$0',
    matlab: `
function entries = renamed(entries, varargin)
  % Takes fields under their declared names too, which only Octave allows.
  for at = 1:2:numel(varargin)
    if isfield(entries, varargin{at})
      entries.(varargin{at + 1}) = entries.(varargin{at});
      entries = rmfield(entries, varargin{at});
    end
  end
end`,
  },
  aliased: {
    numpy: '$0',
    matlab: `
function entries = aliased(entries, varargin)
  % Gives fields under their declared names too, which only Octave allows.
  if ~exist('OCTAVE_VERSION', 'builtin'), return; end
  for at = 1:2:numel(varargin)
    entries.(varargin{at}) = entries.(varargin{at + 1});
  end
end`,
  },
} satisfies Entries;
