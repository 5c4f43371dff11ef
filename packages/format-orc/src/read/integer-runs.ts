// Decodes one run of either version of the integer encoding into pairs of words.
import { BIT_WIDTHS, Run, SHORTEST_REPEAT } from '../format';
import { unzigzag } from '../words';
import { damaged } from './errors';
import type { Input } from './input';

/** Returns how many values the run has. */
export type RunDecoder = (input: Input, words: Int32Array, signed: boolean) => number;

const single = new Int32Array(2);
const singleValue = new BigInt64Array(single.buffer);
const patches = new BigUint64Array(32);
const patchWords = new Int32Array(patches.buffer);

export const decodeRunV1: RunDecoder = (input, words, signed) => {
  const header = input.byte();
  if (header >= 0x80) {
    const count = 0x100 - header;
    for (let index = 0; index < count; index++) readVarint(input, words, index);
    if (signed) unzigzag(words, count);
    return count;
  }
  const step = (input.byte() << 24) >> 24;
  readVarint(input, words, 0);
  if (signed) unzigzag(words, 1);
  fillSteps(words, header + SHORTEST_REPEAT, step, step >> 31);
  return header + SHORTEST_REPEAT;
};

export const decodeRunV2: RunDecoder = (input, words, signed) => {
  const header = input.byte();
  const kind = header >>> 6;
  if (kind === Run.SHORT_REPEAT) {
    const count = (header & 7) + SHORTEST_REPEAT;
    unpack(input, words, 0, 1, 8 * ((header >>> 3) + 1));
    if (signed) unzigzag(words, 1);
    fillSteps(words, count, 0, 0);
    return count;
  }
  const widthCode = (header >>> 1) & 0x1f;
  const count = (((header & 1) << 8) | input.byte()) + 1;
  if (kind === Run.DIRECT) {
    unpack(input, words, 0, count, BIT_WIDTHS[widthCode]);
    if (signed) unzigzag(words, count);
  } else if (kind === Run.DELTA) {
    readDeltas(input, words, count, widthCode, signed);
  } else {
    readPatched(input, words, count, BIT_WIDTHS[widthCode]);
  }
  return count;
};

function readVarint(input: Input, words: Int32Array, index: number): void {
  let low = 0;
  let high = 0;
  for (let shift = 0, byte = 0x80; byte >= 0x80; shift += 7) {
    if (shift > 63) throw damaged('an integer has more than 64 bits');
    byte = input.byte();
    const bits = byte & 0x7f;
    if (shift < 32) low |= bits << shift;
    if (shift >= 28) high |= shift === 28 ? bits >>> 4 : bits << (shift - 32);
  }
  words[2 * index] = low;
  words[2 * index + 1] = high;
}

/** The carry out of the addition of two low words, given one of them and their sum. */
function carry(addend: number, sum: number): number {
  return +(sum >>> 0 < addend >>> 0);
}

/** Goes on from the first value in equal steps. */
function fillSteps(words: Int32Array, count: number, stepLow: number, stepHigh: number): void {
  let low = words[0];
  let high = words[1];
  for (let at = 2; at < 2 * count; at += 2) {
    words[at] = low = (low + stepLow) | 0;
    words[at + 1] = high = (high + stepHigh + carry(stepLow, low)) | 0;
  }
}

function readDeltas(
  input: Input,
  words: Int32Array,
  count: number,
  widthCode: number,
  signed: boolean,
): void {
  readVarint(input, words, 0);
  if (signed) unzigzag(words, 1);
  readVarint(input, single, 0);
  unzigzag(single, 1);
  if (widthCode === 0) return fillSteps(words, count, single[0], single[1]);
  if (count < 2) throw damaged('a run of differences has only one value');
  fillSteps(words, 2, single[0], single[1]);
  unpack(input, words, 2, count, BIT_WIDTHS[widthCode]);
  // Subtracting from a value is adding to its complement.
  const flip = single[1] >> 31;
  let low = words[2] ^ flip;
  let high = words[3] ^ flip;
  for (let at = 4; at < 2 * count; at += 2) {
    low = (low + words[at]) | 0;
    high = (high + words[at + 1] + carry(words[at], low)) | 0;
    words[at] = low ^ flip;
    words[at + 1] = high ^ flip;
  }
}

