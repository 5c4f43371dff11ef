import { createHash } from 'node:crypto';
import { SiltError } from '@silt/core';
import type { Seal } from './documents';

/** Raise it only together with a reader for the versions before. */
const FORMAT_VERSION = 1;

const CURES: Readonly<Record<string, string>> = {
  plan: 'Use the copy beside the checkpoints, or plan again.',
  'commit record': 'Run its task again.',
  choice: 'Restore it from a backup.',
};

/** Keys are sorted, since a scheduler that passes JSON on may put them in another order. */
export function digestOf(value: unknown): string {
  const text = JSON.stringify(value, (_, inner: unknown) =>
    typeof inner === 'object' && inner !== null && !Array.isArray(inner)
      ? Object.fromEntries(Object.entries(inner).sort(([a], [b]) => (a < b ? -1 : 1)))
      : inner,
  );
  return createHash('sha256').update(text).digest('hex');
}

export function seal<Document extends Seal<string>>(
  silt: Document['silt'],
  body: Omit<Document, keyof Seal<string>>,
): Document {
  const header = { silt, version: FORMAT_VERSION, sha256: digestOf(body) };
  return JSON.parse(JSON.stringify({ ...header, ...body })) as Document;
}

/** Checks a document that has come from elsewhere, as JSON text or parsed. */
export function unseal<Document extends Seal<string>>(
  kind: Document['silt'],
  given: unknown,
  place?: string,
): Document {
  const damaged = (reason: string): SiltError =>
    new SiltError('BAD_FILE', `this ${kind} is damaged: ${reason}.`, { place, cure: CURES[kind] });
  let document = given;
  try {
    if (typeof given === 'string') document = JSON.parse(given);
  } catch {
    throw damaged('it is not JSON');
  }
  const { silt, version, sha256, ...body } = (document ?? {}) as Partial<Seal<string>>;
  if (silt !== kind) throw damaged(`it does not have "silt": "${kind}"`);
  if (version !== FORMAT_VERSION) {
    throw new SiltError(
      'UNSUPPORTED',
      `this ${kind} has format version ${version}, and this Silt reads version ${FORMAT_VERSION}.`,
      { place, cure: 'Run all steps with the same release of Silt.' },
    );
  }
  if (sha256 !== digestOf(body)) throw damaged('its checksum is wrong');
  return document as Document;
}
