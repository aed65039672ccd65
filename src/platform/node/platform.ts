import { createRequire } from 'node:module';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { createDemangler } from '../../firmware/demangler';
import { ignoringFailure } from '../../host/files';
import type { Bundles, Codecs, Paths, Platform, System } from '../../host/platform';
import { fileReader } from './file-reader';
import { fileWriter } from './file-writer';
import { lazy } from './lazy-modules';
import { listen } from './listener';
import { runWithin } from './run-within';
import { wallClock } from './wall-clock';

export function nodePlatform(): Platform {
  const files = { ...fileReader, ...fileWriter };
  return {
    paths,
    files,
    clock: wallClock,
    codecs,
    bundles,
    system,
    ports: { listen },
    runWithin,
    demangle,
  };
}

const paths: Paths = {
  ...path,
  toUri: (file) => pathToFileURL(file).href,
  fromUri(uri) {
    try {
      return fileURLToPath(uri);
    } catch {
      return uri;
    }
  },
};

const codecs: Codecs = {
  sha256: (bytes) => lazy.crypto().createHash('sha256').update(bytes).digest(),
  areEqual: (a, b) => Buffer.compare(a, b) === 0,
  deflate: (bytes) => lazy.zlib().deflateRawSync(bytes, { level: 1 }),
  inflate: (bytes, maxOutputLength) =>
    ignoringFailure(() => lazy.zlib().inflateRawSync(bytes, { maxOutputLength })),
  toBase64: (bytes) => Buffer.from(bytes).toString('base64'),
  fromBase64: (text) => new Uint8Array(Buffer.from(text, 'base64')),
};

const bundles: Bundles = {
  load: (script) => createRequire(script)(script) as unknown,
  startWorker(script, listener, workerData) {
    const { Worker } = lazy.workerThreads();
    const worker = new Worker(script, { workerData })
      .on('message', (message) => listener.onMessage(message))
      .on('error', (error) => listener.onError(error))
      .on('exit', (code) => listener.onExit(code));
    return {
      post: (message) => worker.postMessage(message),
      terminate: () => void worker.terminate(),
    };
  },
};

const system: System = {
  name: process.platform,
  // A container's user may have neither HOME nor an entry in /etc/passwd.
  homeFolder: () => ignoringFailure(() => os.homedir()) ?? path.sep,
  programFolders: () => (process.env.PATH ?? '').split(path.delimiter).filter(Boolean),
};

const demangle = createDemangler(() => lazy.demanglerCode().DEMANGLER_CODE);
