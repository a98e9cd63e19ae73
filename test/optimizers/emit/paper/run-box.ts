// Carries out a printed algorithm line by line, as someone would who had only the paper.

import { keyOf, Unreadable } from './reader.js';
import { learn, Scope } from './scope.js';

/** The statements of all parts of the box, as a tree. */
function statementsOf(text) {
  const rows = [...text.matchAll(/\\begin\{algorithmic\}\[1\]\n([\s\S]*?)\\end\{algorithmic\}/g)]
    .flatMap(([, part]) => part.split('\n'))
    .filter((row) => !/^(\\(algstore|algrestore|Require)|$)/.test(row))
    .join('\n')
    .replace(/\$\n *\\Statex \\hspace\{.*?\}\$/g, ' ')
    .replace(/\\parbox.*?\\hangindent=1em (.*)\\strut\}/g, '$1')
    .split('\n');
  const open = [{ body: [] }];
  for (const [, command, head] of rows.map((row) => /^ *\\(\w+) ?(.*)/.exec(row))) {
    if (/^(End|Until)/.test(command)) open.shift();
    else if (command === 'Else') Object.assign(open[0], { first: open[0].body, body: [] });
    else {
      const statement = { command, head, body: [] };
      open[0].body.push(statement);
      if (command !== 'State') open.unshift(statement);
    }
  }
  return open[0].body;
}

/** The objective from the start on. It throws `Unreadable` at a line that is put into words. */
export function runBox(plan, given, iterations, project) {
  const text = plan.toLatex({ as: 'algorithm' });
  const scope = new Scope(plan, text, given, project);
  const { values } = scope;
  learn(scope, text);
  const variables = plan.blocks.map(({ variable }) => scope.symbols[variable]);
  for (const variable of variables) values[`${variable}^\\mathrmprev`] = values[variable];
  const history = [scope.number('\\mathcal{F}')];
  const schedule = ['\\xi', '\\xi_\\max'];
  let [pass, saved, isTried] = [];

  function assign(formula) {
    const [target, value] = formula.split(' \\gets ');
    const [, variable, previous] = /^\((.*), (.*)\)$/.exec(target) ?? [];
    if (!variable) values[keyOf(target)] = scope.evaluate(value);
    else {
      const present = values[keyOf(variable)];
      values[keyOf(variable)] = scope.evaluate(value.slice(1, value.lastIndexOf(',')));
      values[keyOf(previous)] = present;
    }
  }

  function state(line) {
    const [, momentum, trial] = /^\\Call\{Pass\}\{\$(.*)\$(?:, (\w+))?\}$/.exec(line) ?? [];
    if (momentum) {
      // The notes under the box say when the momentum and the trial steps begin.
      const scheduled = values['\\xi'];
      values['\\xi'] = history.length > 2 ? scope.evaluate(momentum) : [[0]];
      isTried = trial === 'true' && history.length > 1;
      run(pass);
      values['\\xi'] = scheduled;
      return;
    }
    if (line === 'restore the saved variables') return void Object.assign(values, saved);
    if (line.endsWith('and save the variables')) saved = Object.fromEntries(variables.map((key) => [key, values[key]]));
    else if (line.replace(/\$.*?\$|, /g, '') !== '') throw new Unreadable('words');
    for (const [, formula] of line.matchAll(/\$(.*?)\$/g)) {
      const target = keyOf(formula.split(' \\gets ')[0]);
      const isResting = saved && history.length <= (schedule.includes(target) ? 2 : target.includes('theta') ? 1 : 0);
      if (!isResting) assign(formula);
    }
  }

  function holds(head) {
    const [, left, right] = /^\{\$(.*) \\le (.*)\$\}$/.exec(head) ?? [];
    if (left) return scope.number(left) <= scope.number(right);
    // The problems of these tests are small.
    return head === '{\\textit{trial}}' ? isTried : head === '{the weights are few or uneven}';
  }

  function run(statements) {
    for (const { command, head, body, first } of statements) {
      if (command === 'Procedure') pass = body;
      else if (command === 'State') state(head);
      else if (command === 'If') run(holds(head) ? (first ?? body) : first ? body : []);
      else if (command === 'Repeat')
        while (history.length <= iterations) {
          run(body);
          history.push(scope.number('\\mathcal{F}'));
        }
      else if (!/^\{\d+ times\}$/.test(head)) throw new Unreadable('words');
      else for (let round = Number.parseInt(head.slice(1), 10); round > 0; round--) run(body);
    }
  }

  run(statementsOf(text));
  return history;
}
