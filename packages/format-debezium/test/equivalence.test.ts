import fc from 'fast-check';
import { COUNTS, damaged, harness, readSizes, runs } from '../../core/test/text/harness';
import { debeziumJson } from '../src';

const { outcome } = harness(debeziumJson);
const COLUMNS = { id: 'INT', price: 'DECIMAL(9, 2)', day: 'DATE', tags: 'ARRAY<STRING>' };

const member = (key: string, ...values: string[]) =>
  fc.constantFrom(...values).map((value) => `"${key}":${value}`);
const braced = (members: string[]) => `{${members.join(',')}}`;
/** Mostly the members in their order, else some of them, perhaps twice, in any order. */
const objectOf = (...members: fc.Arbitrary<string>[]) =>
  fc
    .oneof(
      { arbitrary: fc.tuple(...members), weight: 3 },
      fc.array(fc.oneof(...members), { maxLength: 5 }),
    )
    .map(braced);

const image = objectOf(
  member('id', '1', '-2', 'null', '"3"'),
  member('price', '1.5', '"1234"', 'null', '{"scale":1,"value":"MDk="}'),
  member('day', '"2000-01-01"', '"2000-01-01"', 'null', '10957'),
  member('tags', '[]', '["a", null]'),
);
const imageAt = (key: string) => image.map((text) => `"${key}": ${text}`);
const source = member('source', '{"op":"d","after":{"id":[9]}}', 'null');
const message = fc.oneof(
  objectOf(member('before', 'null'), imageAt('after'), source, member('op', '"c"', '"r"', '"u"')),
  objectOf(imageAt('before'), imageAt('after'), source, member('op', '"u"', '"u"', '"c"', '"d"')),
  objectOf(imageAt('before'), member('after', 'null', 'null', '7'), member('op', '"d"', '"t"')),
  objectOf(member('op', '"u"', '"\\u0063"'), imageAt('after'), imageAt('bef\\u006fre')),
  objectOf(imageAt('after'), imageAt('before'), member('op', '"u"'), member('payload', 'null')),
);

test('the scanner gives what the general path gives', async () => {
  const log = fc.array(message, { maxLength: 6 }).map((messages) => messages.join('\n'));
  const options = fc.record(
    {
      'ignore-parse-errors': fc.boolean(),
      'decimal.handling.mode': fc.constant('precise'),
      'time.precision.mode': fc.constantFrom('adaptive', 'connect'),
      'max-nesting-depth': fc.constantFrom(1, 2, 3, 9, 9),
    },
    { requiredKeys: [] },
  );
  const project = fc.shuffledSubarray(Object.keys(COLUMNS));
  const setups = fc.record({
    options,
    project,
    inferred: fc.boolean(),
    metadata: fc.subarray(['row_kind']),
  });
  let rowCount = 0;
  await fc.assert(
    fc.asyncProperty(
      damaged(log, '{}",:\n'),
      setups,
      fc.option(readSizes, { nil: undefined, freq: 2 }),
      async (text, setup, reads) => {
        const general = { ...setup.options, 'decode.json-parser.enabled': false };
        const expected = await outcome(COLUMNS, text, { ...setup, options: general });
        expect(await outcome(COLUMNS, text, { ...setup, reads })).toEqual(expected);
        rowCount += expected.rows?.length ?? 0;
      },
    ),
    runs(300),
  );
  expect(rowCount).toBeGreaterThan(150);
});

test('counts of days and of fractions of seconds are scanned as they are decoded', async () => {
  const types = [
    'DATE',
    'TIME(0)',
    'TIME(6)',
    'TIMESTAMP(1)',
    'TIMESTAMP(5)',
    'TIMESTAMP(9)',
    'TIMESTAMP_LTZ(3)',
  ];
  const modes = ['adaptive', 'adaptive_time_microseconds', 'connect', 'nanoseconds'];
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...types),
      fc.constantFrom(...modes),
      fc.array(COUNTS, { minLength: 1 }),
      async (at, mode, counts) => {
        const log = counts.map((count) => `{"op":"c","after":{"at":${count}}}`).join('\n');
        const options = { 'time.precision.mode': mode };
        const general = { ...options, 'decode.json-parser.enabled': false };
        expect(await outcome({ at }, log, { options })).toEqual(
          await outcome({ at }, log, { options: general }),
        );
      },
    ),
    runs(150),
  );
});

test('a schema is parsed again when its text changes', async () => {
  const message = (unit: string) =>
    `{"schema":{"fields":[{"field":"after","fields":[{"field":"at","name":"io.debezium.time.${unit}Timestamp"}]}]},"payload":{"op":"c","after":{"at":1000000}}}`;
  const log = ['', 'Micro', '', 'Nano', 'Micro'].map(message).join('\n');
  const { rows } = await outcome({ at: 'TIMESTAMP(3)' }, log, {});
  expect(rows.map(({ at }) => at.slice(11))).toEqual([
    '00:16:40.000',
    '00:00:01.000',
    '00:16:40.000',
    '00:00:00.001',
    '00:00:01.000',
  ]);
});
