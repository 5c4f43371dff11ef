import {
  SiltError,
  batchToRows,
  createEnvironment,
  type Environment,
  type Json,
  type Row,
} from '@silt/core';
import { placed } from '@silt/core/columnar';
import { planBackfill, runJob, streamJob } from '@silt/runtime';
import type { BackfillPlan, PlanOptions, RunOptions } from '@silt/runtime';
import { defineJob } from './backfill/definition';
import { Catalog, DEFAULT_NAMESPACE, identify, type View } from './catalog/catalog';
import { declareTable } from './catalog/create-table';
import { buildJob, buildQuery } from './job/build-job';
import { JobNames } from './job/job-names';
import { planInsert } from './plan/insert';
import { schemaOf, type QueryPlan } from './plan/plan';
import { planQuery, planView, type Names } from './plan/query';
import { planTable } from './plan/table';
import { recipeFor } from './recipe';
import type { StatementResult } from './result';
import type * as ast from './syntax/ast';
import { parseScript } from './syntax/parse';
import { placeOf, within } from './syntax/span';

export interface ExecuteOptions extends Omit<RunOptions, 'recipe'> {
  /** The script's file name, for errors. */
  readonly source?: string;
}

const DONE: StatementResult = { kind: 'done' };

const listings = (): typeof import('./catalog/listings') =>
  require('./catalog/listings') as typeof import('./catalog/listings');

const engine = (): typeof import('./engine/query') =>
  require('./engine/query') as typeof import('./engine/query');

/** Runs SQL, and keeps the tables, views and settings that it declares. */
export class Session {
  readonly #initialEnv: Environment;
  readonly #jobNames = new JobNames();
  #env: Environment;
  #names: Names = { catalog: new Catalog(), namespace: DEFAULT_NAMESPACE };

  constructor(env: Environment = createEnvironment()) {
    this.#initialEnv = this.#env = env;
  }

