function run_jobs(folder)
  % Runs the jobs that exported.ts has put into a folder, and writes one line of JSON for each.
  jobs = jsondecode(fileread([folder, '/jobs.json']));
  warning('off', 'backtrace');
  for at = 1:numel(jobs)
    job = jobs(at);
    began = cputime();
    cd([folder, '/', job.folder]);
    clear('factorize');
    printed = '';
    try
      % Parsing warns of any syntax that MATLAB lacks.
      lastwarn('');
      warning('on', 'Octave:language-extension');
      nargin('factorize');
      warning('off', 'Octave:language-extension');
      if ~isempty(lastwarn()), error('%s', lastwarn()); end
      values = load([folder, '/', job.values]);
      options = job.options;
      if ~isempty(job.init), options.init = load([folder, '/', job.init]); end
      eval(job.before);
      printed = evalc('[factors, history] = factorize(values, options);');
      if job.withoutFactors, factors = struct(); end
      entries = cellfun(@(name) [jsonencode(name), ':', rows_of(factors.(name))], fieldnames(factors)', 'UniformOutput', false);
      result = ['"history":', list_of(history), ',"factors":{', strjoin(entries, ','), '}'];
    catch failure
      warning('off', 'Octave:language-extension');
      result = ['"error":', jsonencode(failure.message)];
    end
    warnings = regexprep(regexp(printed, '[^\n]+', 'match'), '^warning: ', '');
    printf('{%s,"warnings":%s,"seconds":%g}\n', result, jsonencode(warnings), cputime() - began);
  end
end

function text = list_of(numbers)
  if ~isreal(numbers) || issparse(numbers) || ~all(isfinite(numbers)), error('A result is not dense, real and finite.'); end
  text = ['[', regexprep(sprintf('%.17g,', numbers), ',$', ''), ']'];
end

function text = rows_of(A)
  text = ['[', strjoin(cellfun(@list_of, num2cell(A, 2)', 'UniformOutput', false), ','), ']'];
end
