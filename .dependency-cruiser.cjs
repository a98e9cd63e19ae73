const { readdirSync } = require('node:fs');

/** The architecture: within each folder, a subfolder imports only those that stand before it, even for types. */
const layers = {
  '.': 'core optimizers models',
  core: 'base numeric io compiler runtime plot',
  'core/numeric': 'kernels matrix engines linalg graphs clustering',
  'core/io': 'common binary text table graph partial archive',
  'core/compiler': 'language atoms algorithm derive syntax lower',
  'core/compiler/language': 'algebra print',
  'core/runtime': 'parallel device tfjs',
  'core/runtime/parallel': 'threads mpi',
  optimizers: 'solvers compile emit fit online laws',
  'optimizers/solvers': 'exact hals multiplicative gradient admm',
  'optimizers/emit': 'code paper',
  'optimizers/emit/code': 'library lower program dialects',
  'optimizers/fit': 'initialization checkpoint sharding restarts',
  models: 'framework catalogue workflows',
  'models/catalogue': 'classics papers',
  'models/workflows': 'selection streaming saving plots',
};

/** A folder that is missing from `layers` would escape its rules. */
function checkListed(folder) {
  const entries = readdirSync(`${__dirname}/${folder}`, { withFileTypes: true });
  const names = entries.filter((entry) => entry.isDirectory()).map(({ name }) => name);
  const unlisted = names.find((name) => !layers[folder]?.split(' ').includes(name));
  if (names.length > 1 && unlisted) throw new Error(`Give ${folder}/${unlisted} its place in .dependency-cruiser.cjs.`);
  for (const name of names) checkListed(`${folder}/${name}`);
}
layers['.'].split(' ').forEach(checkListed);

const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

const layerRules = Object.entries(layers).flatMap(([parent, order]) => {
  const [prefix, names] = [parent === '.' ? '^' : `^${parent}/`, order.split(' ')];
  return names
    .slice(0, -1)
    .map((name, at) =>
      forbid('layers', { path: `${prefix}${name}/` }, { path: `${prefix}(${names.slice(at + 1).join('|')})/` }),
    );
});

module.exports = {
  forbidden: [
    ...layerRules,
    forbid('nothing-imports-the-root', {}, { path: '^index\\.ts$' }),
    forbid(
      'models-use-only-the-barrel',
      { path: '^models/catalogue/' },
      { pathNot: '^models/(catalogue/|framework/index\\.ts$)' },
    ),
    forbid(
      'tfjs-loads-on-use-or-by-its-sub-path',
      { pathNot: '^core/(numeric/engines/tfjs/devices\\.ts$|runtime/tfjs/)' },
      { path: '(^|node_modules/)@tensorflow/' },
    ),
    // A static import would break a browser bundle, so only the worker's entry point has one.
    forbid(
      'built-ins-load-on-use',
      { pathNot: '^core/runtime/parallel/threads/worker\\.ts$' },
      { dependencyTypes: ['core'], dependencyTypesNot: ['type-only', 'type-import'] },
    ),
    forbid('no-dev-dependencies', {}, { dependencyTypes: ['npm-dev', 'npm-no-pkg', 'npm-unknown'] }),
    forbid('no-tests-or-docs', {}, { path: '^(test|docs|dist)/' }),
    forbid('resolvable', {}, { couldNotResolve: true }),
    // The algebra's constructors simplify through one another.
    // A cycle that goes beyond these is reported from its member outside them.
    forbid(
      'no-cycles',
      { pathNot: '^core/compiler/language/algebra/' },
      { circular: true, viaOnly: { dependencyTypesNot: ['type-only', 'type-import'] } },
    ),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    exclude: { path: '^core/numeric/kernels/(assembly/|build\\.mjs$)' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'default', 'types'] },
  },
};
