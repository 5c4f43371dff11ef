import type { Schema } from '@silt/core';
import { ROW_KINDS } from '@silt/core/columnar';
import type { ObjectShape } from '../read/appenders';
import type { RecordPlan } from '../read/scanner';
import type { PlainMessages } from './dialect';

/** The fast path for messages. The last of the columns takes the row kinds. */
export function messagePlan(plain: PlainMessages, columns: Schema, shape: ObjectShape): RecordPlan {
  const imageKeys = new Set([...plain.operations.values()].flat().map(([key]) => key));
  const keys = new Map([plain.operationKey, ...imageKeys].map((key, index) => [key, index + 1]));
  return {
    columns,
    shape,
    begin(kernel, { children }, keyTable) {
      const operations = new Map<string, number>();
      for (const [name, rows] of plain.operations) {
        const operation = kernel.createOperation();
        for (const [key, kind] of rows) {
          kernel.addOperationRow(operation, keys.get(key)!, ROW_KINDS.indexOf(kind));
        }
        operations.set(name, operation);
      }
      kernel.readMessages(
        keyTable(keys),
        keyTable(operations),
        children[columns.length - 1].address,
      );
    },
  };
}
