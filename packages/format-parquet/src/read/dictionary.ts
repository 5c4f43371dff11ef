import { damaged } from '../byte-cursor';
import { BinaryValues, createValues, withRoom, type Values, type WordValues } from '../values';
import { gatherEntries } from './byte-strings';
import { plainDecoder, reserve, type ValueDecoder } from './decoders';
import { HybridDecoder } from './hybrid';
import type { StoredLeaf } from './tree';

/** Up to this length, reserving room for the longest entry each time is cheaper than adding up. */
const SHORT_ENTRY = 64;

let indexes = new Int32Array(0);

/** The dictionary page of a column chunk. */
export class Dictionary {
  /** The length of the longest entry, if they are byte strings; else 0. */
  readonly longest: number;
  readonly #entries: Values;

  constructor(leaf: StoredLeaf, page: Buffer, count: number) {
    if (count < 0) throw damaged('a dictionary has a negative size');
    const entries = (this.#entries = createValues(leaf.physicalType));
    if (count > 0) plainDecoder(leaf, page).read(count, entries);
    this.longest = entries instanceof BinaryValues ? longestOf(entries) : 0;
  }

  /** For a data page of indexes. */
  decoder(bytes: Buffer): ValueDecoder {
    const entries = this.#entries;
    if (entries.count === 0) throw damaged('a page refers to an empty dictionary');
    const runs = new HybridDecoder(bytes.subarray(1), bytes[0] ?? 0, entries.count - 1);
    return {
      read: (count, to) => {
        runs.read((indexes = withRoom(indexes, count)), 0, count);
        if (entries instanceof BinaryValues) this.#appendBinary(entries, count, to as BinaryValues);
        else appendWords(entries, count, to as WordValues);
      },
    };
  }

  #appendBinary(entries: BinaryValues, count: number, to: BinaryValues): void {
    const { longest } = this;
    const size = longest <= SHORT_ENTRY ? count * longest : sizeOf(entries, indexes, count);
    reserve(to, count, size);
    gatherEntries(entries, indexes.subarray(0, count), size, to);
  }
}

function longestOf({ offsets, count }: BinaryValues): number {
  let longest = 0;
  for (let i = 0; i < count; i++) longest = Math.max(longest, offsets[i + 1] - offsets[i]);
  return longest;
}

function sizeOf({ offsets }: BinaryValues, chosen: Int32Array, count: number): number {
  let size = 0;
  for (let i = 0; i < count; i++) size += offsets[chosen[i] + 1] - offsets[chosen[i]];
  return size;
}

function appendWords({ words, width }: WordValues, count: number, to: WordValues): void {
  const first = to.count;
  to.extend(count);
  if (width === 1) gatherWords(words, indexes, count, to.words, first);
  else if (width === 2) gatherPairs(pairsOf(words), indexes, count, pairsOf(to.words), first);
  else gatherTriples(words, indexes, count, to.words, first);
}

function pairsOf({ buffer, length }: Int32Array): BigInt64Array {
  return new BigInt64Array(buffer, 0, length >> 1);
}

function gatherWords(
  from: Int32Array,
  chosen: Int32Array,
  count: number,
  to: Int32Array,
  first: number,
): void {
  for (let i = 0; i < count; i++) to[first + i] = from[chosen[i]];
}

/** Once compiled, a copy from one such array to another makes no `BigInt`. */
function gatherPairs(
  from: BigInt64Array,
  chosen: Int32Array,
  count: number,
  to: BigInt64Array,
  first: number,
): void {
  for (let i = 0; i < count; i++) to[first + i] = from[chosen[i]];
}

function gatherTriples(
  from: Int32Array,
  chosen: Int32Array,
  count: number,
  to: Int32Array,
  first: number,
): void {
  for (let i = 0; i < count; i++) {
    for (let word = 0; word < 3; word++) to[3 * (first + i) + word] = from[3 * chosen[i] + word];
  }
}
