import { wrapLatex } from './latex-lines.js';
import { escapeMarkup, svgImage } from './markup.js';

/** One value in several media types, of which a notebook shows the richest that it can. */
export type MediaBundle = Readonly<Record<string, string>>;

export const typeset = (latex: string, text: string): MediaBundle => ({
  'text/latex': `$$${latex.startsWith('\\begin') ? latex : wrapLatex(latex)}$$`,
  'text/plain': text,
});

/** The part of `Deno.jupyter` that sends a message to the notebook. */
export interface Kernel {
  broadcast(type: string, content: object): Promise<unknown>;
}

/** Deno's kernel, if the code runs in it. Elsewhere in Deno, reading `Deno.jupyter` may throw. */
export function notebookKernel(): Kernel | undefined {
  try {
    const kernel = (globalThis as { Deno?: { jupyter?: Kernel } }).Deno?.jupyter;
    return typeof kernel?.broadcast === 'function' ? kernel : undefined;
  } catch {
    return undefined;
  }
}

/** An output of the running cell, which each call replaces. A message that is lost does not end a fit. */
export function liveOutput(kernel: Kernel): (data: MediaBundle) => void {
  const transient = { display_id: crypto.randomUUID() };
  let sent: Promise<unknown> | undefined;
  return (data) => {
    const send = async (type: string) => kernel.broadcast(type, { data, metadata: {}, transient });
    sent = (sent ? sent.then(() => send('update_display_data')) : send('display_data')).catch(() => undefined);
  };
}

/** A result's own text above its plot. Where the plot cannot be drawn, the reason takes its place. */
export async function textAbovePlot(
  text: string,
  draw: () => Promise<{ toSvg(): Promise<string> }>,
): Promise<MediaBundle> {
  const [headline, ...details] = text.split('\n').map(escapeMarkup);
  let picture: string;
  try {
    const plot = await draw();
    picture = svgImage(await plot.toSvg(), String(plot));
  } catch (error) {
    picture = `<p>${escapeMarkup((error as Error).message)}</p>`;
  }
  // Jupyter looks for mathematics in HTML, but not within pre, so dollars in a name stay dollars.
  const words = `<pre style="white-space:pre-wrap"><b>${headline}</b>${details.map((line) => `\n${line}`).join('')}</pre>`;
  return { 'text/html': `<div>${words}${picture}</div>`, 'text/plain': text };
}
