// Assembles the root package in dist/: a copy of every package, and the `silt` command over them.
import {
  chmodSync,
  cpSync,
  existsSync,
  readFileSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..');
const manifestOf = (directory) => JSON.parse(readFileSync(join(directory, 'package.json'), 'utf8'));
const packages = readdirSync(join(root, 'packages')).filter((name) => name !== 'testkit');

// The copies bring no dependencies of their own, so the root must name them all.
const { dependencies = {} } = manifestOf(root);
const missing = packages
  .flatMap((name) => Object.entries(manifestOf(join(root, 'packages', name)).dependencies ?? {}))
  .filter(([name, range]) => !name.startsWith('@silt/') && dependencies[name] !== range);
if (missing.length > 0) {
  console.error(
    `Add these to the dependencies of the root package.json:\n${JSON.stringify(Object.fromEntries(missing), null, 2)}`,
  );
  process.exit(1);
}

rmSync(join(root, 'dist'), { recursive: true, force: true });
for (const name of packages) {
  for (const part of ['package.json', 'bin', 'bundle'].filter((p) =>
    existsSync(join(root, 'packages', name, p)),
  )) {
    cpSync(join(root, 'packages', name, part), join(root, 'dist/node_modules/@silt', name, part), {
      recursive: true,
    });
  }
}
writeFileSync(
  join(root, 'dist/silt.js'),
  "#!/usr/bin/env node\nrequire('./node_modules/@silt/cli/bin/silt.js');\n",
);
chmodSync(join(root, 'dist/silt.js'), 0o755);
