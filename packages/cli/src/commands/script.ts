import { Session } from '@silt/sql';
import { execute } from '../execute';
import type { Flags } from '../flags';
import { readInput } from '../input-text';
import { environmentFor } from '../terminal';

export async function runFile(file: string, flags: Flags): Promise<void> {
  const script = await readInput(
    file,
    'script',
    'Check the path. To run SQL text, use `silt sql`.',
  );
  await execute(new Session(environmentFor(flags)), script, flags, file);
}

export async function runStatements(statements: string | undefined, flags: Flags): Promise<void> {
  const session = new Session(environmentFor(flags));
  if (statements !== undefined) return execute(session, statements, flags);
  if (process.stdin.isTTY)
    return (require('./prompt') as typeof import('./prompt')).prompt(session, flags);
  return execute(session, await readInput('-', 'script'), flags, 'stdin');
}
