import {
  SiltError,
  type ConnectorPlugin,
  type Environment,
  type Json,
  type Source,
} from '@silt/core';
import { placed, quoteName, valueAt } from '@silt/core/columnar';
import type { Job } from '@silt/runtime';
import { evaluateConstant } from '../expression/compile';
import type { InsertPlan, QueryPlan, TablePlan } from '../plan/plan';
import { scanOf } from './scan';
import { createTransform } from './transform';

export async function buildJob(input: Json, env: Environment): Promise<Job> {
  const plan = input as unknown as InsertPlan;
  const job = await buildQuery(plan.query, env);
  return {
    ...job,
    identity: plan.identity,
    forgetful: plan.overwrite || plan.query.source.kind === 'values',
    sink: await buildSink(plan, job.source.changelog, env),
  };
}

export function buildSink(
  { sink, overwrite, staticPartition }: InsertPlan,
  changelog: boolean | undefined,
  env: Environment,
): Promise<Job['sink']> {
  const zone = env.settings['table.local-time-zone'];
  const fixed = staticPartition.map(({ name, expression }) => {
    return [name, valueAt(evaluateConstant(expression, zone), 0)] as const;
  });
  const insert = {
    overwrite,
    staticPartition: fixed.length > 0 ? Object.fromEntries(fixed) : undefined,
    changelog,
  };
  return connect(sink, 'written', env, (c) => c.createSink?.(sink.definition, insert, env));
}

export async function buildQuery(plan: QueryPlan, env: Environment): Promise<Omit<Job, 'sink'>> {
  const source = await createSource(plan, env);
  const transform = createTransform(plan, source.schema, env);
  // Only an INSERT is remembered, and it has an identity of its own.
  return { identity: 'SELECT', source, transform, limit: plan.limit };
}

async function createSource(plan: QueryPlan, env: Environment): Promise<Source> {
  const { source } = plan;
  if (source.kind === 'values') {
    const { valuesSource } = require('./values-source') as typeof import('./values-source');
    return valuesSource(source, env);
  }
  const scan = scanOf(plan, source.definition, env.settings['table.local-time-zone']);
  return connect(source, 'read', env, (c) => c.createSource?.(source.definition, scan, env));
}

async function connect<T>(
  { definition, place }: TablePlan,
  use: 'read' | 'written',
  env: Environment,
  create: (connector: ConnectorPlugin) => Promise<T> | undefined,
): Promise<T> {
  const identifier = definition.options.connector?.toString();
  const table = `the table ${quoteName(definition.name)}`;
  try {
    if (identifier === undefined) {
      throw new SiltError('INVALID_OPTION', `${table} has no connector.`, {
        cure: "Add one to its options, as in WITH ('connector' = 'filesystem', ...).",
      });
    }
    const created = await create(await env.plugin('connector', identifier));
    if (created) return created;
    throw new SiltError('UNSUPPORTED', `${table} cannot be ${use}.`, {
      cure: `The connector '${identifier}' is only a ${use === 'read' ? 'sink' : 'source'}.`,
    });
  } catch (error) {
    throw placed(error, place);
  }
}
