const { spawnSync } = require('node:child_process');
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');
const esbuild = require('esbuild');

const common = { bundle: true, sourcemap: true, metafile: true, logLevel: 'warning' };

const views = fs
  .readdirSync('src/views')
  .map((name) => [name, `src/views/${name}/main.tsx`])
  .filter(([, entry]) => fs.existsSync(entry));

/** Each command's bundle, with a short run that shows V8 which bytecode to keep. */
const COMMANDS = {
  'run-command': ['run', 'examples/elf/timer-tick.elf', '--expect', 'tick 9'],
  'instrumented-command': ['run', '--scenario', 'examples/timer-tick.scenario.yaml'],
  'svd-command': ['svd'],
  'dap-command': ['dap'],
  'lsp-command': ['lsp', '--stdio'],
};

/** Packages that take time to load and that most runs never call, with the functions and classes that we use. */
const DEFERRED = {
  'fflate/browser': ['Unzlib'],
  yaml: ['Composer', 'Lexer', 'Parser', 'isAlias', 'isMap', 'isNode', 'isScalar', 'isSeq'],
};

const deferLoading = {
  name: 'defer-loading',
  setup(build) {
    build.onResolve({ filter: /\/demangler-code$/ }, () => ({
      path: './demangler-code.js',
      external: true,
    }));
    build.onResolve({ filter: /^[\w:/]+$/, namespace: 'file' }, ({ path, importer }) =>
      path in DEFERRED && importer.endsWith('.ts') ? { path, namespace: 'deferred' } : undefined,
    );
    build.onLoad({ filter: /./, namespace: 'deferred' }, ({ path }) => ({
      resolveDir: __dirname,
      contents: DEFERRED[path]
        .map(
          (name) => `export function ${name}(...args) {
            const real = require('${path}').${name};
            return new.target ? new real(...args) : real(...args);
          }`,
        )
        .join('\n'),
    }));
  },
};

const builds = [
  {
    ...common,
    platform: 'node',
    target: 'node20',
    // This keeps the packages small. Names stay, so that stack traces can be read.
    minifyWhitespace: true,
    lineLimit: 200,
    external: ['vscode'],
    plugins: [deferLoading],
    outdir: 'dist',
    entryPoints: {
      cli: 'src/cli/main.ts',
      worker: 'src/platform/node/worker.ts',
      serve: 'src/cli/serve.ts',
      extension: 'src/extension/main.ts',
      'language-client': 'src/extension/language/language-client.ts',
      'chip-support': 'src/extension/language/chip-support.ts',
      'demangler-code': 'src/firmware/demangler-code.ts',
      ...Object.fromEntries(Object.keys(COMMANDS).map((name) => [name, `src/cli/${name}.ts`])),
    },
  },
  {
    ...common,
    platform: 'browser',
    target: 'es2023',
    loader: { '.ttf': 'file' },
    outdir: 'dist/views',
    entryPoints: Object.fromEntries(views),
  },
];

/** The licences of the packages that we bundle ask to travel with their code. */
function writeThirdPartyNotices(results) {
  const inputs = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  const folders = inputs.flatMap((file) => /.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []);
  const notices = [...new Set([...new Set(folders)].map(noticeOf))].sort();
  const heading = 'FE310 Board includes code from these packages, under the licences that follow.';
  fs.writeFileSync('dist/third-party-notices.txt', `${[heading, ...notices].join('\n\n')}\n`);
}

function noticeOf(folder) {
  const read = (file) => fs.readFileSync(path.join(folder, file), 'utf8').trim();
  const { name, version, license } = JSON.parse(read('package.json'));
  const files = fs
    .readdirSync(folder)
    .filter((file) => /^(licen[cs]e|copying|notice|third.?party)/i.test(file));
  if (files.length === 0) throw new Error(`${name} has no licence file, so it cannot be bundled.`);
  return [`===== ${name} ${version} (${license}) =====`, ...files.sort().map(read)].join('\n\n');
}

/** See src/platform/node/bundles.ts. */
function saveBytecode() {
  for (const file of fs.readdirSync('dist'))
    if (file.endsWith('.bytecode')) fs.rmSync(`dist/${file}`, { force: true });
  for (const [name, args] of Object.entries(COMMANDS)) {
    const hash = createHash('sha256')
      .update(fs.readFileSync(`dist/${name}.js`))
      .digest('hex');
    fs.appendFileSync(`dist/${name}.js`, `// ${hash}\n`);
    const env = { ...process.env, FE310_SAVE_BYTECODE: '1' };
    spawnSync(process.execPath, ['dist/cli.js', ...args], { input: '', env, timeout: 30_000 });
  }
}

async function main() {
  if (process.argv.includes('--watch')) {
    for (const options of builds) await (await esbuild.context(options)).watch();
  } else {
    writeThirdPartyNotices(await Promise.all(builds.map((options) => esbuild.build(options))));
    saveBytecode();
  }
}

main().catch((error) => {
  // esbuild has already printed its own errors.
  if (!error.errors) console.error(error);
  process.exit(1);
});
