// Each layer may import only itself and those before it. docs/architecture.md says what they hold.
const portable = [
  'sim',
  'cpu',
  'soc',
  'board',
  'firmware',
  'debugger',
  'inspect',
  'scenario',
  'formats',
];
const layers = [...portable, 'host', 'dap', 'remote', 'language', 'views', 'extension', 'cli'];
const inLayers = (names) => `^src/(${names.join('|')})/`;

const rules = [
  ...layers.slice(0, -1).map((layer, index) => ({
    name: `${layer}-imports-a-later-layer`,
    from: { path: inLayers([layer]) },
    to: { path: inLayers(layers.slice(index + 1)) },
  })),
  {
    name: 'portable-layer-uses-node',
    from: { path: inLayers([...portable, 'views']) },
    to: { dependencyTypes: ['core'] },
  },
  {
    name: 'vscode-outside-extension',
    from: { path: '^src/', pathNot: inLayers(['extension']) },
    to: { path: '^vscode$|/@types/vscode/' },
  },
  {
    name: 'command-imports-the-editor',
    from: { path: inLayers(['cli']) },
    to: { path: inLayers(['views', 'extension']) },
  },
  {
    name: 'views-see-only-inspect',
    from: { path: inLayers(['views']) },
    to: { path: '^src/', pathNot: inLayers(['views', 'inspect']) },
  },
  {
    name: 'views-see-only-types',
    from: { path: inLayers(['views']) },
    to: { path: inLayers(['inspect']), dependencyTypesNot: ['type-only'] },
  },
  {
    name: 'import-cycle',
    from: {},
    to: { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } },
  },
];

module.exports = {
  forbidden: rules.map((rule) => ({ severity: 'error', ...rule })),
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
  },
};
