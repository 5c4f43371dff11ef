// Drives the loops in the `kernel` folder. All the readers and writers of a thread share one
// instance, and each use of it ends before they return.
import { startKernel } from '@silt/core/columnar';
import { KERNEL } from './kernel.generated';

export type Address = number;
export type IntegerEncoder = 'encodeV1' | 'encodeV2';

interface Exports extends Record<
  IntegerEncoder,
  (values: Address, count: number, signed: boolean, to: Address) => Address
> {
  readonly memory: { readonly buffer: ArrayBuffer };
  reset(): void;
  allocate(size: number): Address;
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

export const kernel = startKernel<Exports>(KERNEL);

let memory = new Uint8Array(kernel.memory.buffer);

/** All of the kernel's memory, until the next allocation. */
export function kernelBytes(): Uint8Array {
  // A memory that grows leaves its old views empty.
  if (memory.length === 0) memory = new Uint8Array(kernel.memory.buffer);
  return memory;
}

export function allocate(size: number): Address {
  return kernel.allocate(size) >>> 0;
}

/** Valid until the next allocation. */
export function wordsAt(address: Address, count: number): Int32Array {
  return new Int32Array(kernelBytes().buffer, address, count);
}

export function copyIn(array: ArrayBufferView, size = array.byteLength): Address {
  const address = allocate(size);
  kernelBytes().set(new Uint8Array(array.buffer, array.byteOffset, size), address);
  return address;
}
