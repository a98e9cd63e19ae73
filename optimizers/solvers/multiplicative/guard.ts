import type { Assignment } from '../../../core/compiler/algorithm/statements.js';
import { SCALAR } from '../../../core/compiler/language/dimensions.js';
import { type Action, assign, type Block, scratch, totalOf } from '../step.js';

const MOST_HALVINGS = 12;

/** Tries a step with halved exponents until the objective does not rise, and else leaves the variable as it was. */
export function guarded(block: Block, update: (exponent: number) => Assignment): Action {
  const { variable } = block;
  const objective = totalOf(block.terms);
  const saved = scratch('guard', variable);
  const halvings = scratch('halvings', variable, SCALAR);
  const [save, undo] = [assign(saved, variable), assign(variable, saved)];
  const updates = [update(1)];
  return {
    lines: [updates[0], { remark: 'the exponent of the ratio is halved until the objective does not rise' }],
    work: [objective, save, updates[0], objective],
    run: (machine) => {
      for (let repeat = 0; repeat < (block.innerIterations ?? 1); repeat++) {
        const before = machine.measure(objective).value;
        machine.run(save);
        // Each search starts one notch above where the last one ended.
        let tried = Math.max(0, machine.number(halvings) - 1);
        for (; tried <= MOST_HALVINGS; tried++) {
          updates[tried] ??= update(2 ** -tried);
          machine.run(updates[tried]);
          if (machine.measure(objective).value <= before) break;
          machine.run(undo);
        }
        machine.set(halvings, Math.min(tried, MOST_HALVINGS));
      }
    },
  };
}
