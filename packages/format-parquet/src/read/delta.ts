import { viewOf } from '../bits';
import { ByteCursor, damaged } from '../byte-cursor';

/** Writers use blocks of 128 to 2,048 values. */
const LARGEST_BLOCK = 2 ** 20;

/** Decodes DELTA_BINARY_PACKED. Sums wrap around, and 64-bit numbers are kept as two words. */
export class DeltaDecoder {
  readonly #cursor: ByteCursor;
  readonly #view: DataView;
  readonly #miniblocks: number;
  readonly #miniblockLength: number;
  /** The value that was read last; before any, the first one. */
  readonly #value = new Int32Array(2);
  readonly #minDelta = new Int32Array(2);
  #unread: number;
  #atFirst = true;
  /** Where the bit widths of the current block's unread miniblocks lie. */
  #nextWidth = 0;
  #widthsEnd = 0;
  #width = 0;
  #leftInMiniblock = 0;
  #bitPosition = 0;

  constructor(bytes: Buffer) {
    const cursor = (this.#cursor = new ByteCursor(bytes));
    this.#view = viewOf(bytes);
    const blockLength = cursor.readVarint();
    this.#miniblocks = cursor.readVarint();
    this.#miniblockLength = blockLength / this.#miniblocks;
    if (blockLength === 0 || blockLength > LARGEST_BLOCK || this.#miniblockLength % 8 !== 0) {
      throw damaged('a delta-encoded page has blocks of an impossible size');
    }
    this.#unread = cursor.readVarint();
    readZigzag(cursor, this.#value);
  }

  /** The bytes that follow the encoded numbers at the start of `bytes`. */
  static after(bytes: Buffer): Buffer {
    const decoder = new DeltaDecoder(bytes);
    for (let left = decoder.#unread - 1; left > 0; left -= decoder.#miniblockLength) {
      decoder.#startMiniblock();
    }
    return bytes.subarray(decoder.#cursor.position);
  }

  /** Puts `count` numbers of `words` words each into `target`, from index `start` on. */
  read(target: Int32Array, start: number, count: number, words: number): void {
    if (count > this.#unread) throw damaged('a delta-encoded page has too few values');
    this.#unread -= count;
    let at = start;
    const end = start + count * words;
    if (this.#atFirst && count > 0) {
      target.set(this.#value.subarray(0, words), at);
      at += words;
      this.#atFirst = false;
    }
    while (at < end) {
      if (this.#leftInMiniblock === 0) this.#startMiniblock();
      const taken = Math.min(this.#leftInMiniblock, (end - at) / words);
      if (this.#bitPosition + taken * this.#width > this.#view.byteLength * 8) {
        throw damaged('its data ends too soon');
      }
      this.#addDeltas(target, at, taken, words);
      at += taken * words;
      this.#leftInMiniblock -= taken;
      this.#bitPosition += taken * this.#width;
    }
  }

  #startMiniblock(): void {
    const cursor = this.#cursor;
    if (this.#nextWidth === this.#widthsEnd) {
      readZigzag(cursor, this.#minDelta);
      this.#nextWidth = cursor.advance(this.#miniblocks);
      this.#widthsEnd = cursor.position;
    }
    this.#width = cursor.bytes[this.#nextWidth++];
    if (this.#width > 64) throw damaged(`a page claims numbers of ${this.#width} bits`);
    // Some writers leave out the padding of the last miniblock.
    const size = Math.min((this.#miniblockLength / 8) * this.#width, cursor.remaining);
    this.#bitPosition = cursor.advance(size) * 8;
    this.#leftInMiniblock = this.#miniblockLength;
  }

  #addDeltas(target: Int32Array, start: number, count: number, words: number): void {
    const view = this.#view;
    const width = this.#width;
    const lowWidth = Math.min(width, 32);
    const minLow = this.#minDelta[0] >>> 0;
    const minHigh = this.#minDelta[1];
    let low = this.#value[0];
    let high = this.#value[1];
    let byte = Math.floor(this.#bitPosition / 8);
    let shift = this.#bitPosition & 7;
    for (let i = 0, at = start; i < count; i++, at += words) {
      const sum = (low >>> 0) + minLow + (bitsAt(view, byte, shift, lowWidth) >>> 0);
      const carry = (sum * 2 ** -32) | 0;
      target[at] = low = sum | 0;
      high = (high + minHigh + carry + bitsAt(view, byte + 4, shift, width - lowWidth)) | 0;
      if (words === 2) target[at + 1] = high;
      byte += (shift + width) >> 3;
      shift = (shift + width) & 7;
    }
    this.#value[0] = low;
    this.#value[1] = high;
  }
}

/** Reads a signed 64-bit varint into two words. */
function readZigzag(cursor: ByteCursor, words: Int32Array): void {
  let low = 0;
  let high = 0;
  for (let shift = 0, byte = 0x80; byte >= 0x80; shift += 7) {
    if (shift >= 64) throw damaged('a number has too many bytes');
    byte = cursor.readByte();
    if (shift < 32) low |= (byte & 0x7f) << shift;
    if (shift === 28) high = (byte & 0x7f) >>> 4;
    if (shift > 32) high |= (byte & 0x7f) << (shift - 32);
  }
  const sign = -(low & 1);
  words[0] = ((low >>> 1) | (high << 31)) ^ sign;
  words[1] = (high >>> 1) ^ sign;
}

/** Up to 32 bits, from bit `shift` of a byte on. It touches no byte that it does not need. */
function bitsAt(view: DataView, byte: number, shift: number, width: number): number {
  if (width === 0) return 0;
  let value = view.getUint8(byte) >>> shift;
  for (let have = 8 - shift, at = byte + 1; have < width; have += 8, at++) {
    value |= view.getUint8(at) << have;
  }
  return value & (-1 >>> (32 - width));
}
