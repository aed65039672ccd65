// npm runs this after an install in a clone, before it packs, and to install from a git URL.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');

const { env } = process;

function node(...args) {
  const { status } = spawnSync(process.execPath, args, { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

// Some versions of npm run this for `npm pack --ignore-scripts` too, as other tests are using dist.
if (env.npm_config_ignore_scripts === 'true') process.exit(0);

if (env.npm_config_global === 'true' || env.npm_config_location === 'global') {
  // npm would report success, and leave a link to the temporary clone that it then deletes.
  if (env._PACOTE_NO_PREPARE_ && env.npm_config_install_links !== 'true') {
    console.error('To install fe310 globally from a git URL, add --install-links to the command.');
    process.exit(1);
  }
  // A global install brings no build tools.
  if (!fs.existsSync('node_modules/esbuild')) {
    const here = ['--global=false', '--location=project'];
    node(env.npm_execpath, 'ci', ...here, '--include=dev', '--ignore-scripts', '--no-audit');
  }
}
node('esbuild.js');
