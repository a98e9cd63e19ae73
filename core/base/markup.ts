/** Text on one line, without the characters that XML forbids, and cut to `most` characters. */
export function shorten(text: string, most: number): string {
  const characters = Array.from(text.replace(/\s/g, ' ').replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, '\ufffd'));
  return characters.length > most ? `${characters.slice(0, most - 1).join('')}…` : characters.join('');
}

/** Text for HTML or SVG, with nothing in it read as markup. */
export const escapeMarkup = (text: string): string =>
  shorten(text, Infinity).replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);

export function dataUrl(type: string, bytes: Uint8Array): string {
  return `data:${type};base64,${btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''))}`;
}

/** An HTML element that holds an SVG picture. */
export const svgImage = (svg: string, description: string): string =>
  `<img alt="${escapeMarkup(description)}" style="max-width:100%" src="${dataUrl('image/svg+xml', new TextEncoder().encode(svg))}">`;

/** Four significant digits, with an exponent only where the number would be long. */
export function showNumber(value: number): string {
  const [rounded, size] = [Number(value.toPrecision(4)), Math.abs(value)];
  return (size >= 1e6 || (size > 0 && size < 1e-3) ? rounded.toExponential() : String(rounded)).replace(/^-/, '−');
}
