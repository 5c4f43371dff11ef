import { COPY, Workspace, landedIds, range, silt, table } from '../../../test/support/silt';
import { createTopic, idMessages, produce, topicTable } from '../support';

test('a backfill reads a topic up to the offsets of its plan, and a run goes on from there', async () => {
  await createTopic('backfill', idMessages(30, 0, 3), 3);
  const space = new Workspace({
    'job.sql': topicTable('backfill') + table('out', 'id INT') + COPY,
  });
  space.write('plan.json', (await silt(space, 'plan', 'job.sql', '--tasks', '2')).stdout);
  await produce('backfill', idMessages(10, 30, 3));
  await Promise.all(['0', '1'].map((index) => silt(space, 'task', 'plan.json', '--index', index)));
  await silt(space, 'commit', 'plan.json');
  expect(landedIds(space)).toEqual(range(30));
  await silt(space, 'run', 'job.sql');
  expect(landedIds(space)).toEqual(range(40));
});
