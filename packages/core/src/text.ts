// What formats that read and write text have in common.

// Ready-made formats, and bytes as streams.
export { chunksOf, streamInput } from './format/stream-adapter';
export { simpleStreamFormat, type RowReader } from './format/text/simple-stream-format';
export {
  afterLineBreak,
  lineEnd,
  textLineFormat,
  type TextLineOptions,
} from './format/text/text-line-format';

// Cutting a file into records.
export { ASCII } from './format/text/ascii';
export { recordDecoder, type MessageFormat } from './format/text/decode-records';
export { readRecords, type RecordFormat } from './format/text/read-records';
export {
  DECLINED,
  wrongCharset,
  type Cutter,
  type Piece,
  type RecordParser,
  type Scanner,
} from './format/text/record-parser';
export { boundaryAfter, probeText, splitText, type BoundaryFinder } from './format/text/split-text';
export {
  textOptions,
  textSettings,
  type Spelling,
  type TextSettings,
} from './format/text/text-options';
export { TextWindow } from './format/text/text-window';

// Values from text: the general path, the fast path, and inference.
export {
  createConverter,
  inferenceCure,
  isNested,
  isText,
  unfitValue,
  type Converter,
} from './format/text/converters';
export type { SpanConverter } from './format/text/kernel-column';
export { ScanKernel, type DeclaredColumn, type ScanPlan } from './format/text/scan-kernel';
export { sampleRecords } from './format/text/sample-records';
export { STRING, TypeGuess } from './format/text/type-guess';

// Values to text.
export {
  constantPrinter,
  orNullPrinter,
  formatStripped,
  requireUtf8,
  valuePrinter,
  type PrintStyle,
  type Printer,
} from './format/text/printers';
