import Module from 'node:module';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';

export const CODE_CACHE = `${process.version}-${process.platform}-${process.arch}.cache`;

/** Node gives a working `import()` only to code that it has compiled itself. */
export const canCache = (source) => !/\bimport\(/.test(source);

/** What load.cjs reads: the source, and then the bytecode of all its functions. */
export function codeCacheOf(source, filename) {
  setFlagsFromString('--no-lazy');
  const script = new Script(Module.wrap(source), { filename });
  // V8 takes a cache only under the flags that were set when it was written.
  setFlagsFromString('--lazy');
  return Buffer.concat([Buffer.from(source), script.createCachedData()]);
}
