// Turns each package's compiled modules in dist/ into bundle/, which is what runs and is published.
// Finding and compiling hundreds of small files would take most of a small job's time, and would
// hold up every worker thread.
import {
  existsSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  renameSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { CODE_CACHE, canCache, codeCacheOf } from './bundle/code-cache.mjs';
import { entryPoint, joinModules } from './bundle/join.mjs';

const PACKAGES = join(import.meta.dirname, '../packages');
/** Modules that worker threads load by their paths. */
const PRIVATE_ENTRIES = { runtime: ['worker'], sql: ['job-builder'] };

const read = (...path) => readFileSync(join(...path), 'utf8');

function entriesOf(name) {
  const listed = Object.values(JSON.parse(read(PACKAGES, name, 'package.json')).exports).flatMap(
    (target) => /^\.\/bundle\/(.+)\.js$/.exec(target.default)?.[1] ?? [],
  );
  return [...listed, ...(PRIVATE_ENTRIES[name] ?? [])];
}

/** A process that starts meanwhile sees the whole of a file or none of it. */
function replace(path, content) {
  writeFileSync(`${path}.${process.pid}`, content);
  renameSync(`${path}.${process.pid}`, path);
}

async function bundle(name) {
  const directory = join(PACKAGES, name);
  const target = (file) => join(directory, 'bundle', file);
  const entries = entriesOf(name);
  const source = await joinModules(directory, entries);
  const files = { 'modules.js': source, 'load.js': read(import.meta.dirname, 'bundle/load.cjs') };
  for (const entry of entries) files[`${entry}.js`] = await entryPoint(directory, entry);
  if (name === 'core') files['import-module.js'] = read(directory, 'dist/plugin/import-module.js');

  mkdirSync(target(''), { recursive: true });
  const cache = target(CODE_CACHE);
  const isCached = existsSync(cache) && read(cache).startsWith(source);
  // Stack traces show the name that is in the cache, wherever the package is installed.
  const shownAs = `@silt/${name}/bundle/modules.js`;
  if (!isCached && canCache(source)) replace(cache, codeCacheOf(source, shownAs));
  for (const [file, text] of Object.entries(files)) {
    if (!existsSync(target(file)) || read(target(file)) !== text) replace(target(file), text);
  }
}

const isCompiled = (name) => existsSync(join(PACKAGES, name, 'dist/index.js'));
await Promise.all(readdirSync(PACKAGES).filter(isCompiled).map(bundle));
