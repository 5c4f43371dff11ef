import { parseLines } from '../../test/support/silt';
import {
  createTopic,
  idMessages,
  idsOfEach,
  kafka,
  stop,
  topicTable,
  useBroker,
  whileRunning,
} from '../kafka/support';
import { startMoto, type Moto } from '../s3/server';
import { GroupJob } from './job';

const LANE_CHECKPOINT = /^PUT \S*\/_lane-\w+\/_checkpoint-/;
const PUBLICATION = /^PUT \S*\/part-[^/]*$/;
const ALONE = { 'scan.consumer-group.enabled': undefined };

let moto: Moto;
let job: GroupJob;

useBroker();
beforeAll(async () => void (moto = await startMoto()));
afterEach(() => job?.close());
afterAll(() => moto?.stop());

test('a million rows land once, with no early marker, while members join, are killed and are paused', async () => {
  job = await new GroupJob(moto, 'million', 'parquet', 6, 50_000).open();
  await job.produceHour();
  job.start('first');
  await job.shares(6);
  const second = job.start('second');
  await job.produceHour();
  await job.shares(3, 3);
  const third = job.start('third');
  await job.produceHour();
  await job.shares(2, 2, 2);

  // The leader dies with a checkpoint saved and its files half published.
  (await job.signalAt('first', PUBLICATION, 'SIGKILL'))();
  await job.shares(3, 3);
  const fourth = job.start('fourth');
  await job.produceHour();
  await job.shares(2, 2, 2);

  // Its request reaches the store only when the others have taken its lanes and gone on.
  for (const [name, pattern] of [
    ['second', LANE_CHECKPOINT],
    ['third', PUBLICATION],
  ] as const) {
    const member = job.processes.get(name)!;
    const release = await job.signalAt(name, pattern, 'SIGSTOP');
    await job.shares(3, 3);
    await job.produceHour();
    await job.caughtUp();
    release();
    member.child.kill('SIGCONT');
    await whileRunning(member, () => member.stderr.includes('lost its place in the group'));
    await job.produceHour();
    await job.shares(2, 2, 2);
  }

  await stop(second);
  await job.shares(3, 3);
  while (job.hours < 20) await job.produceHour();
  await job.caughtUp();
  await job.marked('third');
  await Promise.all([stop(third), stop(fourth)]);
  await job.shares();
  await job.verify();
  const warnings = [...job.processes.values()].map(({ stderr }) => stderr);
  expect(warnings.join()).toMatch(/Another process has taken million-\d over/);
});

test('a job that ran alone becomes a group, takes in a new partition, and cannot go back', async () => {
  job = await new GroupJob(moto, 'converted', 'json', 3, 3000).open();
  await job.produceHour();
  await job.produceHour();
  const alone = job.start('alone', ALONE);
  await job.marked('alone');
  const status = async () =>
    parseLines((await job.silt(['status', 's3://lake/converted']).ended).stdout)[0];
  expect((await status()).files.inProgress).toBeGreaterThan(0);

  const members = [job.start('first'), job.start('second')];
  await job.shares(1, 2);
  await job.produceHour();
  expect(await alone.ended).toMatchObject({ code: 1, stderr: expect.stringMatching(/taken over/) });

  await kafka.order('growTopic', { topic: job.name, partitions: job.offsets.push(0) });
  await job.shares(2, 2);
  await job.produceHour();
  await job.caughtUp();
  await job.marked('first');

  const { lanes } = await status();
  const [again, stranger] = await Promise.all([
    job.start('again', ALONE).ended,
    job.start('stranger', {}, { 'pipeline.name': 'another job' }).ended,
  ]);
  expect(again).toMatchObject({ code: 2, stderr: expect.stringMatching(/cannot run alone again/) });
  expect(stranger).toMatchObject({ code: 2, stderr: expect.stringMatching(/not of this job/) });
  expect(lanes.map(({ title }) => title)).toEqual([0, 1, 2, 3].map((n) => `converted-${n}`));

  await Promise.all(members.map(stop));
  await job.verify();
  expect((await moto.keys('converted/')).filter((key) => key.includes('/.'))).toEqual([]);
});

test('a member that is cut off from Kafka joins again, and can be stopped while cut off', async () => {
  job = await new GroupJob(moto, 'cut', 'json', 2, 100).open();
  const member = job.start('only', { 'properties.bootstrap.servers': kafka.address('relayed') });
  await job.produceHour();
  await job.caughtUp();
  kafka.setReachable(false);
  await whileRunning(member, () => member.stderr.includes('lost its place in the group'));
  await job.produceHour();
  kafka.setReachable(true);
  await job.caughtUp();
  await job.marked('only');
  kafka.setReachable(false);
  await stop(member);
  await job.verify();
});

test('a SELECT reads all partitions, whatever the option says', async () => {
  await createTopic('selected', idMessages(4, 0, 2), 2);
  const group = { 'scan.consumer-group.enabled': 'true', 'properties.group.id': 'selected' };
  expect(await idsOfEach([topicTable('selected', group)])).toEqual([[0, 1, 2, 3]]);
});
