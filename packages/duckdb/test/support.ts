import { DuckDBInstance } from '@duckdb/node-api';
import { batchFromRows, parseSchema } from '@silt/core';

export async function connect() {
  const settings = { autoinstall_known_extensions: 'false', autoload_known_extensions: 'false' };
  return (await DuckDBInstance.create(':memory:', settings)).connect();
}

/** A table in memory that gives its rows `times` over, and records what happens to it. */
export function source(
  types: Record<string, string>,
  rows: object[],
  { times = 1, before = () => {} } = {},
) {
  const schema = parseSchema(types);
  const batch = batchFromRows(schema, rows);
  const seen = { columns: [], batches: 0, open: 0 };
  async function* batches({ columns }) {
    seen.columns.push(columns);
    seen.open++;
    try {
      for (let time = 0; time < times; time++, seen.batches++) {
        await before();
        const indexes = columns.map((name) => Object.keys(types).indexOf(name));
        yield {
          ...batch,
          schema: indexes.map((index) => batch.schema[index]),
          columns: indexes.map((index) => batch.columns[index]),
        };
      }
    } finally {
      seen.open--;
    }
  }
  return { schema, batches, seen };
}
