// The bytes are the examples of the ORC specification.
import { int32Words } from '@silt/core/columnar';
import { BitDecoder, ByteDecoder } from '../src/read/byte-rle';
import { Input } from '../src/read/input';
import { IntegerDecoder } from '../src/read/integer-rle';
import { decodeRunV1, decodeRunV2 } from '../src/read/integer-runs';
import { IntegerStream } from '../src/write/streams';
import { range } from './support';

const inputOf = (hex: string) =>
  new Input(Buffer.from(hex, 'hex'), { codec: undefined, chunkSize: 0 });

const PATCHED = '8e132b2107d01e00147028323c46505a646e78828c96a0aab4befce8';

test.each([
  ['a repeat', decodeRunV1, '610007', range(100, () => 7)],
  ['a falling run', decodeRunV1, '61ff64', range(100, (index) => 100 - index)],
  ['literals', decodeRunV1, 'fb020306070b', [2, 3, 6, 7, 11]],
  ['a short repeat', decodeRunV2, '0a2710', range(5, () => 10_000)],
  ['a direct run', decodeRunV2, '5e035ca1ab1edeadbeef', [23_713, 43_806, 57_005, 48_879]],
  ['deltas', decodeRunV2, 'c609020222424246', [2, 3, 5, 7, 11, 13, 17, 19, 23, 29]],
  ['patches', decodeRunV2, PATCHED, [2030, 2000, 2020, 1e6, ...range(16, (i) => 2040 + 10 * i)]],
])('integers are read from %s', (_, decodeRun, hex, expected) => {
  const decoder = new IntegerDecoder(inputOf(hex), decodeRun, false);
  const values = new BigInt64Array(expected.length);
  decoder.read(values.length, int32Words(values));
  expect([...values].map(Number)).toEqual(expected);
  expect(decoder.isSpent).toBe(true);
});

test.each([
  ['0a2710', range(5, () => 10_000)],
  ['5e035ca1ab1edeadbeef', [23_713, 43_806, 57_005, 48_879]],
  ['c609020222424246', [2, 3, 5, 7, 11, 13, 17, 19, 23, 29]],
])('integers are written as %s', (hex, values) => {
  const stream = new IntegerStream(0, 'encodeV2', false);
  stream.writeInts(Int32Array.from(values));
  expect(Buffer.from(stream.finish().bytes).toString('hex')).toBe(hex);
});

test('bytes are read from repeats and literals', () => {
  const bytes = new Uint8Array(102).fill(1);
  new ByteDecoder(inputOf('6100fe4445')).read(bytes);
  expect([...bytes]).toEqual([...range(100, () => 0), 0x44, 0x45]);
});

test('the highest bit of a byte is the first', () => {
  expect([...new BitDecoder(inputOf('ff80')).read(8)]).toEqual([1]);
});
