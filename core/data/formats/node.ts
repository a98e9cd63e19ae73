interface NodeModules {
  'fs/promises': typeof import('node:fs/promises');
  url: typeof import('node:url');
  zlib: typeof import('node:zlib');
}

/** A built-in module of Node, or nothing in a browser. The specifier is computed so that bundlers leave it alone. */
export async function nodeModule<Name extends keyof NodeModules>(name: Name): Promise<NodeModules[Name] | undefined> {
  if (!globalThis.process?.versions?.node) return undefined;
  const specifier = ['node', name].join(':');
  return import(/* webpackIgnore: true */ /* @vite-ignore */ specifier);
}
