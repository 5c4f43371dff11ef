// Compiles the AssemblyScript in a package's `kernel` folder, from that package's `generate` script.
// The WebAssembly goes into a source file, so that it needs no file at run time and can be bundled.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

const TARGET = process.argv[2] ?? 'src/kernel.generated.ts';
const FLAGS = ['-O3', '--runtime', 'stub', '--enable', 'simd', '--noAssert', '--use', 'abort='];
/** Addresses never have 64 bits, and recursion may well end the inlining. */
const QUIET = ['--disableWarning', '201', '--disableWarning', '217'];

function fingerprint() {
  const root = join(import.meta.dirname, '..');
  const sources = ['kernel', join(root, 'packages/core/kernel/scan')].flatMap((folder) =>
    readdirSync(folder)
      .filter((name) => name.endsWith('.ts'))
      .map((name) => join(folder, name)),
  );
  const compiler = join(root, 'node_modules/assemblyscript/package.json');
  const hash = createHash('sha256');
  for (const file of [...sources, compiler, import.meta.filename]) hash.update(readFileSync(file));
  return hash.digest('hex');
}

/** TypeScript's tools refuse a decorator on a function, so the sources have it as a comment. */
function readSource(name, folder) {
  const path = resolve(folder, name);
  return existsSync(path) ? readFileSync(path, 'utf8').replace(/\/\/ (@inline)$/gm, '$1') : null;
}

async function compile() {
  const asc = await import('assemblyscript/asc');
  let binary;
  const { error } = await asc.main(
    ['kernel/index.ts', '--outFile', 'kernel.wasm', ...FLAGS, ...QUIET],
    {
      stderr: process.stderr,
      readFile: readSource,
      writeFile: (_, contents) => void (binary = contents),
    },
  );
  if (error) throw error;
  return Buffer.from(binary);
}

const heading = `// Compiled from the kernel folder (${fingerprint()}). Do not edit.\n`;
if (!existsSync(TARGET) || !readFileSync(TARGET, 'utf8').startsWith(heading)) {
  const base64 = (await compile()).toString('base64');
  writeFileSync(TARGET, `${heading}export const KERNEL: string = '${base64}';\n`);
}
