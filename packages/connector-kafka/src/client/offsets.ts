import { nameOf, type TopicPartition } from '../split';
import type { Broker } from './broker';
import type { Cluster } from './cluster';

/** In place of a time. */
export const LATEST = -1;
export const EARLIEST = -2;

const NONE = -1;
const GROUP_KEY = 0;

/** For each partition, the offset of its first message at or after a time, or -1 if it has none. */
export async function listOffsets(
  cluster: Cluster,
  partitions: readonly TopicPartition[],
  time: number,
): Promise<number[]> {
  const led = new Map<Broker, TopicPartition[]>();
  for (const partition of partitions) append(led, await cluster.leaderOf(partition), partition);

  const { api } = cluster.library.listOffsetsV6;
  const query = { currentLeaderEpoch: NONE, timestamp: BigInt(time) };
  const offsets = new Map<string, number>();
  for (const [broker, own] of led) {
    const topics = byTopic(own).map(({ name, partitionIndexes }) => ({
      name,
      partitions: partitionIndexes.map((partitionIndex) => ({ partitionIndex, ...query })),
    }));
    const response = await broker.link.call((connection) =>
      api.async(connection, NONE, Number(cluster.readsCommitted), topics),
    );
    for (const [name, { offset }] of checked(cluster, response.topics)) {
      offsets.set(name, Number(offset));
    }
  }
  return partitions.map((partition) => offsets.get(nameOf(partition)) ?? NONE);
}

/** For each partition, the offset that a consumer group has committed, if any. */
export async function committedOffsets(
  cluster: Cluster,
  groupId: string,
  partitions: readonly TopicPartition[],
): Promise<(number | undefined)[]> {
  const { link } = await coordinatorOf(cluster, groupId);
  const query = { groupId, memberEpoch: NONE, topics: byTopic(partitions) };
  const { groups } = await link.call((connection) =>
    cluster.library.offsetFetchV8.api.async(connection, [query], true),
  );
  cluster.check(groups[0].errorCode, `the group '${groupId}'`);
  const answers = checked(cluster, groups[0].topics);
  return partitions.map((partition) => {
    const offset = Number(answers.get(nameOf(partition))?.committedOffset ?? NONE);
    return offset < 0 ? undefined : offset;
  });
}

/** The broker that keeps a consumer group. */
export async function coordinatorOf(cluster: Cluster, groupId: string): Promise<Broker> {
  const { coordinators } = await cluster.askAny((connection) =>
    cluster.library.findCoordinatorV4.api.async(connection, GROUP_KEY, [groupId]),
  );
  cluster.check(coordinators[0].errorCode, `the group '${groupId}'`);
  return cluster.broker(coordinators[0]);
}

export function byTopic(
  partitions: readonly TopicPartition[],
): { name: string; partitionIndexes: number[] }[] {
  const topics = new Map<string, number[]>();
  for (const { topic, partition } of partitions) append(topics, topic, partition);
  return Array.from(topics, ([name, partitionIndexes]) => ({ name, partitionIndexes }));
}

/** The answers for all partitions, by their names. Throws if one is an error. */
function checked<Answer extends { partitionIndex: number; errorCode: number }>(
  cluster: Cluster,
  topics: readonly { name: string; partitions: readonly Answer[] }[],
): Map<string, Answer> {
  const answers = new Map<string, Answer>();
  for (const { name: topic, partitions } of topics) {
    for (const answer of partitions) {
      const name = nameOf({ topic, partition: answer.partitionIndex });
      cluster.check(answer.errorCode, name);
      answers.set(name, answer);
    }
  }
  return answers;
}

function append<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  const list = lists.get(key) ?? [];
  list.push(item);
  lists.set(key, list);
}
