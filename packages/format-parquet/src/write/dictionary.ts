import type { ByteWriter } from '@silt/core/columnar';
import { bitWidth, bytesOf } from '../bits';
import { BinaryValues, type Values } from '../values';
import { writeBits } from './hybrid';
import { kernel, memory, stage, type Staged } from '../kernel';

/**
 * A dictionary is given up if the first values of a chunk are nearly all distinct. These figures
 * keep it for columns with up to about 15,000 equally common values.
 */
const TRIALS = [
  { values: 1024, mostDistinct: 1016 },
  { values: 4096, mostDistinct: 3584 },
];
const SHORT_PAGE_TRIAL = { values: 160, mostDistinct: 159 };

/**
 * Writes a page as indexes into a chunk's distinct values, and adds those that are new. Changes
 * nothing, and returns false, if they would pass `maxSize` or a first page would gain nothing.
 */
export function writeIndexes(
  out: ByteWriter,
  page: Staged,
  entries: Values,
  maxSize: number,
): boolean {
  const { values } = page;
  const indexes = memory.allocate(4 * Math.max(values.count, entries.count));
  const isFirst = entries.count === 0;
  kernel.startDictionary(entries.count + values.count);
  if (!isFirst) kernel.lookUp(stage(entries).address, 0, entries.count, indexes);

  let done = 0;
  const trials = values.count < TRIALS[0].values ? [SHORT_PAGE_TRIAL] : TRIALS;
  for (const trial of isFirst ? trials : []) {
    const end = Math.min(trial.values, values.count);
    if (kernel.lookUp(page.address, done, end, indexes) > trial.mostDistinct) return false;
    done = end;
  }
  const count = kernel.lookUp(page.address, done, values.count, indexes);
  const newSize = kernel.entriesSize(entries.count);
  const lengthSize = entries instanceof BinaryValues && !entries.fixedLength ? 4 : 0;
  const plainSize = entries.plainSize + newSize + (count - entries.count) * lengthSize;
  const width = Math.max(1, bitWidth(count - 1));
  if (plainSize > maxSize) return false;
  if (isFirst && plainSize + (values.count * width) / 8 >= values.plainSize) return false;

  if (count > entries.count) addEntries(entries, count - entries.count, newSize);
  out.writeByte(width);
  writeBits(out, 'writeWords', indexes, values.count, width);
  return true;
}

function addEntries(entries: Values, count: number, size: number): void {
  const [data, ends] = [memory.allocate(size), memory.allocate(4 * count)];
  const isBinary = entries instanceof BinaryValues;
  kernel.copyEntries(entries.count, data, ends, isBinary ? entries.end : 0);
  if (isBinary) {
    entries.reserve(count, size);
    entries.data.set(memory.bytesAt(data, size), entries.end);
    bytesOf(entries.offsets).set(memory.bytesAt(ends, 4 * count), 4 * (entries.count + 1));
    entries.count += count;
  } else {
    const firstWord = entries.extend(count);
    bytesOf(entries.words).set(memory.bytesAt(data, size), 4 * firstWord);
  }
}
