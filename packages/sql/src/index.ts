export { openBackfill } from './backfill/open';
export { blackhole, datagen, plugins, print } from './connectors/plugins';
export type { StatementResult } from './result';
export { Session, type ExecuteOptions } from './session';
export { isCompleteScript } from './syntax/tokens';
