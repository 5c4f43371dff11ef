// Installs and builds, unless that has been done since the last change. It prints to stderr only.
import { execSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..');

function whenChanged(name, fingerprint, command) {
  const stamp = join(root, 'node_modules', `.silt-${name}`);
  const digest = () => createHash('sha256').update(fingerprint()).digest('hex');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === digest()) return;
  console.error(`silt: running ${command}`);
  execSync(command, { cwd: root, stdio: ['ignore', 2, 2] });
  writeFileSync(stamp, digest());
}

function projectFiles() {
  const { references } = JSON.parse(readFileSync(join(root, 'tsconfig.json'), 'utf8'));
  return references
    .flatMap(({ path }) =>
      ['src', 'kernel', 'dist', 'bundle'].map((folder) => join(root, path, folder)),
    )
    .filter(existsSync)
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)))
    .map((file) => `${file} ${statSync(file).mtimeMs}`)
    .join('\n');
}

whenChanged('install', () => readFileSync(join(root, 'package-lock.json')), 'npm ci --include=dev');
whenChanged('build', projectFiles, 'npm run build --silent');
