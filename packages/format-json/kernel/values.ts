// Reads values into columns. `depth` is how many levels of objects and arrays a value may open.
import { CASE_BIT, CLOSE_BRACE, CLOSE_BRACKET, Column, DECLINED, Kind } from '@silt/core/kernel';
import { LOWER_E, NULL, OPEN_BRACE, OPEN_BRACKET, POINT, QUOTE } from '@silt/core/kernel';
import { byteAt, convertValue, scanValue } from '@silt/core/kernel';
import { Member, Members, equalBytes } from './members';
import { settings } from './settings';
import { scanString } from './strings';
import { afterColon, nextItem, skipSpace, skipValue } from './syntax';

/** Each key of a map is compared with those before it, so larger maps take the general path. */
const MAX_ENTRIES: u32 = 128;

/** The targets of a row's members are its children. */
export function setMembers(row: Column, members: Members): void {
  row.own = changetype<usize>(members);
}

/** Adds an object's members to the row's children. The caller commits the row. */
export function scanObject(row: Column, from: usize, depth: u32): usize {
  if (byteAt(from) !== OPEN_BRACE) return DECLINED;
  const members = changetype<Members>(row.own);
  let previous = members.start;
  let missing = row.childCount;
  let at = skipSpace(from + 1);
  while (byteAt(at) !== CLOSE_BRACE) {
    let member: Member | null = previous.successor;
    if (member.isWrittenAt(at)) {
      at = skipSpace(at + member.writtenSize);
    } else {
      member = members.find(at);
      if (!members.keyEnd || (!member && settings.refusesNewKeys)) return DECLINED;
      if (!(at = afterColon(members.keyEnd))) return DECLINED;
      if (member) previous.successor = member;
    }
    if (member) previous = member;
    if (member && member.target) {
      const column = changetype<Column>(member.target);
      const isRepeated = column.length > row.length;
      if (isRepeated) return DECLINED;
      at = scanItem(column, at, depth);
      missing--;
    } else at = skipValue(at, depth);
    if (!at || !(at = nextItem(at, CLOSE_BRACE))) return DECLINED;
  }
  row.slot();
  return missing === 0 || (!settings.refusesGaps && row.fillGaps()) ? at + 1 : DECLINED;
}

/** Adds any value, and commits it. */
// @inline
function scanItem(column: Column, at: usize, depth: u32): usize {
  if (load<u32>(at) === NULL) {
    column.pushNull();
    return column.nullable ? at + 4 : DECLINED;
  }
  const kind = column.kind;
  let end = DECLINED;
  if (kind === Kind.Text) {
    if (byteAt(at) === QUOTE) end = scanString(column, at);
  } else if (kind === Kind.Array || kind === Kind.Map || kind === Kind.Row) {
    if (depth === 0 || !(end = scanNested(column, at, depth - 1))) return DECLINED;
  } else end = scanLiteral(column, at);
  if (!end) return convertValue(column, at, skipValue(at, depth));
  column.commit();
  return end;
}

/** Dates and times are in quotes. A number's scanner may stop short of a fraction or an exponent. */
// @inline
function scanLiteral(column: Column, at: usize): usize {
  const kind = column.kind;
  const isQuoted = byteAt(at) === QUOTE;
  const isMoment = kind === Kind.Date || kind === Kind.Time || kind === Kind.Timestamp;
  // Whoever put a number in quotes may have meant text, which a guessed type must not overrule.
  if (isQuoted ? !isMoment && !settings.takesQuotedNumbers : isMoment) return DECLINED;
  const end = scanValue(column, at + usize(isQuoted));
  if (!end) return DECLINED;
  if (isQuoted) return byteAt(end) === QUOTE ? end + 1 : DECLINED;
  return byteAt(end) === POINT || (byteAt(end) | CASE_BIT) === LOWER_E ? DECLINED : end;
}

function scanNested(column: Column, at: usize, depth: u32): usize {
  if (column.kind === Kind.Row) return scanObject(column, at, depth);
  const elements = column.child(0);
  const first = column.startOffset();
  const end =
    column.kind === Kind.Array
      ? scanElements(elements, at, depth)
      : scanEntries(elements, at, depth, first);
  column.setEndOffset(elements.length);
  return end;
}

function scanElements(elements: Column, from: usize, depth: u32): usize {
  if (byteAt(from) !== OPEN_BRACKET) return DECLINED;
  let at = skipSpace(from + 1);
  while (byteAt(at) !== CLOSE_BRACKET) {
    if (!(at = scanItem(elements, at, depth))) return DECLINED;
    if (!(at = nextItem(at, CLOSE_BRACKET))) return DECLINED;
  }
  return at + 1;
}

function scanEntries(entries: Column, from: usize, depth: u32, first: u32): usize {
  const keys = entries.child(0);
  if (byteAt(from) !== OPEN_BRACE || keys.kind !== Kind.Text) return DECLINED;
  let at = skipSpace(from + 1);
  while (byteAt(at) !== CLOSE_BRACE) {
    if (byteAt(at) !== QUOTE || keys.length - first === MAX_ENTRIES) return DECLINED;
    if (!(at = scanString(keys, at)) || isRepeatedKey(keys, first)) return DECLINED;
    keys.commit();
    if (!(at = afterColon(at))) return DECLINED;
    if (!(at = scanItem(entries.child(1), at, depth))) return DECLINED;
    if (!(at = nextItem(at, CLOSE_BRACE))) return DECLINED;
    entries.slot();
    entries.commit();
  }
  return at + 1;
}

/** Whether the key in the next slot equals one from `first` on. */
function isRepeatedKey(keys: Column, first: u32): bool {
  const last = keys.values + keys.length * 4;
  const size = load<u32>(last, 4) - load<u32>(last);
  for (let offsets = keys.values + first * 4; offsets < last; offsets += 4) {
    if (load<u32>(offsets, 4) - load<u32>(offsets) !== size) continue;
    if (equalBytes(keys.extra + load<u32>(offsets), keys.extra + load<u32>(last), size))
      return true;
  }
  return false;
}
