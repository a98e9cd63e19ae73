import { checkInteger, checkOptions, describeValue } from '../base/checks.js';
import { PartwiseError } from '../base/errors.js';
import { nodeModule } from '../base/host.js';
import { shorten, svgImage } from '../base/markup.js';
import type { MediaBundle } from '../base/notebook.js';
import { writeAtomically } from '../io/common/atomic-write.js';
import { toPath } from '../io/common/disk.js';
import { naming } from '../io/common/source.js';

/** What every plot takes. */
export interface PlotOptions {
  /** Replaces the plot's own title. With `''` it has none. */
  readonly title?: string;
  /** The width of the drawing in pixels, without its axes and its legend. */
  readonly width?: number;
}

/** A picture, which is drawn when it is first shown, read or saved. */
export class Plot {
  readonly #name: string;
  readonly #draw: () => Promise<string>;
  #svg: Promise<string> | undefined;

  /** @internal */
  constructor(name: string, draw: () => Promise<string>) {
    this.#name = name;
    this.#draw = draw;
  }

  /** The text of an SVG file, which refers to nothing outside itself. */
  toSvg(): Promise<string> {
    this.#svg ??= this.#draw();
    return this.#svg;
  }

  /** Writes an SVG file. The write is atomic. */
  async save(path: string | URL): Promise<void> {
    if (!((typeof path === 'string' || path instanceof URL) && /\.svg$/i.test(String(path)))) {
      const seen = describeValue(path instanceof URL ? path.href : path);
      throw new PartwiseError('option', `A plot is saved as SVG, but the path is ${seen}. Give one that ends in .svg.`);
    }
    if (!(await nodeModule('fs/promises')))
      throw new PartwiseError('unsupported', `A browser cannot write '${path}'. Take the text from plot.toSvg().`);
    const bytes = new TextEncoder().encode(await this.toSvg());
    await naming(`Cannot write '${path}'`, async () => writeAtomically(await toPath(path), bytes));
  }

  toString(): string {
    return `Plot: ${this.#name}`;
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `${this}. Write it to a file with await plot.save('plot.svg').`;
  }

  /** @internal */
  async [Symbol.for('Jupyter.display')](): Promise<MediaBundle> {
    const [svg, text] = [await this.toSvg(), String(this)];
    // A bare SVG is hidden in a notebook that is not trusted, and is mangled by some versions of the export to HTML.
    return { 'text/html': svgImage(svg, text), 'image/svg+xml': svg, 'text/plain': text };
  }
}

/** The options that all plots share, after a check that `options` has no others than these and `own`. */
export function readPlotOptions(
  owner: string,
  options: PlotOptions,
  own: readonly string[],
  defaults: Required<PlotOptions>,
): Required<PlotOptions> {
  checkOptions(owner, options, [...own, 'title', 'width']);
  const { title = defaults.title, width = defaults.width } = options;
  if (typeof title !== 'string')
    throw new PartwiseError('option', `The title must be a string, but is ${describeValue(title)}.`);
  return { title: shorten(title, 120), width: checkInteger('The width', width, 100) };
}

/** A title with a remark under it, as a part of a specification. */
export const titled = (title: string, remark?: string): { title?: object } =>
  title === '' ? {} : { title: { text: title, ...(remark ? { subtitle: remark } : {}) } };
