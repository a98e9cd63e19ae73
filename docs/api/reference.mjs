// Writes docs/reference.md from the doc comments in dist. With --check, it fails unless that page is current and whole.
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';

const inRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const readJson = (path) => JSON.parse(readFileSync(inRoot(path), 'utf8'));

/** Headings, pages of the manual, and the paths in dist that belong to each. The longest path that fits a name decides. */
const sections = [
  ['The language', 'language.md', 'core/compiler core/runtime/evaluate'],
  ['Losses and regularizers', 'language.md#losses-and-regularizers', 'core/compiler/atoms'],
  ['Constraints', 'language.md#constraints', 'core/compiler/atoms/constraints'],
  ['Compiling and fitting', 'fitting.md', 'core optimizers core/numeric/engines'],
  ['The catalogue', 'catalogue.md', 'models'],
  [
    'Matrices and files',
    'data.md',
    'core/io core/numeric/matrix/dense. core/numeric/matrix/sparse. core/numeric/matrix/matrix.',
  ],
  ['Plots', 'plots.md', 'core/plot optimizers/fit/plot models/workflows/plots models/workflows/selection/plots'],
  ['Choosing a rank', 'choosing.md', 'models/workflows/selection core/numeric/clustering/consensus'],
  ['Saving', 'saving.md', 'models/workflows/saving'],
  ['Streaming', 'streaming.md', 'optimizers/online models/workflows/streaming'],
  ['TensorFlow.js', 'tfjs.md', 'core/runtime/tfjs'],
  ['Clusters', 'clusters.md', 'core/runtime/parallel/mpi'],
  ['Graphs, linear algebra and scores', 'parts.md', 'core/numeric'],
  ['Extending', 'new-variant.md', 'optimizers/laws models/framework/declaration models/framework/options'],
].map(([heading, guide, paths]) => ({ heading, guide, paths: paths.split(' ') }));

function sectionOf([name, [{ fileUrlPath }]]) {
  const overlap = ({ paths }) =>
    Math.max(...paths.map((path) => (fileUrlPath.startsWith(`dist/${path}`) ? path.length : 0)));
  const best = sections.reduce((a, b) => (overlap(b) > overlap(a) ? b : a));
  if (overlap(best) === 0)
    throw new Error(`No section of the reference takes ${name} from ${fileUrlPath}. Add its path.`);
  return best;
}

/** The declarations that one entry of the package exports, from api-extractor's doc model. */
function exportsOf([subpath, { types }]) {
  const settings = ExtractorConfig.loadFile(inRoot('api-extractor.json'));
  settings.compiler.overrideTsconfig.files = [types];
  const config = ExtractorConfig.prepare({
    configObject: {
      ...settings,
      mainEntryPointFilePath: inRoot(types),
      apiReport: { enabled: false },
      docModel: { enabled: true, apiJsonFilePath: inRoot('temp/reference.api.json') },
    },
    configObjectFullPath: inRoot('api-extractor.json'),
    packageJsonFullPath: inRoot('package.json'),
  });
  // The API report's own run judges the messages.
  Extractor.invoke(config, { messageCallback: (message) => Object.assign(message, { handled: true }) });
  const from = subpath === '.' ? undefined : `partwise${subpath.slice(1)}`;
  return readJson('temp/reference.api.json').members[0].members.map((item) => ({ ...item, from }));
}