  /**
   * Parses the whole script first, so that a syntax error anywhere runs nothing. Then it yields one
   * result for each statement, and runs the next when asked for it, unless the signal has aborted.
   */
  async *execute(script: string, options: ExecuteOptions = {}): AsyncGenerator<StatementResult> {
    const { source = 'sql', ...runOptions } = options;
    try {
      const statements = parseScript({ source, text: script });
      // The lack of an engine, too, is told before anything runs.
      const stateful = statements.map(statefulPart).find(Boolean);
      if (stateful) engine().engineFor(stateful, this.#env);
      for (const statement of statements) {
        if (options.signal?.aborted) return;
        yield await this.#run(statement, runOptions);
      }
    } catch (cause) {
      throw explainOverflow(cause, source);
    }
  }

  /**
   * Runs a script up to its one INSERT, which must come last, and cuts that into tasks for other
   * machines. Nothing is published, and no input counts as read: see `openBackfill`.
   */
  async plan(
    script: string,
    { source = 'sql', ...options }: PlanOptions & Pick<ExecuteOptions, 'source'>,
  ): Promise<BackfillPlan> {
    try {
      const statements = parseScript({ source, text: script });
      const insert = plannedInsert(statements, source);
      for (const statement of statements.slice(0, -1)) await this.#run(statement, {});
      const plan = planInsert(insert, this.#names);
      const job = await placedAt(insert, buildJob(plan as unknown as Json, this.#env));
      within(insert.at, () => this.#jobNames.claim(job, this.#env));
      const definition = defineJob(plan, this.#env) as unknown as Json;
      return await placedAt(insert, planBackfill(job, this.#env, definition, options));
    } catch (cause) {
      throw explainOverflow(cause, source);
    }
  }

  /** Runs a script to its end and returns the rows of its last query, if any. */
  async query(script: string, options?: ExecuteOptions): Promise<Row[]> {
    let rows: Row[][] = [];
    for await (const result of this.execute(script, options)) {
      if (result.kind !== 'rows') continue;
      rows = [];
      for await (const batch of result.batches) rows.push(batchToRows(batch));
    }
    return rows.flat();
  }

  async #run(statement: ast.Statement, options: RunOptions): Promise<StatementResult> {
    const { catalog, namespace } = this.#names;
    switch (statement.kind) {
      case 'insert':
        return this.#insert(statement, options);
      case 'query':
        return this.#select(statement, options);
      case 'stateful': {
        const query = await placedAt(
          statement,
          engine().prepareQuery(statement, this.#names, this.#env),
        );
        return { kind: 'rows', schema: query.schema, batches: query.batches(options.signal) };
      }
      case 'explain':
        return this.#explain(statement.statement);
      case 'show':
        return listings().listTables(catalog.list(namespace), statement.what);
      case 'describe':
        return listings().describe(catalog.find(statement.name, namespace), catalog);
      case 'set':
        if (!statement.option) return listings().listSettings(this.#env.config);
        this.#set(statement.option.key, statement.option.value, statement);
        return DONE;
      case 'reset':
        if (statement.key === null) this.#env = this.#initialEnv;
        else this.#set(statement.key, this.#initialEnv.config[statement.key], statement);
        return DONE;
      case 'use':
        this.#use(statement.catalog, statement.database);
        return DONE;
      case 'create-table':
      case 'create-view':
        this.#create(statement);
        return DONE;
      case 'drop':
        catalog.drop(statement, namespace);
        return DONE;
      case 'create-database':
        return DONE;
    }
  }

  #set(key: string, value: Environment['config'][string], { at }: ast.Statement): void {
    this.#env = within(at, () => this.#env.with({ config: { [key]: value } }));
  }

  #use(catalog: ast.Name | null, database: ast.Name | null): void {
    const namespace = {
      catalog: catalog?.name ?? this.#names.namespace.catalog,
      database: database?.name ?? DEFAULT_NAMESPACE.database,
    };
    this.#names = { ...this.#names, namespace };
  }

  /** What is created is planned once, so that its faults show here and not where it is used. */
  #create(statement: ast.CreateTable | ast.CreateView): void {
    const { catalog, namespace } = this.#names;
    const id = identify(statement.name, namespace);
    if (statement.ifNotExists && catalog.has(id)) return;
    if (statement.kind === 'create-table') {
      const table = declareTable(statement, catalog, namespace);
      planTable(table);
      catalog.add(table);
    } else {
      const { at, columns, query } = statement;
      const view: View = { kind: 'view', id, at, namespace, columns, query };
      planView(view, catalog);
      catalog.add(view);
    }
  }

  async #insert(statement: ast.Insert, options: RunOptions): Promise<StatementResult> {
    if (statement.query.kind === 'stateful') {
      const { insertResult } = require('./engine/insert') as typeof import('./engine/insert');
      const running = insertResult(statement, statement.query, this.#names, this.#env, options);
      return { kind: 'job', summary: await placedAt(statement, running) };
    }
    const recipe = recipeFor(planInsert(statement, this.#names));
    const job = await placedAt(statement, buildJob(recipe.input, this.#env));
    within(statement.at, () => this.#jobNames.claim(job, this.#env));
    return { kind: 'job', summary: await runJob(job, this.#env, { ...options, recipe }) };
  }

  async #select(
    statement: ast.Query,
    { signal, onProgress }: RunOptions,
  ): Promise<StatementResult> {
    const plan = this.#planSelect(statement);
    const job = await placedAt(statement, buildQuery(plan, this.#env));
    const batches = streamJob(job, this.#env, { signal, onProgress });
    return { kind: 'rows', schema: schemaOf(plan.outputs), batches };
  }

  /** Only a sink has a use for the watermark, so a SELECT need not read its column. */
  #planSelect(statement: ast.Query): QueryPlan {
    const plan = planQuery(statement, this.#names);
    if (plan.source.kind === 'values') return plan;
    return { ...plan, source: { ...plan.source, watermark: undefined } };
  }

  #explain(statement: ast.Insert | ast.Query | ast.StatefulQuery): StatementResult {
    const stateful = statefulPart(statement);
    if (stateful)
      throw stateful.refusal('An engine can run the query, but EXPLAIN cannot show it.');
    const { explain } = require('./plan/explain') as typeof import('./plan/explain');
    const plan =
      statement.kind === 'insert'
        ? planInsert(statement, this.#names)
        : this.#planSelect(statement as ast.Query);
    return { kind: 'text', text: explain(plan, this.#env.settings['table.local-time-zone']) };
  }
}

function explainOverflow(cause: unknown, place: string): unknown {
  if (!String(cause).startsWith('RangeError: Maximum call stack')) return cause;
  const cure = 'Split it up, or use IN or CASE for a long list.';
  return new SiltError('INVALID_SQL', 'an expression is nested too deeply.', {
    place,
    cure,
    cause,
  });
}

function plannedInsert(statements: readonly ast.Statement[], source: string): ast.Insert {
  const insert = statements.find((statement) => statement.kind === 'insert');
  if (!insert || insert !== statements.at(-1)) {
    throw new SiltError('INVALID_SQL', 'a script that is planned must end in its only INSERT.', {
      place: insert ? placeOf(insert.at) : source,
      cure: 'Give each INSERT a script and a plan of its own.',
    });
  }
  if (insert.query.kind !== 'stateful') return insert;
  throw insert.query.refusal('Tasks cannot share that. Run the job on one machine.');
}

function statefulPart(statement: ast.Statement): ast.StatefulQuery | undefined {
  const query = statement.kind === 'insert' ? statement.query : statement;
  return query.kind === 'stateful' ? query : undefined;
}

async function placedAt<T>({ at }: ast.Statement, building: Promise<T>): Promise<T> {
  try {
    return await building;
  } catch (error) {
    throw placed(error, placeOf(at));
  }
}
