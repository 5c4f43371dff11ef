// Runs each package's `generate` script, compiles what has changed, and bundles it.
import { execSync } from 'node:child_process';
import { join } from 'node:path';

const options = { cwd: join(import.meta.dirname, '..'), stdio: ['ignore', 2, 2] };

execSync('npm run generate --workspaces --if-present --silent', options);
execSync('npm run typecheck --silent', options);
await import('./bundle.mjs');
