// All that is to run without Node.
export { Adapter } from '../../src/dap/adapter';
export { runScenarioJob } from '../../src/host/scenario-job';
export { projectSettings } from '../../src/language/project-settings';
export { LanguageServer } from '../../src/language/server';
export { memoryPlatform } from './memory-platform';
