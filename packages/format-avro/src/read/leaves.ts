// Decoders of single values into columns. Each is absent where the types do not match.
import { isUtf8 } from 'node:buffer';
import type { DataType, TypeOf } from '@silt/core';
import {
  badValue,
  fitsPrecision,
  formatDecimal,
  rescale,
  type BytesBuilder,
  type ColumnBuilder,
  type DecimalBuilder,
  type Int64Builder,
  type NumberBuilder,
  type TemporalBuilder,
} from '@silt/core/columnar';
import { SHORT, copyShort } from '../copy-short';
import { damaged } from '../errors';
import type { AvroOf, AvroType } from '../schema/avro-type';
import { millisRange, timeDigits } from '../schema/columns';
import { jsonPrinter } from '../schema/general-codec';
import type { Cursor } from './cursor';

/** Adds the next value to a column. After `BAD_VALUE` the caller undoes the row. */
export type Decoder<Builder = ColumnBuilder> = (cursor: Cursor, builder: Builder) => void;

/** The column, or the part of one, that values go to. */
export interface Target {
  readonly name: string;
  readonly type: DataType;
  /** Its type in the user's own schema. */
  readonly expected?: AvroType;
}

const INTEGER_BITS = { TINYINT: 8, SMALLINT: 16, INT: 32 };
const MAX_DECIMAL_BYTES = 512;

export function leafDecoder(stored: AvroType, target: Target): Decoder<never> | undefined {
  const { type } = target;
  switch (type.kind) {
    case 'BOOLEAN':
      return stored.kind === 'boolean' ? decodeBoolean : undefined;
    case 'TINYINT':
    case 'SMALLINT':
    case 'INT':
      return isInteger(stored) ? integerDecoder(INTEGER_BITS[type.kind], target) : undefined;
    case 'BIGINT':
      return isInteger(stored) ? decodeLong : undefined;
    case 'FLOAT':
    case 'DOUBLE':
      if (stored.kind === 'double') return type.kind === 'DOUBLE' ? decodeDouble : undefined;
      if (stored.kind === 'float') return decodeFloat;
      return isInteger(stored) ? decodeLongAsFloat : undefined;
    case 'DATE':
      return stored.kind === 'int' && stored.logical?.name !== 'time' ? decodeInt : undefined;
    case 'DECIMAL':
      return decimalDecoder(stored, type, target.name);
    case 'TIME':
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ':
      return timeDecoder(stored, target);
    case 'CHAR':
    case 'VARCHAR':
      return textDecoder(stored, target);
    case 'BINARY':
    case 'VARBINARY':
      return isBinary(stored) || stored.kind === 'string' ? bytesDecoder(stored) : undefined;
    default:
      return undefined;
  }
}

function isInteger({ kind }: AvroType): boolean {
  return kind === 'int' || kind === 'long';
}

function isBinary({ kind }: AvroType): boolean {
  return kind === 'bytes' || kind === 'fixed';
}

/** Passes over a fixed value or one with a length, and returns where its bytes start. */
function passBytes(cursor: Cursor, stored: AvroType): number {
  return cursor.advance(stored.kind === 'fixed' ? stored.size : cursor.int());
}

function decodeBoolean(cursor: Cursor, builder: NumberBuilder): void {
  const byte = cursor.bytes[cursor.advance(1)];
  if (byte > 1) throw damaged(`a boolean is ${byte}`);
  builder.push(byte);
}

function decodeInt(cursor: Cursor, builder: NumberBuilder): void {
  builder.push(cursor.int());
}

function decodeLong(cursor: Cursor, builder: Int64Builder): void {
  const low = cursor.words();
  builder.pushWords(low, cursor.high);
}

function decodeLongAsFloat(cursor: Cursor, builder: NumberBuilder): void {
  builder.push(cursor.long());
}

function decodeFloat(cursor: Cursor, builder: NumberBuilder): void {
  builder.push(cursor.view.getFloat32(cursor.advance(4), true));
}

function decodeDouble(cursor: Cursor, builder: NumberBuilder): void {
  builder.push(cursor.view.getFloat64(cursor.advance(8), true));
}

function integerDecoder(bits: number, target: Target): Decoder<NumberBuilder> {
  const spareBits = 32 - bits;
  return (cursor, builder) => {
    const low = cursor.words();
    if (cursor.high !== low >> 31 || (low << spareBits) >> spareBits !== low) {
      throw outOfRange(target, cursor.high, low, 'Declare it with a wider type.');
    }
    builder.push(low);
  };
}

function outOfRange({ name, type }: Target, high: number, low: number, cure: string): Error {
  const value = (BigInt(high) << 32n) | BigInt(low >>> 0);
  return badValue(name, type, Number.isSafeInteger(Number(value)) ? Number(value) : value, cure);
}

function timeDecoder(stored: AvroType, target: Target): Decoder<TemporalBuilder> | undefined {
  const digits = timeDigits(stored, target.type);
  if (digits === undefined) return undefined;
  const [perMilli, nanosEach] = [10 ** (digits - 3), 10 ** (9 - digits)];
  const [min, max] = millisRange(target.type);
  return (cursor, builder) => {
    // Long division by words, so that every step is exact in a double.
    const low = cursor.words();
    const upper = Math.floor(cursor.high / perMilli);
    const rest = (cursor.high - upper * perMilli) * 2 ** 32 + (low >>> 0);
    const lower = Math.floor(rest / perMilli);
    const millis = upper * 2 ** 32 + lower;
    if (millis < min || millis > max) {
      throw outOfRange(target, cursor.high, low, 'Declare it as BIGINT to get the number.');
    }
    builder.push(millis, (rest - lower * perMilli) * nanosEach);
  };
}

