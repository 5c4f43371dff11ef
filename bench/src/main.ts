// `npm run bench`: see docs/performance.md, or --help.
import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Case } from './case';
import { CASES, selectCases } from './cases';
import { USAGE, parseOptions, type Options } from './options';
import { publish } from './report/publish';
import { loadResults, saveResult, type Result } from './report/results';
import { hardware, versions } from './report/setting';
import { table } from './report/table';

async function main(): Promise<void> {
  const options = parseOptions();
  const { flags } = options;
  const cases = selectCases(options.names);
  if (flags.help) return console.log(USAGE);
  if (flags.list) return console.log(cases.map(listing).join('\n'));

  // Each scale has its own results, so that a quick trial never replaces a real one.
  const folder = join(options.cache, 'results', `scale-${options.scale}`);
  const results = flags.saved
    ? loadResults(folder, cases)
    : await measureAll(cases, options, folder);
  if (options.scale !== 1) console.log(`At ${options.scale} times the rows:`);
  console.log(table(results));
  if (flags.publish && !process.exitCode) {
    publish(join(__dirname, '../../docs'), CASES, loadResults(folder, CASES));
  }
}

function listing({ name, work, needs }: Case): string {
  return `${name.padEnd(36)}${work}${needs ? ` (--${needs})` : ''}`;
}

async function measureAll(cases: Case[], options: Options, folder: string): Promise<Result[]> {
  const results: Result[] = [];
  for (const each of cases) {
    if (each.needs && !options.flags[each.needs]) {
      console.error(`${each.name}: left out, for want of --${each.needs}`);
      continue;
    }
    console.error(each.name);
    try {
      const result = await measureCase(each, options);
      saveResult(folder, result);
      results.push(result);
    } catch (error) {
      fail(error);
    }
  }
  return results;
}

async function measureCase(each: Case, options: Options): Promise<Result> {
  const { name, work } = each;
  const { inputs, scale, runs = each.runs } = options;
  const directory = join(options.cache, 'work', name);
  mkdirSync(directory, { recursive: true });
  const trace = (message: string): void => {
    if (options.flags.verbose) console.error(`  ${message}`);
  };
  const figures = await each.measure({ directory, inputs, runs, scale, trace });
  // A failed case has left its output, to be looked at.
  rmSync(join(directory, 'out'), { recursive: true, force: true });
  return { name, work, runs, hardware: hardware(), versions: versions(each), figures };
}

function fail(error: unknown): void {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}

main().catch(fail);
