// The streams of a stripe while it is being written.
import { ByteWriter } from '@silt/core/columnar';
import { LONGEST_RUN, REVERSED_BITS, SHORTEST_REPEAT } from '../format';
import { kernel, memory, type Address, type IntegerEncoder } from '../kernel';
import { Chunks, type Compressor } from './compressor';

export interface EncodedStream {
  readonly kind: number;
  /** What comes before `bytes`, and is compressed already. */
  readonly drained?: Chunks;
  readonly bytes: Uint8Array;
  /** Where each row group starts: an offset before compression, then what its decoder must pass over. */
  readonly marks: readonly (readonly number[])[];
}

/** Adds up what the buffers of a stripe take. */
export class Usage {
  /** Bytes in use, before compression. */
  size = 0;
  /** Bytes allocated. */
  held = 0;

  add(buffer: ByteWriter): void {
    this.size += buffer.length;
    this.held += buffer.bytes.length;
  }
}

/** Bytes as they are. */
export class Stream {
  readonly out = new ByteWriter(0);
  protected readonly kind: number;
  protected readonly marks: number[] = [];
  #drained: Chunks | undefined;

  constructor(kind: number) {
    this.kind = kind;
  }

  /** A row group starts here. */
  mark(): void {
    this.marks.push((this.#drained?.originalLength ?? 0) + this.out.length);
  }

  drain(compressor: Compressor): void {
    if (compressor.canDrain(this.out)) compressor.drain(this.out, (this.#drained ??= new Chunks()));
  }

  measure(usage: Usage): void {
    usage.add(this.out);
    usage.size += this.#drained?.originalLength ?? 0;
    usage.held += this.#drained?.held ?? 0;
  }

  finish(): EncodedStream {
    const marks = this.marks.map((at) => [at]);
    return { kind: this.kind, drained: this.#drained, bytes: this.out.view(), marks };
  }
}

/** The most that a value takes, with its share of headers. */
const LONGEST_INTEGER = 12;

export class IntegerStream extends Stream {
  readonly #encoder: IntegerEncoder;
  readonly #signed: boolean;
  /** The values of small batches wait here, since they would make short runs. */
  readonly #pending = new ByteWriter(0);

  constructor(kind: number, encoder: IntegerEncoder, signed: boolean) {
    super(kind);
    this.#encoder = encoder;
    this.#signed = signed;
  }

  /** Takes 64-bit integers that are in the kernel, and leaves them there. */
  writeStaged(values: Address, count: number): void {
    if (count >= LONGEST_RUN / 2) {
      this.#flush();
      this.#encode(values, count);
      return;
    }
    this.#pending.writeBytes(memory.bytes, values, values + 8 * count);
    if (this.#pending.length >= 4 * LONGEST_RUN) this.#flush();
  }

  writeInts(values: Int16Array | Int32Array): void {
    const ints = values.BYTES_PER_ELEMENT === 4 ? values : new Int32Array(values);
    this.#writeConverted('widen', ints, values.length);
  }

  writeLengths(offsets: Int32Array, count: number): void {
    this.#writeConverted('toLengths', offsets, count);
  }

  override mark(): void {
    kernel.reset();
    this.#flush();
    super.mark();
  }

  override measure(usage: Usage): void {
    super.measure(usage);
    usage.add(this.#pending);
  }

  override finish(): EncodedStream {
    kernel.reset();
    this.#flush();
    return { ...super.finish(), marks: this.marks.map((at) => [at, 0]) };
  }

  #writeConverted(conversion: 'widen' | 'toLengths', source: ArrayBufferView, count: number): void {
    kernel.reset();
    const values = memory.allocate(8 * count);
    kernel[conversion](memory.copyIn(source), count, values);
    this.writeStaged(values, count);
  }

  #flush(): void {
    const { bytes, length } = this.#pending;
    if (length > 0) this.#encode(memory.copyIn(bytes, length), length / 8);
    this.#pending.length = 0;
  }

  #encode(values: Address, count: number): void {
    const start = memory.allocate(LONGEST_INTEGER * count);
    const end = kernel[this.#encoder](values, count, this.#signed, start) >>> 0;
    this.out.writeBytes(memory.bytes, start, end);
  }
}

/** Bytes, which get their run-length encoding at the end. */
export class ByteRunStream extends Stream {
  override drain(): void {}

  override finish(): EncodedStream {
    const { bytes, offsets } = encodeByteRuns(this.out.view(), this.marks);
    return { kind: this.kind, bytes, marks: offsets.map((at) => [at, 0]) };
  }
}

/** Bits, highest first, whose bytes get their run-length encoding at the end. */
export class BitStream extends Stream {
  #count = 0;

  writeBooleans(values: Uint8Array): void {
    const first = this.#extend(values.length);
    for (let row = 0; row < values.length; row++) if (values[row] === 0) this.#clear(first + row);
  }

  writeValidity(validity: Uint8Array | null, length: number): void {
    const first = this.#extend(length);
    if (validity === null) return;
    clearNulls(validity, length, this.out.bytes.subarray(Math.floor(first / 8)), first % 8);
  }

  override mark(): void {
    this.marks.push(this.#count);
  }

  override drain(): void {}

  override finish(): EncodedStream {
    const cuts = this.marks.map((bit) => Math.floor(bit / 8));
    const { bytes, offsets } = encodeByteRuns(this.out.view(), cuts);
    const marks = offsets.map((at, group) => [at, 0, this.marks[group] % 8]);
    return { kind: this.kind, bytes, marks };
  }

  /** Adds bits that are set, and returns the index of the first. */
  #extend(count: number): number {
    const { out } = this;
    const first = this.#count;
    this.#count += count;
    const added = Math.ceil(this.#count / 8) - out.length;
    out.reserve(added);
    out.bytes.fill(0xff, out.length, (out.length += added));
    return first;
  }

  #clear(bit: number): void {
    this.out.bytes[Math.floor(bit / 8)] &= ~(0x80 >>> (bit & 7));
  }
}

/** Clears a bit for each NULL, from bit `shift` of the target on. */
function clearNulls(validity: Uint8Array, length: number, target: Uint8Array, shift: number): void {
  for (let at = 0, left = length; left > 0; at++, left -= 8) {
    const nulls = REVERSED_BITS[~validity[at] & (0xff >>> Math.max(0, 8 - left))] << (8 - shift);
    target[at] ^= nulls >>> 8;
    if (nulls & 0xff) target[at + 1] ^= nulls;
  }
}

/** A run starts at each of the cuts, the first of which is 0. `offsets` tells where. */
function encodeByteRuns(
  values: Uint8Array,
  cuts: readonly number[],
): { bytes: Uint8Array; offsets: number[] } {
  const out = new ByteWriter();
  const offsets = cuts.map((cut, index) => {
    const offset = out.length;
    const end = cuts.at(index + 1) ?? values.length;
    for (let start = cut; start < end;) start = writeByteRun(out, values, start, end);
    return offset;
  });
  return { bytes: out.view(), offsets };
}

/** Returns where the next run starts. */
function writeByteRun(out: ByteWriter, values: Uint8Array, start: number, end: number): number {
  const limit = Math.min(end, start + 128);
  let at = start;
  while (at < limit && !startsRepeat(values, at, limit)) at++;
  if (at > start) {
    out.writeByte(start - at);
    out.writeBytes(values, start, at);
    return at;
  }
  while (at < limit && values[at] === values[start]) at++;
  out.writeByte(at - start - SHORTEST_REPEAT);
  out.writeByte(values[start]);
  return at;
}

function startsRepeat(values: Uint8Array, at: number, limit: number): boolean {
  return at + 2 < limit && values[at] === values[at + 1] && values[at] === values[at + 2];
}