function decimalDecoder(
  stored: AvroType,
  type: TypeOf<'DECIMAL'>,
  name: string,
): Decoder<DecimalBuilder> | undefined {
  if (!isBinary(stored) || stored.logical?.name === 'uuid') return undefined;
  const scale = stored.logical?.name === 'decimal' ? stored.logical.scale : type.scale;
  const quickLimit = scale === type.scale ? Number(`1e${type.precision}`) : 0;
  return (cursor, builder) => {
    const start = passBytes(cursor, stored);
    if (pushSmallDecimal(cursor, start, quickLimit, builder)) return;
    const unscaled = bigEndian(cursor, start);
    const value = rescale(unscaled, scale, type.scale);
    if (!fitsPrecision(value, type.precision) || rescale(value, type.scale, scale) !== unscaled) {
      throw badValue(name, type, formatDecimal(unscaled, scale), 'Declare it with more digits.');
    }
    builder.push(value);
  };
}

/** Adds the bytes from `start` to the cursor if they fit 64 bits and are surely under the limit. */
function pushSmallDecimal(
  { bytes, at }: Cursor,
  start: number,
  limit: number,
  builder: DecimalBuilder,
): boolean {
  let low = start < at && bytes[start] > 0x7f ? -1 : 0;
  let high = low;
  for (let index = start; index < at; index++) {
    if (high >> 23 !== high >> 31) return false;
    high = (high << 8) | (low >>> 24);
    low = (low << 8) | bytes[index];
  }
  if (Math.abs(high * 2 ** 32 + (low >>> 0)) >= limit) return false;
  builder.pushWords(low, high);
  return true;
}

function bigEndian({ bytes, at }: Cursor, start: number): bigint {
  if (at - start > MAX_DECIMAL_BYTES) throw damaged(`a decimal has ${at - start} bytes`);
  return BigInt.asIntN(8 * (at - start), BigInt(`0x0${bytes.toString('hex', start, at)}`));
}

function bytesDecoder(stored: AvroType): Decoder<BytesBuilder> {
  return (cursor, builder) => {
    const start = passBytes(cursor, stored);
    builder.push(cursor.bytes, start, cursor.at);
  };
}

function textDecoder(stored: AvroType, target: Target): Decoder<BytesBuilder> | undefined {
  const { logical } = stored;
  if (logical?.name === 'uuid') return decodeUuid;
  if (logical?.name === 'decimal') {
    return (cursor, builder) =>
      builder.pushText(formatDecimal(bigEndian(cursor, passBytes(cursor, stored)), logical.scale));
  }
  if (stored.kind === 'enum') return enumDecoder(stored, target);
  if (stored.kind === 'record') return stored.recursive ? jsonDecoder(stored) : undefined;
  if (stored.kind !== 'string' && !isBinary(stored)) return undefined;
  return (cursor, builder) => {
    const start = passBytes(cursor, stored);
    if (!pushUtf8(cursor, start, builder)) {
      const value = cursor.bytes.subarray(start, cursor.at);
      throw badValue(target.name, target.type, value, 'It is not UTF-8: declare it as BYTES.');
    }
  };
}

/** Adds the bytes from `start` to the cursor, and tells whether they are valid text. */
function pushUtf8({ bytes, view, at }: Cursor, start: number, builder: BytesBuilder): boolean {
  let isAscii = false;
  if (at - start <= SHORT) isAscii = copyShort(view, start, at, builder.data);
  else builder.data.writeBytes(bytes, start, at);
  builder.endValue();
  return isAscii || isUtf8(bytes.subarray(start, at));
}

function decodeUuid(cursor: Cursor, builder: BytesBuilder): void {
  const hex = cursor.bytes.toString('hex', cursor.advance(16), cursor.at);
  builder.pushText(hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'));
}

function enumDecoder({ symbols }: AvroOf<'enum'>, target: Target): Decoder<BytesBuilder> {
  const { name, type, expected } = target;
  const texts = symbols.map((symbol) => {
    const isKnown = expected?.kind !== 'enum' || expected.symbols.includes(symbol);
    const text = isKnown ? symbol : expected.default;
    return typeof text === 'string' ? Buffer.from(text) : undefined;
  });
  return (cursor, builder) => {
    const index = cursor.index(texts.length);
    const text = texts[index];
    if (!text) {
      throw badValue(name, type, symbols[index], "Add the symbol or a default to 'avro.schema'.");
    }
    builder.push(text);
  };
}

/** avsc trusts its input, so it sees a value only after the cursor has been through it. */
function jsonDecoder(stored: AvroType): Decoder<BytesBuilder> {
  const print = jsonPrinter(stored);
  return (cursor, builder) => {
    const start = cursor.at;
    cursor.skip(stored);
    builder.pushText(print(cursor.bytes.subarray(start, cursor.at)));
  };
}
