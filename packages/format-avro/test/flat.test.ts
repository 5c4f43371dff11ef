// Flat records go through the kernel, which these tests hold equal to the general codec.
import { parseSchema, type BadRecord } from '@silt/core';
import fc from 'fast-check';
import { mutations, range, seeded } from '../../../test/support/format-harness';
import { avroColumns } from '../src';
import { FEWEST_RECORDS, flatFields } from '../src/flat/fields';
import { parseUserSchema } from '../src/schema/general-codec';
import { avscFile, blockOf, container, encodeAll, harness, record } from './support';

const COUNT = FEWEST_RECORDS + 8;
const longs = (bits: number) =>
  fc
    .tuple(fc.bigInt(-(2n ** BigInt(bits)), 2n ** BigInt(bits) - 1n), fc.nat(bits))
    .map(([long, shift]) => long >> BigInt(shift));

const LEAVES: [schema: unknown, branch: string, fc.Arbitrary<unknown>][] = [
  ['boolean', 'boolean', fc.boolean()],
  ['int', 'int', fc.integer()],
  ['long', 'long', longs(63)],
  ['float', 'float', fc.float({ noNaN: true })],
  ['double', 'double', fc.double({ noNaN: true })],
  ['string', 'string', fc.string({ unit: 'binary', maxLength: 20, size: 'max' })],
  ['bytes', 'bytes', fc.uint8Array().map((bytes) => Buffer.from(bytes))],
  [{ type: 'int', logicalType: 'time-millis' }, 'int', fc.nat(86_399_999)],
  [{ type: 'long', logicalType: 'timestamp-millis' }, 'long', longs(45)],
  [{ type: 'long', logicalType: 'timestamp-micros' }, 'long', longs(55)],
];

const fields = fc
  .tuple(fc.constantFrom(...LEAVES), fc.constantFrom('never', 'first', 'last'))
  .map(([[type, branch, value], nulls]): [unknown, fc.Arbitrary<unknown>] => {
    if (nulls === 'never') return [type, value];
    const optional = fc.option(value.map((present) => ({ [branch]: present })));
    return [nulls === 'first' ? ['null', type] : [type, 'null'], optional];
  });

const tables = fc.array(fields, { minLength: 1, maxLength: 5 }).chain((list) => {
  const named = (part: 0 | 1) => Object.fromEntries(list.map((field, i) => [`f${i}`, field[part]]));
  const value = fc.record(named(1) as Record<string, fc.Arbitrary<unknown>>);
  const values = fc.array(value, { minLength: COUNT, maxLength: COUNT });
  return fc.record({ schema: fc.constant(record(named(0))), values });
});

/** The same bytes under a schema that is not flat: a record with no fields takes none. */
const nested = (schema: ReturnType<typeof record>) => ({
  ...schema,
  fields: [...schema.fields, { name: 'nothing', type: record({}, 'empty') }],
});

async function outcome(schema: object, block: Buffer, columns: ReturnType<typeof avroColumns>) {
  const rejected: string[] = [];
  const request = { reject: ({ error }: BadRecord) => void rejected.push(error.problem) };
  const rows = await harness
    .read(container(schema, COUNT, block), { columns, request })
    .catch((error) => (error.problem as string).replace(/byte \d+/, 'byte'));
  return { rows, rejected };
}

test('the kernel reads what the general decoder does, and writes what avsc does', () =>
  fc.assert(
    fc.asyncProperty(tables, async ({ schema, values }) => {
      const [columns, block] = [avroColumns(schema), encodeAll(schema, values)];
      const isFlat = (top: object) => !!flatFields(parseUserSchema(JSON.stringify(top)), columns);
      expect([isFlat(schema), isFlat(nested(schema))]).toEqual([true, false]);
      for (const wanted of [columns, columns.slice(-1)]) {
        const general = await outcome(nested(schema), block, wanted);
        expect(general.rows).toHaveLength(COUNT);
        expect(await outcome(schema, block, wanted)).toEqual(general);
      }
      const rows = await harness.read(avscFile(schema, values));
      const file = harness.write(columns, rows, { codec: 'null', schema: JSON.stringify(schema) });
      expect(blockOf(file).toString('hex')).toBe(block.toString('hex'));
    }),
    seeded(40),
  ));

test('damage to flat records is met as the general decoder meets it', () => {
  const damaged = tables.chain(({ schema, values }) =>
    fc.tuple(fc.constant(schema), mutations(encodeAll(schema, values))),
  );
  return fc.assert(
    fc.asyncProperty(damaged, async ([schema, block]) => {
      const columns = avroColumns(schema);
      const general = await outcome(nested(schema), block, columns);
      expect(await outcome(schema, block, columns)).toEqual(general);
    }),
    seeded(120),
  );
});

test('two texts that are UTF-8 only together are both refused', async () => {
  const halves = range(COUNT, (i) => ({ v: Buffer.from([[0xc3], [0xa9]][i] ?? 'ok') }));
  const block = encodeAll(record({ v: 'bytes' }), halves);
  const found = await outcome(record({ v: 'string' }), block, parseSchema({ v: 'STRING' }));
  expect([found.rows.length, found.rejected.length]).toEqual([COUNT - 2, 2]);
});

test('a null among many flat records is refused where none may be', async () => {
  const schema = record({ v: ['null', 'int'] });
  const values = range(COUNT, (i) => ({ v: i === 35 ? null : { int: i } }));
  const columns = { v: 'INT NOT NULL' };
  await expect(harness.read(avscFile(schema, values), { columns })).rejects.toThrow('record 36');
  const inUnion = range(COUNT, (i) => (i === 35 ? null : { r: { v: { int: i } } }));
  await expect(harness.read(avscFile(['null', schema], inUnion))).rejects.toThrow('record 36');
  const rows = values.map(({ v }) => ({ v: v?.int }));
  const options = { schema: JSON.stringify(record({ v: 'int' })) };
  expect(() => harness.write({ v: 'INT' }, rows, options)).toThrow('cannot hold');
});

test('a block of flat records ends with the one that fills it', async () => {
  const rows = range(5000, (i) => ({ v: String(i).padStart(9) }));
  const file = harness.write({ v: 'STRING NOT NULL' }, rows, { codec: 'null', 'block-size': 995 });
  const blocks = file.toString('latin1').split(file.toString('latin1', file.length - 16));
  // A hundred records of ten bytes, after two bytes each of count and size.
  expect(blocks.slice(1, -1).map((block) => block.length)).toEqual(range(50, () => 1004));
  expect(await harness.read(file)).toEqual(rows);
});
