// From Avro types to the SQL types that hold all their values.
import { parseType, type DataType, type Schema } from '@silt/core';
import { MILLIS_PER_DAY } from '@silt/core/columnar';
import {
  asRows,
  memberName,
  rowRecord,
  withoutNull,
  type AvroOf,
  type AvroType,
  type Logical,
} from './avro-type';
import { parseAvroSchema } from './parse';

const MAX_PRECISION = 38;
const PLAIN_TYPES = {
  null: 'STRING',
  boolean: 'BOOLEAN',
  int: 'INT',
  long: 'BIGINT',
  float: 'FLOAT',
  double: 'DOUBLE',
  bytes: 'BYTES',
  fixed: 'BYTES',
  string: 'STRING',
  enum: 'STRING',
};

/** The columns of a table for an Avro schema, which is given as JSON text or as parsed JSON. */
export function avroColumns(schema: string | object): Schema {
  return columnsOf(parseAvroSchema(typeof schema === 'string' ? schema : JSON.stringify(schema)));
}

export function columnsOf(top: AvroType): Schema {
  return fieldsOf(rowRecord(asRows(top))!);
}

function fieldsOf(record: AvroOf<'record'>): Schema {
  return record.fields.map(({ name, type }) => ({ name, type: naturalType(type) }));
}

function naturalType(type: AvroType): DataType {
  if (type.logical) return parseType(`${logicalName(type.logical)} NOT NULL`);
  switch (type.kind) {
    case 'array':
      return { kind: 'ARRAY', nullable: false, element: naturalType(type.items) };
    case 'map': {
      const key = naturalType({ kind: 'string' });
      return { kind: 'MAP', nullable: false, key, value: naturalType(type.items) };
    }
    case 'record':
      if (type.recursive) return naturalType({ kind: 'string' });
      return { kind: 'ROW', nullable: false, fields: fieldsOf(type) };
    case 'union':
      return unionType(type);
    default:
      return { ...parseType(PLAIN_TYPES[type.kind]), nullable: type.kind === 'null' };
  }
}

function unionType(union: AvroOf<'union'>): DataType {
  const members = withoutNull(union).map(naturalType);
  const nullable = members.length < union.branches.length;
  if (members.length === 0) return naturalType({ kind: 'null' });
  if (members.length === 1) return { ...members[0], nullable };
  const fields = members.map((member, index) => ({
    name: memberName(index),
    type: { ...member, nullable: true },
  }));
  return { kind: 'ROW', nullable, fields };
}

function logicalName(logical: Logical): string {
  switch (logical.name) {
    case 'date':
      return 'DATE';
    case 'uuid':
      return 'STRING';
    case 'decimal':
      if (logical.precision > MAX_PRECISION) return 'STRING';
      return `DECIMAL(${logical.precision}, ${logical.scale})`;
    case 'time':
      return `TIME(${logical.digits})`;
    case 'timestamp':
      return `TIMESTAMP_LTZ(${logical.digits})`;
    case 'local-timestamp':
      return `TIMESTAMP(${logical.digits})`;
  }
}

/** Whether a column stands for a union as a ROW with a field for each branch. */
export function holdsMembers(type: DataType, union: AvroOf<'union'>): boolean {
  const names = withoutNull(union).map((_, index) => memberName(index));
  return (
    names.length > 1 && type.kind === 'ROW' && type.fields.some(({ name }) => names.includes(name))
  );
}

/**
 * The digits after the second in which a type counts for a time or timestamp column, if it can.
 * Like Flink, it takes a plain number as milliseconds.
 */
export function timeDigits({ kind, logical }: AvroType, column: DataType): number | undefined {
  const isTime = column.kind === 'TIME';
  if (!logical) return kind === (isTime ? 'int' : 'long') ? 3 : undefined;
  return 'digits' in logical && isTime === (logical.name === 'time') ? logical.digits : undefined;
}

/** The range of a JavaScript `Date`, in which a double counts milliseconds exactly. */
const MAX_MILLIS = 8.64e15;

export function millisRange({ kind }: DataType): [min: number, max: number] {
  return kind === 'TIME' ? [0, MILLIS_PER_DAY - 1] : [-MAX_MILLIS, MAX_MILLIS];
}
