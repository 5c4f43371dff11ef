import { nameOf, type TopicPartition } from '../split';

/** Partitions by member id. */
export type Holdings = ReadonlyMap<string, readonly TopicPartition[]>;

/**
 * Spreads the partitions evenly, moving as few as it can. One that must leave a member goes to
 * nobody for now: that member lets go of it in good order, and then asks for another round.
 */
export function assignPartitions(partitions: readonly TopicPartition[], owned: Holdings): Holdings {
  const free = new Map(partitions.map((partition) => [nameOf(partition), partition]));
  const members = [...owned]
    .map(([id, own]) => ({ id, own: own.filter((partition) => free.delete(nameOf(partition))) }))
    .sort((a, b) => b.own.length - a.own.length);
  const quota = (rank: number): number => Math.ceil((partitions.length - rank) / members.length);

  // Dealing in turn spreads each topic, of which one may be far busier than another.
  const pile = [...free.values()].reverse();
  for (let size = 0; pile.length > 0; size++) {
    for (const [rank, { own }] of members.entries()) {
      if (own.length === size && size < quota(rank)) own.push(...pile.splice(-1));
    }
  }
  return new Map(members.map(({ id, own }, rank) => [id, own.slice(0, quota(rank))]));
}
