import { isText } from '../text/numbers.js';

const formulaOrNumber =
  /^\s*([=+\-@＝＋－＠]|#[A-Z]|$)|^[\t\r\n]|^[\s$€£(]*\.?\d[\d\s.,:/%$€£)-]*([ap]m?|T[\d:.]+Z?)?$/i;
const month =
  '(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|nov(ember)?|dec(ember)?)';
const date = new RegExp(`^(${month}[ /-]?\\d{1,4}(,? \\d+)?|\\d{1,2}[ /-]?${month}([ /-]?\\d+)?)$`, 'i');

/** Whether a spreadsheet would turn the name into a formula, a number or a date (the gene SEPT2, say). */
function needsGuard(name: string): boolean {
  const bare = name.replace(/^'+/, '').slice(0, 1200);
  return formulaOrNumber.test(bare) || date.test(bare) || !isText(bare);
}

/** A leading apostrophe keeps a cell as text. Quotes alone do not. */
export const guardName = (name: string): string => (needsGuard(name) ? `'${name}` : name);

export const unguardName = (cell: string): string => (cell[0] === "'" && needsGuard(cell) ? cell.slice(1) : cell);
