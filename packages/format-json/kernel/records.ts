import { CLOSE_BRACKET, COMMA, Column, DECLINED, byteAt } from '@silt/core/kernel/scan';
import { endsText, scanRecordsWith } from '@silt/core/kernel/scan';
import { settings } from './settings';
import { skipSpace } from './syntax';
import { scanObject } from './values';

/** From now on, each record is one row. */
export function readObjects(): void {
  scanRecordsWith(scanRecord);
}

function scanRecord(rows: Column, at: usize): usize {
  const end = scanObject(rows, at, settings.depth);
  rows.commit();
  return end ? afterRecord(end) : DECLINED;
}

/** In an array it looks past the comma, so that a file that is cut short after one is noticed. */
// @inline
export function afterRecord(end: usize): usize {
  const separator = skipSpace(end);
  if (!settings.inArray) return separator;
  if (byteAt(separator) === CLOSE_BRACKET) return separator + 1;
  if (byteAt(separator) !== COMMA) return DECLINED;
  const next = skipSpace(separator + 1);
  return endsText(next) ? DECLINED : next;
}
