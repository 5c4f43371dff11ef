import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Workspace } from './support/silt';

const ROOT = join(__dirname, '..');
const node = (cwd, ...args) =>
  execFileSync(process.execPath, args, { cwd, encoding: 'utf8' }).trim();

/** A copy of core's bundle that a test may damage. */
function copyOfCore() {
  const space = new Workspace();
  cpSync(join(ROOT, 'packages/core/bundle'), space.path('bundle'), { recursive: true });
  cpSync(join(ROOT, 'node_modules/reflect-metadata'), space.path('node_modules/reflect-metadata'), {
    recursive: true,
  });
  return space;
}
const BAD_TYPE = `try { require('./bundle').defineTable({ path: 'x', format: 'csv', columns: { a: 'WHAT' } }) }
  catch (error) { console.log(error.stack) }`;

test.each(['index', 'columnar', 'text', 'engine'])(
  "`import` finds every export of core's %s",
  (entry) => {
    const specifier = entry === 'index' ? '@silt/core' : `@silt/core/${entry}`;
    const script = `console.log(Object.keys(await import('${specifier}')).join())`;
    expect(node(ROOT, '--input-type=module', '-e', script).split(',')).toEqual(
      expect.arrayContaining(Object.keys(require(`../packages/core/dist/${entry}`))),
    );
  },
);

test('classes keep their names, and the entry points of core share them', () => {
  const script = `const { SiltError } = require('@silt/core');
    const error = require('@silt/core/columnar').placed(new SiltError('BAD_VALUE', 'no.'), 'here');
    console.log(error.constructor.name, error.message)`;
  expect(node(ROOT, '-e', script)).toBe('SiltError here: no.');
});

test('core runs from its code cache, with names in stack traces', () => {
  expect(node(copyOfCore().root, '-e', BAD_TYPE)).toMatch(
    /at .*defineTable \(@silt\/core\/bundle\/modules\.js:\d+/,
  );
});

test('an edit that keeps the length of a bundle is not hidden by the cache', () => {
  const space = copyOfCore();
  const file = space.path('bundle/modules.js');
  writeFileSync(
    file,
    readFileSync(file, 'utf8').replaceAll('TABLE_SINK = "table"', 'TABLE_SINK = "chair"'),
  );
  expect(node(space.root, '-p', "require('./bundle/engine').TABLE_SINK")).toBe('chair');
});

test('a cache that V8 refuses is passed over', () => {
  const space = copyOfCore();
  const cache = readdirSync(space.path('bundle')).find((name) => name.endsWith('.cache'));
  writeFileSync(
    space.path(`bundle/${cache}`),
    `${space.read('bundle/modules.js')}${'x'.repeat(99)}`,
  );
  expect(node(space.root, '-p', "typeof require('./bundle').defineTable")).toBe('function');
});

test("a job with built-in kinds of options does not load ajv's compiler", () => {
  const space = new Workspace({ 'a.csv': 'id\n1\n' });
  const script = `require('@silt/cli').main(['convert', ...process.argv.slice(1), '--to', 'json', '-o', 'sink.parallelism=1'])
    .then((code) => console.log(JSON.stringify([code, Object.keys(require.cache).filter((file) => /ajv/.test(file))])))`;
  expect(node(ROOT, '-e', script, space.path('a.csv'), space.path('out'))).toBe('[0,[]]');
});

test('a Node with no WebAssembly gets an error that names the cure', () => {
  const space = new Workspace();
  space.write('a.json', '{"id":1}\n');
  const args = ['--jitless', join(ROOT, 'packages/cli/bin/silt.js'), 'cat', space.path('a.json')];
  const { status, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  expect(stderr).toMatch(/WebAssembly does not start.*\nRun Node without --jitless/);
  expect(status).toBe(2);
});
