// The numbers and names that the ORC specification fixes.

export const MAGIC = 'ORC';

/** Each is stored as its index. */
export const TYPE_KINDS = [
  ...(['boolean', 'byte', 'short', 'int', 'long', 'float', 'double', 'string', 'binary'] as const),
  ...(['timestamp', 'list', 'map', 'struct', 'union', 'decimal', 'date'] as const),
  ...(['varchar', 'char', 'instant'] as const),
] as const;
export type TypeKind = (typeof TYPE_KINDS)[number];

/** Each is stored as its index. */
export const COMPRESSIONS = ['none', 'zlib', 'snappy', 'lzo', 'lz4', 'zstd', 'brotli'] as const;

export const StreamKind = {
  PRESENT: 0,
  DATA: 1,
  LENGTH: 2,
  DICTIONARY_DATA: 3,
  SECONDARY: 5,
  ROW_INDEX: 6,
} as const;

export const Encoding = { DIRECT: 0, DICTIONARY: 1, DIRECT_V2: 2, DICTIONARY_V2: 3 } as const;
export const Calendar = { JULIAN_GREGORIAN: 1, PROLEPTIC_GREGORIAN: 2 } as const;

/** The fixes that a writer has, named for the tickets of the Java library. */
export const WriterVersion = { HIVE_8732: 1, ORC_135: 6, ORC_517: 7 } as const;
export const JAVA_WRITER = 0;

export const CHUNK_HEADER_SIZE = 3;
export const LARGEST_CHUNK = 2 ** 23 - 1;

/** The kinds of run in version 2 of the integer encoding. */
export const Run = { SHORT_REPEAT: 0, DIRECT: 1, PATCHED_BASE: 2, DELTA: 3 } as const;
export const LONGEST_RUN = 512;
export const SHORTEST_REPEAT = 3;

/** A run's header holds an index into this list. */
export const BIT_WIDTHS = [
  ...Array.from({ length: 24 }, (_, index) => index + 1),
  ...[26, 28, 30, 32, 40, 48, 56, 64],
];

/** ORC puts a byte's highest bit first, and a column its lowest. */
export const REVERSED_BITS = Uint8Array.from({ length: 256 }, (_, byte) => {
  let reversed = 0;
  for (let bit = 0; bit < 8; bit++) reversed |= ((byte >>> bit) & 1) << (7 - bit);
  return reversed;
});

/** Timestamps count from the start of 2015 in the writer's time zone. */
export const EPOCH_SECONDS = 1_420_070_400;

/** The attribute in which Silt notes a SQL type that ORC's own type does not tell. */
export const TYPE_ATTRIBUTE = 'silt.type';
