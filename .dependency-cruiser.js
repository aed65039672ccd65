// Each layer may import only itself and those before it. docs/architecture.md says what they hold.
const portable = [
  'sim',
  'cpu',
  'soc',
  'board',
  'firmware',
  'debugger',
  'checks',
  'inspect',
  'scenario',
  'formats',
];
const onPlatform = ['host', 'dap', 'language'];
const layers = [
  ...portable,
  'host',
  'dap',
  'remote',
  'language',
  'views',
  'platform',
  'extension',
  'cli',
];
/** These need nothing of Node in a browser. test/platform/browser.spec.ts bundles them for one. */
const portablePackages = [
  '@vscode/debugprotocol',
  'fflate',
  'fzstd',
  'gecko-profiler-demangle',
  'jsonc-parser',
  'vscode-languageserver',
  'vscode-languageserver-textdocument',
  'yaml',
];
const inLayers = (names) => `^src/(${names.join('|')})/`;

const rules = [
  ...layers.slice(0, -1).map((layer, index) => ({
    name: `${layer}-imports-a-later-layer`,
    from: { path: inLayers([layer]) },
    to: { path: inLayers(layers.slice(index + 1)) },
  })),
  {
    name: 'node-outside-platform',
    from: { path: '^src/', pathNot: inLayers(['platform/node', 'remote', 'cli']) },
    to: { dependencyTypes: ['core'] },
  },
  {
    // These layers are for Node alone, and have its signals and arguments to themselves.
    name: 'command-goes-round-platform',
    from: { path: inLayers(['remote', 'cli']) },
    to: { dependencyTypes: ['core'], pathNot: '^(os|util|v8)$' },
  },
  {
    name: 'package-may-use-node',
    from: { path: inLayers([...portable, ...onPlatform]) },
    to: { pathNot: `^src/|(^|node_modules/)(${portablePackages.join('|')})(?!.*/node\\b)(/|$)` },
  },
  {
    name: 'platform-outside-entry-point',
    from: {
      path: '^src/',
      pathNot: '^src/(platform/|cli/[a-z]+-command\\.ts|extension/main\\.ts)',
    },
    to: { path: inLayers(['platform']), pathNot: '/bundles\\.ts$' },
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
