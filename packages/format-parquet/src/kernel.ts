// Drives the loops in the `kernel` folder. All the readers and writers of a thread share one
// instance, and each use of it ends before they return.
import { startKernel, type ByteWriter } from '@silt/core/columnar';
import { bytesOf } from './bits';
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
  readonly memory: { readonly buffer: ArrayBuffer };
  reset(): void;
  allocate(size: number): Address;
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

export const kernel = startKernel<Exports>(KERNEL);

let memory = new Uint8Array(kernel.memory.buffer);

/** All of the kernel's memory, until the next allocation. */
function currentMemory(): Uint8Array {
  // A memory that grows leaves its old views empty.
  if (memory.length === 0) memory = new Uint8Array(kernel.memory.buffer);
  return memory;
}

export function bytesAt(address: Address, size: number): Uint8Array {
  return currentMemory().subarray(address, address + size);
}

export function copyIn(bytes: Uint8Array): Address {
  const address = kernel.allocate(bytes.length) >>> 0;
  currentMemory().set(bytes, address);
  return address;
}

/** Has the kernel write at most `size` bytes at an address, and appends them. */
export function copyOut(out: ByteWriter, size: number, write: (to: Address) => Address): void {
  const start = kernel.allocate(size) >>> 0;
  const end = write(start) >>> 0;
  out.writeBytes(currentMemory(), start, end);
}

/** Values that have been copied into the kernel. They last until its next `reset`. */
export interface Staged {
  readonly values: Values;
  readonly address: Address;
}

export function stage(values: Values): Staged {
  const { count } = values;
  if (values instanceof BinaryValues) {
    const data = copyIn(values.data.subarray(0, values.end));
    const offsets = copyIn(bytesOf(values.offsets, count + 1));
    return { values, address: kernel.createValues(count, data, 0, offsets) };
  }
  const data = copyIn(bytesOf(values.words, count * values.width));
  return { values, address: kernel.createValues(count, data, 4 * values.width, 0) };
}
