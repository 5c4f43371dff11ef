import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';

const BENCH = join(__dirname, '../..');
const VIRTUAL_ENVIRONMENT = join(BENCH, '../.cache/bench-python');

let python = process.env.SILT_PYTHON;

/** The first call installs the pinned peers, unless SILT_PYTHON names an interpreter that has them. */
export function pythonCommand(script: string, ...args: string[]): string[] {
  python ||= install();
  return [python, join(BENCH, 'python', script), ...args];
}

function install(): string {
  const interpreter = join(VIRTUAL_ENVIRONMENT, 'bin/python');
  if (!existsSync(interpreter)) execFileSync('python3', ['-m', 'venv', VIRTUAL_ENVIRONMENT]);
  const pip = ['-m', 'pip', 'install', '--quiet', '--disable-pip-version-check'];
  execFileSync(interpreter, [...pip, '-r', join(BENCH, 'requirements.txt')]);
  return interpreter;
}
