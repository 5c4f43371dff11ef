import { closeSync, mkdirSync, openSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Gives a whole number below the limit. */
export type Random = (limit: number) => number;

export function seeded(seed: number): Random {
  let state = (seed * 2654435761) >>> 0 || 1;
  return (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % limit;
  };
}

const LINES_PER_WRITE = 500;

/** Divides `rows` lines evenly among the files. */
export function writeLines(
  directory: string,
  lines: Iterator<string, void>,
  { rows, files, suffix }: { rows: number; files: number; suffix: string },
): void {
  mkdirSync(directory, { recursive: true });
  for (let file = 0, row = 0; file < files; file++) {
    const name = `orders-${String(file).padStart(4, '0')}.${suffix}`;
    const descriptor = openSync(join(directory, name), 'w');
    for (const end = Math.floor(((file + 1) * rows) / files); row < end;) {
      let text = '';
      for (const stop = Math.min(end, row + LINES_PER_WRITE); row < stop; row++) {
        text += `${lines.next().value as string}\n`;
      }
      writeFileSync(descriptor, text);
    }
    closeSync(descriptor);
  }
}