const commentOf = ({ docComment }) =>
  docComment
    .replace(/^\/\*\*|\*\/\s*$/g, '')
    .replace(/^ \* ?/gm, '')
    .replace(/\{@link (\S+?)\}/g, '`$1`')
    .replace(/\\([{}>@])/g, '$1')
    .replace(/(`[^`]*`)|[*<]|(?<![\p{L}\d])_/gu, (sign, code) => code ?? `\\${sign}`)
    .trim();

function signatureOf({ excerptTokens }) {
  const text = excerptTokens
    .map((token) => token.text)
    .join('')
    .replace(/import\("[^"]*"\)\.|\/\*\*.*?\*\/|\b(export|declare|readonly) /gs, '');
  // A model's options are computed types, which say less than their names.
  const model = /^(\w+): \(options\?: (.*)\) => (Model<.*>)$/s.exec(text);
  const options = model?.[2].match(/(?<=^ {4})\w+\??(?=:)/gm) ?? [];
  return (model ? `${model[1]}({ ${options.join(', ')} }): ${model[3]}` : text)
    .replace(/\s+/g, ' ')
    .replace(/<string, string>| \| undefined(?=\))|;(?= \}| ?$)/g, '')
    .trim();
}

const byName = (items) =>
  items.reduce((all, item) => all.set(item.name, [...(all.get(item.name) ?? []), item]), new Map());
const commentsOf = (overloads) => [...new Set(overloads.map(commentOf).filter(Boolean))];
const asCode = (text) => (text.includes('`') ? `\`\` ${text} \`\`` : `\`${text}\``);
const cell = (text) => text.replaceAll('|', '\\|').replace(/\s+/g, ' ');

function entry([name, overloads]) {
  const [{ from, members = [] }] = overloads;
  const rows = Array.from(byName(members).values(), (same) => {
    const signatures = same.map((member) => asCode(cell(signatureOf(member))));
    return `| ${signatures.join('<br>')} | ${cell(commentsOf(same).join(' '))} |`;
  });
  return [
    `### ${name}`,
    `\`\`\`ts\n${overloads.map(signatureOf).join('\n')}\n\`\`\``,
    ...commentsOf(overloads),
    ...(from ? [`Import it from \`'${from}'\`.`] : []),
    ...(rows.length > 0 ? [['| Member | Meaning |', '|---|---|', ...rows].join('\n')] : []),
  ].join('\n\n');
}

const entries = Object.entries(readJson('package.json').exports).filter(([, { types }]) => types);
const names = [...byName(entries.flatMap(exportsOf))];
const isType = ([, [{ kind }]]) => Number(kind === 'Interface' || kind === 'TypeAlias');
const chapters = sections
  .map((section) => ({
    ...section,
    own: names.filter((name) => sectionOf(name) === section).sort((a, b) => isType(a) - isType(b)),
  }))
  .filter(({ own }) => own.length > 0);

/** Anchors of headings that differ only in case are numbered in their order, so call this for each heading in turn. */
const taken = ['reference'];
function link(heading) {
  const plain = heading.toLowerCase().replaceAll(',', '').replaceAll(' ', '-');
  const earlier = taken.filter((other) => other === plain).length;
  taken.push(plain);
  return `[${heading}](#${plain}${earlier > 0 ? `-${earlier}` : ''})`;
}

const index = chapters.map(({ heading, own }) => {
  const [title, links] = [link(heading), own.map(([name]) => link(name))];
  return `| ${title} | ${links.filter((_, at) => !isType(own[at])).join(', ')} |`;
});
const page = `${[
  '# Reference',
  "Every public name, with its types at the end of each section. `npm run api` writes this page from the source's comments.",
  ['| Section | Functions and classes |', '|---|---|', ...index].join('\n'),
  ...chapters.flatMap(({ heading, guide, own }) => [`## ${heading}`, `See [the manual](${guide}).`, ...own.map(entry)]),
].join('\n\n')}\n`;

const [path, isCheck] = [inRoot('docs/reference.md'), process.argv.includes('--check')];
if (!isCheck) writeFileSync(path, page);
const faults = [
  ...names
    .filter(([, overloads]) => commentsOf(overloads).length === 0)
    .map(([name, [{ fileUrlPath }]]) => `${name} has no doc comment (${fileUrlPath}).`),
  ...(readFileSync(path, 'utf8') === page ? [] : ['docs/reference.md is out of date. Run `npm run api`.']),
];
for (const fault of faults) console.error(fault);
process.exitCode = isCheck && faults.length > 0 ? 1 : 0;
