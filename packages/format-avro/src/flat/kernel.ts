// Drives the loops in the `kernel` folder. All the readers and writers of a thread share one
// instance, and each use of it ends before they return.
import { startKernel } from '@silt/core/columnar';
import { KERNEL } from '../kernel.generated';
import type { FlatField } from './fields';

export type Address = number;

interface Exports {
  readonly memory: { readonly buffer: ArrayBuffer };
  reset(): void;
  allocate(size: number): Address;
  addField(next: Address, ...members: number[]): Address;
  decodeRecords(first: Address, start: Address, end: Address, count: number): number;
  decodedEnd(): Address;
  hasNulls(field: Address): number;
  gatherBytes(field: Address, count: number, to: Address): number;
  encodeRecords(first: Address, count: number, to: Address, ends: Address): number;
}

/** A column's arrays in the kernel, as `kernel/field.ts` describes them. */
export interface Arrays {
  readonly validity: Address;
  readonly values: Address;
  readonly extra: Address;
}

let started: Exports | undefined;

export function kernel(): Exports {
  return (started ??= startKernel<Exports>(KERNEL));
}

/** Valid until the next allocation. */
export function bytesAt(address: Address, size: number): Uint8Array {
  return new Uint8Array(kernel().memory.buffer, address, size);
}

export function copyIn({ buffer, byteOffset, byteLength }: ArrayBufferView): Address {
  const address = kernel().allocate(byteLength);
  bytesAt(address, byteLength).set(new Uint8Array(buffer, byteOffset, byteLength));
  return address;
}

/** Returns the address of each field. */
export function declareFields(fields: readonly FlatField[], arrays: readonly Arrays[]): Address[] {
  const addresses = new Array<Address>(fields.length);
  for (let index = fields.length - 1, next = 0; index >= 0; index--) {
    const { form, nullByte, range = [0, 0], ticksPerMilli = 1 } = fields[index];
    const { validity, values, extra } = arrays[index];
    const members = [form, nullByte, range[0], range[1], ticksPerMilli, validity, values, extra];
    addresses[index] = next = kernel().addField(next, ...members);
  }
  return addresses;
}
