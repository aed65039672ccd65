import { runScript } from './lib/commands';
import { packageExtension } from './lib/vsix';

runScript(async () => {
  const vsix = await packageExtension();
  console.log(`Install it with: code --install-extension "${vsix}"`);
});