function readPatched(input: Input, words: Int32Array, count: number, width: number): void {
  const sizes = input.byte();
  const list = input.byte();
  const baseWidth = 8 * ((sizes >>> 5) + 1);
  const patchWidth = BIT_WIDTHS[sizes & 0x1f];
  const entryWidth = BIT_WIDTHS.find((bits) => bits >= patchWidth + (list >>> 5) + 1);
  if (entryWidth === undefined) throw damaged('a patch has more than 64 bits');

  // The base has a sign bit and a magnitude.
  unpack(input, single, 0, 1, baseWidth);
  const magnitude = BigInt.asUintN(baseWidth - 1, singleValue[0]);
  singleValue[0] = magnitude === singleValue[0] ? magnitude : -magnitude;

  unpack(input, words, 0, count, width);
  unpack(input, patchWords, 0, list & 0x1f, entryWidth);
  const values = new BigInt64Array(words.buffer, words.byteOffset, count);
  for (let entry = 0, index = 0; entry < (list & 0x1f); entry++) {
    index += Number(patches[entry] >> BigInt(patchWidth));
    if (index >= count) throw damaged('a patch lies outside its run');
    values[index] |= BigInt.asUintN(patchWidth, patches[entry]) << BigInt(width);
  }
  addToAll(words, count, single[0], single[1]);
}

function addToAll(words: Int32Array, count: number, low: number, high: number): void {
  for (let at = 0; at < 2 * count; at += 2) {
    words[at] += low;
    words[at + 1] += high + carry(low, words[at]);
  }
}

/** Reads big-endian values of `width` bits into the places from `start` to `end`. */
function unpack(input: Input, words: Int32Array, start: number, end: number, width: number): void {
  const size = ((end - start) * width + 7) >>> 3;
  input.need(size);
  if (width & 7) unpackBits(input.bytes, input.at, words, start, end, width);
  else if (width === 8) widenBytes(input.bytes, input.at, words, start, end);
  else unpackBytes(input.bytes, input.at, words, start, end, width >>> 3);
  input.at += size;
}

function widenBytes(
  bytes: Uint8Array,
  from: number,
  words: Int32Array,
  start: number,
  end: number,
): void {
  for (let at = 2 * start; at < 2 * end; at += 2) {
    words[at] = bytes[from++];
    words[at + 1] = 0;
  }
}

function unpackBytes(
  bytes: Uint8Array,
  from: number,
  words: Int32Array,
  start: number,
  end: number,
  size: number,
): void {
  for (let at = 2 * start; at < 2 * end; at += 2) {
    let low = 0;
    let high = 0;
    let left = size;
    for (; left > 4; left--) high = (high << 8) | bytes[from++];
    for (; left > 0; left--) low = (low << 8) | bytes[from++];
    words[at] = low;
    words[at + 1] = high;
  }
}

/** Widths that are not whole bytes are at most 30 bits. */
function unpackBits(
  bytes: Uint8Array,
  from: number,
  words: Int32Array,
  start: number,
  end: number,
  width: number,
): void {
  const mask = (1 << width) - 1;
  let byte = 0;
  let unread = 0;
  for (let at = 2 * start; at < 2 * end; at += 2) {
    let value = 0;
    let needed = width;
    for (; needed > unread; unread = 8) {
      needed -= unread;
      value |= byte << needed;
      byte = bytes[from++];
    }
    unread -= needed;
    words[at] = (value | (byte >>> unread)) & mask;
    words[at + 1] = 0;
  }
}
