import { CheckpointCoordinator, type CoordinatorOptions } from '../checkpoint/coordinator';
import { sha256, type JobPhase } from '../checkpoint/document';
import { Ledger } from '../checkpoint/ledger';
import { readJobs, type JobStatus } from '../checkpoint/status';
import { CheckpointStore, JOB_PREFIX, STATE_DIRECTORY } from '../checkpoint/store';
import { SiltError } from '../data/error';
import type { Json } from '../data/json';
import { baseName, displayPath, joinPath } from '../fs/path';
import type { Environment } from '../plugin/plugin';
import type { StateMap } from '../source/source';

export interface JobIdentity {
  /** What tells the job from others on the table. A run continues a job if one of these is equal. */
  readonly identities: readonly string[];
  /** The table that the job writes to. */
  readonly path: string;
}

/** Starts a job's checkpoints, or takes them over from an earlier process. */
export async function openCheckpoints(
  env: Environment,
  options: JobIdentity & CoordinatorOptions,
): Promise<CheckpointCoordinator> {
  return CheckpointCoordinator.open(await storeOf(env, options), options, env.services);
}

/** A job's latest checkpoint. A job that has none has the `id` 0 and empty states. */
export interface LatestCheckpoint {
  readonly id: number;
  readonly attempt: number | undefined;
  readonly phase: JobPhase | undefined;
  readonly position: Json;
  /** A copy: changes to it are not saved. */
  state(name: string): StateMap;
}

/** Only reads, so the job may be running. */
export async function readCheckpoint(
  env: Environment,
  identity: JobIdentity,
): Promise<LatestCheckpoint> {
  const documents = await (await storeOf(env, identity)).load();
  const { id = 0, attempt, job } = documents.at(-1) ?? {};
  const ledger = new Ledger(documents);
  const state = (name: string): StateMap => ledger.section(`${name}:`);
  return { id, attempt, phase: job?.phase, position: job?.position ?? null, state };
}

async function storeOf(
  env: Environment,
  { identities, path }: JobIdentity,
): Promise<CheckpointStore> {
  const parent = stateDirectory(env, path);
  const fileSystem = await env.fileSystem(parent);
  const digests = identities.map((identity) => sha256(identity).slice(0, 16));
  const names = (await fileSystem.list(parent)).map((entry) => baseName(entry.path)).sort();
  const [name = JOB_PREFIX + digests.join('-')] = digests.flatMap((digest) =>
    names.filter((n) => n.includes(digest)),
  );
  return new CheckpointStore(fileSystem, joinPath(parent, name));
}

/** The jobs that have written to the table at `path`, as their last checkpoints show them. */
export async function jobStatus(path: string, env: Environment): Promise<JobStatus[]> {
  const table = env.resolvePath(path);
  const directory = stateDirectory(env, table);
  const jobs = await readJobs(await env.fileSystem(directory), directory);
  if (jobs.length > 0 || (await (await env.fileSystem(table)).stat(table))) return jobs;
  throw new SiltError('NOT_FOUND', 'there is no such directory.', {
    place: displayPath(table),
    cure: 'Give the path of a table that a job writes to.',
  });
}

/** Inside the table, the table's own path is no part of a job's identity, so a table can move. */
export function stateDirectory(env: Environment, table: string): string {
  const shared = env.settings['execution.checkpointing.dir'];
  if (shared === undefined) return joinPath(table, STATE_DIRECTORY);
  return joinPath(env.resolvePath(shared), `_table-${sha256(table).slice(0, 16)}`);
}
