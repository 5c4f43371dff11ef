// Takes a column apart into the values and levels of its leaves.
import { SiltError } from '@silt/core';
import {
  badValue,
  isValid,
  quoteName,
  type Column,
  type ListColumn,
  type StructColumn,
} from '@silt/core/columnar';
import { kernel, memory } from '../kernel';
import type { ChunkWriter } from './chunk-writer';
import type { Leaf, Node } from './schema';
import { allRows, scratchIntegers } from './scratch';

/** A slot for each pair of levels that the leaves below a node will get. */
interface Slots {
  /** The row of the node's column, or `ABSENT` under a NULL or an empty list. */
  readonly rows: Int32Array;
  /** The definition level of each slot that is absent. */
  readonly definitions: Uint8Array;
  readonly repetitions: Uint8Array;
}

const ABSENT = -1;

export function shred(node: Node, column: Column, chunks: readonly ChunkWriter[]): void {
  if (node.shape === 'leaf' && (node.optional || column.validity === null)) {
    return shredFlat(node, column, chunks[node.index]);
  }
  const zeros = new Uint8Array(column.length);
  const slots = { rows: allRows(column.length), definitions: zeros, repetitions: zeros };
  shredNested(node, column, slots, chunks);
}

/** At the top of the schema, the definition levels are the validity bits. */
function shredFlat({ storage }: Leaf, column: Column, chunk: ChunkWriter): void {
  const { length, validity } = column;
  if (validity === null) {
    chunk.definitions.appendMax(length);
    return storage.append(column, allRows(length), chunk.values);
  }
  kernel.reset();
  const [levels, valid] = [memory.allocate(length), memory.allocate(4 * length)];
  const count = kernel.unpackValidity(memory.copyIn(validity), length, levels, valid);
  memory.copyOut(levels, chunk.definitions.extend(length));
  const rows = memory.copyOut(valid, scratchIntegers(count).subarray(0, count));
  if (count > 0) storage.append(column, rows, chunk.values);
}

function shredNested(
  node: Node,
  column: Column,
  above: Slots,
  chunks: readonly ChunkWriter[],
): void {
  const slots = column.validity === null ? above : withoutNulls(node, column.validity, above);
  if (node.shape === 'leaf') {
    appendSlots(node, column, slots, chunks[node.index]);
  } else if (node.shape === 'list') {
    const { offsets, elements } = column as ListColumn;
    shredNested(node.element, elements, elementSlots(node, offsets, slots), chunks);
  } else {
    const { children } = column as StructColumn;
    node.children.forEach((child, index) => shredNested(child, children[index], slots, chunks));
  }
}

function withoutNulls(node: Node, validity: Uint8Array, slots: Slots): Slots {
  const rows = slots.rows.slice();
  const definitions = slots.definitions.slice();
  for (let slot = 0; slot < rows.length; slot++) {
    if (rows[slot] === ABSENT || isValid(validity, rows[slot])) continue;
    if (!node.optional) throw nullRefused(node);
    rows[slot] = ABSENT;
    definitions[slot] = node.definition - 1;
  }
  return { rows, definitions, repetitions: slots.repetitions };
}

function nullRefused({ name, type, isKey }: Node): SiltError {
  if (!isKey) return badValue(name, type, null, 'Give a value, or declare the column as nullable.');
  return new SiltError('BAD_VALUE', `column ${quoteName(name)} is NULL, which Parquet forbids.`, {
    cure: 'Leave out the entries that have no key, or give them one.',
  });
}

function countElementSlots(offsets: Int32Array, rows: Int32Array): number {
  let count = 0;
  for (let slot = 0; slot < rows.length; slot++) {
    const row = rows[slot];
    count += row === ABSENT ? 1 : Math.max(1, offsets[row + 1] - offsets[row]);
  }
  return count;
}

function elementSlots(list: Node, offsets: Int32Array, slots: Slots): Slots {
  const count = countElementSlots(offsets, slots.rows);
  const rows = new Int32Array(count);
  const definitions = new Uint8Array(count);
  const repetitions = new Uint8Array(count).fill(list.repetition + 1);
  for (let slot = 0, to = 0; slot < slots.rows.length; slot++) {
    const row = slots.rows[slot];
    repetitions[to] = slots.repetitions[slot];
    if (row === ABSENT || offsets[row] === offsets[row + 1]) {
      definitions[to] = row === ABSENT ? slots.definitions[slot] : list.definition;
      rows[to++] = ABSENT;
    } else {
      for (let element = offsets[row]; element < offsets[row + 1]; element++) rows[to++] = element;
    }
  }
  return { rows, definitions, repetitions };
}

function appendSlots(leaf: Leaf, column: Column, slots: Slots, chunk: ChunkWriter): void {
  const { rows, definitions, repetitions } = slots;
  if (leaf.repetition > 0) chunk.repetitions.extend(rows.length).set(repetitions);
  const levels = chunk.definitions.extend(rows.length);
  const present = scratchIntegers(rows.length);
  let count = 0;
  for (let slot = 0; slot < rows.length; slot++) {
    levels[slot] = rows[slot] === ABSENT ? definitions[slot] : leaf.definition;
    if (rows[slot] !== ABSENT) present[count++] = rows[slot];
  }
  if (count > 0) leaf.storage.append(column, present.subarray(0, count), chunk.values);
}
