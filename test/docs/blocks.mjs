/** The `js` blocks of a Markdown text. `output` is the `text` block that directly follows one, if there is any. */
export function codeBlocks(markdown) {
  const fences = Array.from(markdown.matchAll(/^( *)(`{3,})(\w*).*\n([\s\S]*?)^\1\2 *$/gm), (match) => ({
    language: match[3],
    body: match[4].replace(new RegExp(`^${match[1]}`, 'gm'), ''),
    start: match.index,
    end: match.index + match[0].length,
  }));
  return fences.flatMap(({ language, body, start, end }, index) => {
    if (language !== 'js') return [];
    const next = fences[index + 1];
    const hasOutput = next?.language === 'text' && markdown.slice(end, next.start).trim() === '';
    return [
      { line: markdown.slice(0, start).split('\n').length, code: body, output: hasOutput ? next.body : undefined },
    ];
  });
}
