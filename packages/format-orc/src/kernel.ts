// Drives the loops in the `kernel` folder. All the readers and writers of a thread share one
// instance, and each use of it ends before they return.
import { Kernel, type KernelMemory } from '@silt/core/columnar';
import { KERNEL } from './kernel.generated';

export type Address = number;
export type IntegerEncoder = 'encodeV1' | 'encodeV2';

interface Exports extends Record<
  IntegerEncoder,
  (values: Address, count: number, signed: boolean, to: Address) => Address
> {
  widen(ints: Address, count: number, to: Address): void;
  toLengths(offsets: Address, count: number, to: Address): void;
  splitTimestamps(
    millis: Address,
    nanos: Address,
    count: number,
    shift: number,
    epoch: number,
    wholes: Address,
    parts: Address,
  ): void;
  findInt64Extremes(values: Address, count: number): void;
  findTextExtremes(data: Address, offsets: Address, rows: Address, count: number): void;
  measureDoubles(values: Address, count: number): number;
  measureTimestamps(millis: Address, nanos: Address, count: number): void;
  minimum(): number;
  maximum(): number;
  minIndex(): number;
  maxIndex(): number;
  numberDistinct(
    data: Address,
    offsets: Address,
    count: number,
    numbers: Address,
    firstRows: Address,
  ): number;
}

export const memory = new Kernel<Exports>(KERNEL);
export const kernel: Exports & KernelMemory = memory.exports;

/** Valid until the next allocation. */
export function wordsAt(address: Address, count: number): Int32Array {
  return new Int32Array(memory.bytes.buffer, address, count);
}
