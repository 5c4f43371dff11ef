// Drives the loops in the `kernel` folder. All the readers and writers of a thread share one
// instance, and each use of it ends before they return.
import { Kernel, type ByteWriter, type KernelMemory } from '@silt/core/columnar';
import { KERNEL } from './kernel.generated';
import { BinaryValues, type Values } from './values';

type Address = number;
export type ExtremesSearch =
  `find${'Int32' | 'Int64' | 'Float' | 'Double' | 'Binary' | 'Decimal'}Extremes`;
export type Packing = 'writeLevels' | 'writeWords' | 'packWords';

interface Exports
  extends
    Record<ExtremesSearch, (values: Address) => number>,
    Record<Packing, (values: Address, count: number, width: number, to: Address) => Address> {
  unpackValidity(bits: Address, count: number, levels: Address, rows: Address): number;
  gatherWords(from: Address, width: number, rows: Address, count: number, to: Address): void;
  gatherEnds(from: Address, rows: Address, count: number, base: number, to: Address): void;
  gatherDecimals(
    from: Address,
    size: number,
    rows: Address,
    count: number,
    base: number,
    to: Address,
    ends: Address,
  ): void;
  gatherTicks(
    millis: Address,
    nanos: Address,
    hasNanos: boolean,
    rows: Address,
    count: number,
    unitsPerMilli: number,
    to: Address,
  ): number;
  createValues(count: number, data: Address, width: number, offsets: Address): Address;
  writeWithLengths(values: Address, to: Address): Address;
  unpack(bytes: Address, firstBit: number, width: number, count: number, to: Address): number;
  repeat(value: number, count: number, to: Address): void;
  copySized(
    bytes: Address,
    size: number,
    count: number,
    to: Address,
    ends: Address,
    base: number,
  ): number;
  gatherEntries(
    data: Address,
    offsets: Address,
    chosen: Address,
    count: number,
    to: Address,
    base: number,
  ): void;
  minIndex(): number;
  maxIndex(): number;
  startDictionary(mostEntries: number): void;
  lookUp(values: Address, first: number, end: number, indexes: Address): number;
  entriesSize(first: number): number;
  copyEntries(first: number, data: Address, ends: Address, base: number): void;
}

export const memory = new Kernel<Exports>(KERNEL);
export const kernel: Exports & KernelMemory = memory.exports;

/** Has the kernel write at most `size` bytes at an address, and appends them. */
export function copyOut(out: ByteWriter, size: number, write: (to: Address) => Address): void {
  const start = memory.allocate(size);
  const end = write(start) >>> 0;
  out.writeBytes(memory.bytes, start, end);
}

/** Values that have been copied into the kernel. They last until its next `reset`. */
export interface Staged {
  readonly values: Values;
  readonly address: Address;
}

export function stage(values: Values): Staged {
  const { count } = values;
  if (values instanceof BinaryValues) {
    const data = memory.copyIn(values.data, values.end);
    const offsets = memory.copyIn(values.offsets, 4 * (count + 1));
    return { values, address: kernel.createValues(count, data, 0, offsets) };
  }
  const data = memory.copyIn(values.words, values.plainSize);
  return { values, address: kernel.createValues(count, data, 4 * values.width, 0) };
}
