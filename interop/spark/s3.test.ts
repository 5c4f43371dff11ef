import {
  SiltProcess,
  Workspace,
  jsonLines,
  parseLines,
  range,
  table,
} from '../../test/support/silt';
import { CREDENTIALS, s3Settings, startMoto, type Moto } from '../s3/server';

const COLUMNS = 'id INT, text STRING, part INT';
const ROWS = 4000;

let moto: Moto;
beforeAll(async () => void (moto = await startMoto()));
afterAll(() => moto.stop());

/** The first task's rows of partition 0 make more than one part, and so a multipart upload. */
const rowOf = (id: number) => ({ id, text: 'x'.repeat(3500), part: Number(id % 8 === 0) });

test('an overwrite from S3 to S3 hides its attempts, publishes one of each, and aborts the uploads of the rest', async () => {
  const put = (Key: string, Body: string) => moto.s3.putObject({ Bucket: 'lake', Key, Body });
  for (const file of range(2))
    await put(`in/${file}.json`, jsonLines(range(ROWS / 2, (file * ROWS) / 2).map(rowOf)));
  await put('out/part=0/old.json', '{"id":-1}\n');
  const sink = { path: 's3://lake/out', 'sink.partition-commit.policy.kind': 'success-file' };
  const space = new Workspace({
    'job.sql':
      table('in', COLUMNS, { path: 's3://lake/in' }) +
      table('out', COLUMNS, sink, 'part') +
      'INSERT OVERWRITE `out` SELECT * FROM `in`',
  });
  const env = { SILT_SECRETS: JSON.stringify(s3Settings(moto.url)) };
  async function silt(...args: string[]) {
    const { code, stdout, stderr } = await new SiltProcess(space, args, { env }).ended;
    if (code !== 0) throw new Error(stderr);
    return stdout;
  }
  const tableKeys = async () => (await moto.keys('out/')).filter((key) => !key.includes('/_silt/'));
  const visible = async () => (await tableKeys()).filter((key) => !/\/[._]/.test(key));

  const plan = await silt('plan', 'job.sql', '--tasks', '2');
  expect(plan).not.toMatch(new RegExp(Object.values(CREDENTIALS).join('|')));
  const { location } = JSON.parse(plan);
  await Promise.all(['0', '0', '1'].map((index) => silt('task', location, '--index', index)));
  expect(await visible()).toEqual(['out/part=0/old.json']);
  expect(await moto.uploads('out/')).toHaveLength(3);

  await silt('commit', location);
  const files = await visible();
  const rows = await Promise.all(files.map(async (key) => parseLines(`${await moto.read(key)}`)));
  expect(
    rows
      .flat()
      .map(({ id }) => id)
      .sort((a, b) => a - b),
  ).toEqual(range(ROWS));
  const markers = ['out/part=0/_SUCCESS', 'out/part=1/_SUCCESS'];
  expect(await tableKeys()).toEqual([...files, ...markers].sort());
  expect(await moto.uploads('out/')).toEqual([]);
});
