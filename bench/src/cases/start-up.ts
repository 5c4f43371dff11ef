import assert from 'node:assert/strict';
import { alternate, compare, type Case, type Context, type Figure } from '../case';
import { ordersAs } from '../inputs/dataset';
import { copyScript, job, saveScript } from '../job';
import { measure, type Measurement } from '../measure';
import { SILT } from '../reference-job';

async function againstBareNode(
  context: Context,
  atMost: number,
  silt: () => Promise<Measurement>,
): Promise<Figure[]> {
  const bare = async (): Promise<Measurement> => measure(context, [process.execPath, '-e', '0']);
  const pairs = await alternate(context, silt, bare);
  const times = compare(pairs, 'node -e 0', ({ seconds }) => seconds * 1000);
  return [{ unit: 'ms', ...times, target: { atMost } }];
}

function version(context: Context): Promise<Figure[]> {
  return againstBareNode(context, 2, async () => {
    const run = measure(context, [process.execPath, SILT, '--version']);
    assert.match(run.stdout, /\d+\.\d+\.\d+/);
    return run;
  });
}

async function tenRows(context: Context): Promise<Figure[]> {
  const dataset = { ...ordersAs('json'), name: 'one-file', files: 1 };
  const run = await job(context, dataset, 10);
  const script = saveScript(context, 'silt.sql', copyScript(dataset));
  return againstBareNode(context, 5, () => run([process.execPath, SILT, 'run', script]));
}

export const startUpCases: Case[] = [
  { name: 'start-up/version', work: 'silt --version', runs: 15, measure: version },
  { name: 'start-up/ten-rows', work: 'A ten-row job', runs: 15, measure: tenRows },
];
