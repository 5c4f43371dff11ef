import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Case } from '../case';
import { chart } from './chart';
import type { Result } from './results';
import { table } from './table';

const REGION = /(?<=<!-- results -->\n)[^]*(?=<!-- end of results -->)/;

/** Rewrites the marked region of performance.md in the folder, and the chart beside it. */
export function publish(docs: string, cases: readonly Case[], results: readonly Result[]): void {
  const file = join(docs, 'performance.md');
  const page = readFileSync(file, 'utf8');
  if (!REGION.test(page)) throw new Error(`${file} has no region marked for the results.`);
  if (results.length === 0) throw new Error('There are no results to publish. Measure some first.');

  const absent = cases.filter(({ name }) => !results.some((result) => result.name === name));
  const paragraphs = [
    "![Silt's speed as a multiple of each peer's](performance.svg)",
    table(results),
    ...(absent.length > 0
      ? [`Not measured: ${absent.map(({ name }) => `\`${name}\``).join(', ')}.`]
      : []),
    `Hardware: ${distinct(results.map(({ hardware }) => hardware)).join('; ')}.`,
    `Versions: ${distinct(results.flatMap(({ versions }) => versions)).join(', ')}.`,
  ];
  writeFileSync(
    file,
    page.replace(REGION, () => `\n${paragraphs.join('\n\n')}\n\n`),
  );
  writeFileSync(join(docs, 'performance.svg'), chart(results));
}

const distinct = (texts: readonly string[]): string[] => [...new Set(texts)];
