import * as fs from 'node:fs';
import { join } from 'node:path';

/** Raise it when a generator changes, so that no cached input is taken for a new one. */
const GENERATION = 1;

export interface Input<Expected> {
  readonly path: string;
  /** What a correct copy of it comes to. */
  readonly expected: Expected;
}

/** Makes an input unless an earlier invocation has. Invocations may share the folder. */
export async function cachedInput<Expected>(
  folder: string,
  name: string,
  make: (path: string) => Promise<Expected>,
): Promise<Input<Expected>> {
  const home = join(folder, `${name}-v${GENERATION}`);
  if (!fs.existsSync(home)) {
    fs.mkdirSync(folder, { recursive: true });
    const draft = fs.mkdtempSync(join(folder, 'draft-'));
    try {
      fs.mkdirSync(join(draft, 'in'));
      const expected = await make(join(draft, 'in'));
      fs.writeFileSync(join(draft, 'expected.json'), JSON.stringify(expected));
      if (!fs.existsSync(home)) fs.renameSync(draft, home);
    } finally {
      fs.rmSync(draft, { recursive: true, force: true });
    }
  }
  const path = join(home, 'in');
  // Else the side that goes first would be the only one to wait for the disk.
  for (const file of fs.readdirSync(path)) readIntoPageCache(join(path, file));
  const expected = JSON.parse(fs.readFileSync(join(home, 'expected.json'), 'utf8')) as Expected;
  return { path, expected };
}

function readIntoPageCache(path: string): void {
  const descriptor = fs.openSync(path, 'r');
  const buffer = Buffer.allocUnsafe(2 ** 20);
  while (fs.readSync(descriptor, buffer) > 0);
  fs.closeSync(descriptor);
}
