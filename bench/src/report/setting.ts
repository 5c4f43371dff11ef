import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { availableParallelism, cpus, totalmem, type } from 'node:os';
import { join } from 'node:path';
import { version as duckdbVersion } from '@duckdb/node-api';
import type { Case } from '../case';
import { FLINK_POM } from '../peers/flink';
import { pythonCommand } from '../peers/python';

const NODE_PEERS = ['hyparquet', 'hyparquet-writer', 'parquetjs-lite', 'avsc'];

export function hardware(): string {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GB of memory`;
  return `${availableParallelism()} cores (${cpus()[0].model.trim()}), ${memory}, ${type()}`;
}

/** The versions of all that a case may have run. */
export function versions({ needs }: Case): string[] {
  return [
    `Node ${process.versions.node}`,
    `DuckDB ${duckdbVersion().replace('v', '')}`,
    ...NODE_PEERS.map(packageVersion),
    ...(needs === 'python' ? pythonVersions() : []),
    ...(needs === 'flink' ? flinkVersions() : []),
  ];
}

function packageVersion(name: string): string {
  const manifest = readFileSync(
    join(__dirname, '../../../node_modules', name, 'package.json'),
    'utf8',
  );
  return `${name} ${(JSON.parse(manifest) as { version: string }).version}`;
}

function pythonVersions(): string[] {
  const [python, ...args] = pythonCommand('versions.py');
  return execFileSync(python, args, { encoding: 'utf8' }).trim().split('\n');
}

function flinkVersions(): string[] {
  const flink = /<flink\.version>(.*?)</.exec(readFileSync(FLINK_POM, 'utf8'))?.[1];
  const java = /"(.*?)"/.exec(spawnSync('java', ['-version'], { encoding: 'utf8' }).stderr)?.[1];
  return [`Flink ${flink}`, `Java ${java}`];
}
