import { describeValue } from '../../base/checks.js';
import { utf8 } from '../common/bytes.js';
import { checkLimit, damaged } from '../common/limits.js';
import { Scanner } from '../text/scanner.js';

/** A GML list: keys in order, each with a word, a string or a list. */
export type Pairs = [key: string, value: string | Pairs][];

const entities = new Map(Object.entries({ quot: '"', amp: '&', lt: '<', gt: '>', apos: "'" }));

function unescapeEntities(text: string): string {
  return text.replace(/&(#\d{1,7}|#x[\da-f]{1,6}|[a-z]{2,4});/gi, (whole, name: string) => {
    const code = name[0] === '#' ? Number(`0${name.slice(1)}`) : Number.NaN;
    return code <= 0x10ffff ? String.fromCodePoint(code) : (entities.get(name) ?? whole);
  });
}

export function parseGml(bytes: Uint8Array): Pairs {
  const text = utf8(bytes);
  const tokens = /#[^\r\n]*|"[^"]*"?|[[\]]|[^\s[\]"]+/g;

  function next(): string | undefined {
    let token = tokens.exec(text)?.[0];
    while (token?.[0] === '#') token = tokens.exec(text)?.[0];
    return token;
  }

  function unexpected(token: string, wanted: string): Error {
    const position = new TextEncoder().encode(text.slice(0, tokens.lastIndex - token.length)).length;
    return new Scanner(bytes, ' ').fault(position, `has ${describeValue(token)} where GML needs ${wanted}. Mend it.`);
  }

  function readValue(depth: number): string | Pairs {
    const token = next();
    if (token === undefined) throw damaged('it ends after a key');
    if (token === ']') throw unexpected(token, 'a value');
    if (token === '[') return readList(depth + 1);
    if (token[0] !== '"') return token;
    if (token.length < 2 || !token.endsWith('"')) throw unexpected(token, 'a closing quote');
    return unescapeEntities(token.slice(1, -1));
  }

  function readList(depth: number): Pairs {
    checkLimit('nesting', depth);
    const pairs: Pairs = [];
    for (let key = next(); key !== (depth > 0 ? ']' : undefined); key = next()) {
      if (key === undefined) throw damaged("it ends before a closing ']'");
      if (!/^[\p{L}_]/u.test(key)) throw unexpected(key, 'a key');
      checkLimit('items', pairs.push([key, readValue(depth)]));
    }
    return pairs;
  }

  return readList(0);
}
