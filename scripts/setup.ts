import { currentRelease, OLDEST_RELEASE } from './lib/code-server-install';
import { runScript } from './lib/commands';
import { installSystemTools, NATIVE_BUILD_TOOLS, RIPGREP, TEST_TOOLS } from './lib/system-tools';
import { WINDOWS_NODE } from './lib/wine';

runScript(() => {
  installSystemTools([...TEST_TOOLS, ...NATIVE_BUILD_TOOLS, RIPGREP]);
  for (const tool of [currentRelease(), OLDEST_RELEASE, WINDOWS_NODE]) tool.install();
  console.log('Everything that "npm test" needs is installed.');
});
