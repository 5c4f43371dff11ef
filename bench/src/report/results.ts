import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Case, Figure } from '../case';

/** One measurement of a case, with what it was measured on. */
export interface Result {
  readonly name: string;
  readonly work: string;
  readonly runs: number;
  readonly hardware: string;
  readonly versions: readonly string[];
  readonly figures: readonly Figure[];
}

const fileOf = (folder: string, name: string): string =>
  join(folder, `${name.replaceAll('/', '.')}.json`);

export function saveResult(folder: string, result: Result): void {
  mkdirSync(folder, { recursive: true });
  writeFileSync(fileOf(folder, result.name), `${JSON.stringify(result, null, 2)}\n`);
}

/** The latest result of each of the cases that has one. */
export function loadResults(folder: string, cases: readonly Case[]): Result[] {
  return cases
    .map(({ name }) => fileOf(folder, name))
    .filter(existsSync)
    .map((file) => JSON.parse(readFileSync(file, 'utf8')) as Result);
}

export function meetsTarget({ silt, peer, target }: Figure): boolean | undefined {
  if (!target) return undefined;
  const value = peer?.ratio ?? silt;
  return 'atMost' in target ? value <= target.atMost : value >= target.atLeast;
}
