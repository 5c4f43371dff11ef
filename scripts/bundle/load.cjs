// Loads modules.js, with the bytecode that the build has left beside it if that fits this Node.
// The cache is as trustworthy as the code: it lies in the same folder, and only the build writes it.
const { existsSync, readFileSync } = require('node:fs');
const Module = require('node:module');
const { join } = require('node:path');
const { Script } = require('node:vm');

function loadCached() {
  const filename = join(__dirname, 'modules.js');
  const cacheFile = join(__dirname, `${process.version}-${process.platform}-${process.arch}.cache`);
  if (!existsSync(cacheFile)) return undefined;
  const [source, cache] = [readFileSync(filename), readFileSync(cacheFile)];
  // V8 compares only the length of the source, so the cache starts with a copy of it.
  if (!source.equals(cache.subarray(0, source.length))) return undefined;
  const cachedData = cache.subarray(source.length);
  const entries = {};
  const script = new Script(Module.wrap(source.toString()), { filename, cachedData });
  script.runInThisContext()(entries, require, { exports: entries }, filename, __dirname);
  return entries;
}

// A bundler or a test runner has its own kind of module, and must see the `require`.
module.exports = (module instanceof Module && loadCached()) || require('./modules.js');
