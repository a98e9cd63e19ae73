interface NodeModules {
  'fs/promises': typeof import('node:fs/promises');
  os: typeof import('node:os');
  url: typeof import('node:url');
  worker_threads: typeof import('node:worker_threads');
  zlib: typeof import('node:zlib');
}

/** Node, or a runtime that stands in for it, such as Deno. */
export const isNode = (): boolean => Boolean(globalThis.process?.versions?.node);

/** A built-in module of Node, or nothing in a browser. The specifier is computed so that bundlers leave it alone. */
export async function nodeModule<Name extends keyof NodeModules>(name: Name): Promise<NodeModules[Name] | undefined> {
  if (!isNode()) return undefined;
  const specifier = ['node', name].join(':');
  return import(/* webpackIgnore: true */ /* @vite-ignore */ specifier);
}
