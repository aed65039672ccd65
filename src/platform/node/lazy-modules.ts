// Modules that take time to load, and that most runs never call.
/* eslint-disable @typescript-eslint/no-require-imports */
import type * as Crypto from 'node:crypto';
import type * as Net from 'node:net';
import type * as WorkerThreads from 'node:worker_threads';
import type * as Zlib from 'node:zlib';
import type * as DemanglerCode from '../../firmware/demangler-code';

export const lazy = {
  crypto: () => require('node:crypto') as typeof Crypto,
  net: () => require('node:net') as typeof Net,
  workerThreads: () => require('node:worker_threads') as typeof WorkerThreads,
  zlib: () => require('node:zlib') as typeof Zlib,
  demanglerCode: () => require('../../firmware/demangler-code') as typeof DemanglerCode,
};
