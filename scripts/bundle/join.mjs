import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

/** Dependencies of many small files that every job loads. All others stay outside the bundles. */
const INLINED = ['tsyringe', 'tslib', 'ajv/dist/runtime/equal', 'fast-deep-equal', 'commander'];
const isInlined = (path) => INLINED.includes(path) || path.startsWith('parquetjs-lite/');

const boundaries = {
  name: 'boundaries',
  setup(bundler) {
    const outside = (filter, path) =>
      bundler.onResolve({ filter }, () => ({ path, external: true }));
    outside(/^\..*\/package\.json$/, '../package.json');
    outside(/^\.\/import-module$/, './import-module.js');
    bundler.onResolve({ filter: /^[^.]/ }, ({ path }) =>
      isInlined(path) ? undefined : { external: true },
    );
  },
};

/** At the top level of a module esbuild renames classes, and makes each `const` a slower `var`. */
const ownScopes = {
  name: 'own-scopes',
  setup(bundler) {
    const isOurs = (path) => path.startsWith(join(bundler.initialOptions.absWorkingDir, 'dist'));
    bundler.onLoad({ filter: /\.js$/ }, ({ path }) =>
      isOurs(path) ? { contents: `(() => {${readFileSync(path, 'utf8')}\n})();` } : undefined,
    );
  },
};

/**
 * One file with a function to load each entry point, so that they share one copy of each class.
 * It is made from the compiler's CommonJS, where a module runs only when it is first required.
 */
export async function joinModules(directory, entries) {
  const loaders = entries.map((entry) => `exports['${entry}'] = () => require('./dist/${entry}');`);
  const { outputFiles, metafile } = await build({
    absWorkingDir: directory,
    stdin: { contents: loaders.join('\n'), resolveDir: directory },
    bundle: true,
    platform: 'node',
    target: 'node20',
    plugins: [boundaries, ownScopes],
    metafile: true,
    write: false,
  });
  return outputFiles[0].text + licencesOf(directory, Object.keys(metafile.inputs));
}

function licencesOf(directory, inputs) {
  const homes = new Set(inputs.flatMap((path) => /^.*node_modules\/[^/]+/.exec(path) ?? []));
  const notices = [...homes].map((home) => {
    const file = readdirSync(join(directory, home)).find((name) => /^licen[cs]e/i.test(name));
    const text = readFileSync(join(directory, home, file), 'utf8');
    return `\n/*! ${home.split('/').at(-1)}\n\n${text}\n*/\n`;
  });
  return notices.join('');
}

/** Spells out the exports: `import` finds them so, and callers get values instead of getters. */
export async function entryPoint(directory, entry) {
  const { metafile } = await build({
    entryPoints: [join(directory, `src/${entry}.ts`)],
    format: 'esm',
    logLevel: 'error',
    metafile: true,
    write: false,
  });
  const [{ exports }] = Object.values(metafile.outputs);
  return [
    `const entry = require('./load.js')['${entry}']();`,
    "Object.defineProperty(exports, '__esModule', { value: true });",
    ...exports.map((name) => `exports.${name} = entry.${name};`),
    '',
  ].join('\n');
}
