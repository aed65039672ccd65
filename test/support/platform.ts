import { nodePlatform } from '../../src/platform/node/platform';

export const platform = nodePlatform();
