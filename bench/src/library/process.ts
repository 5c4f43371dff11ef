// `process.js MODULE SIDE ROWS [ARGUMENT...]` runs one side of a library case, and prints its outcome.
import type { Side } from './side';

const [moduleName, name, rows, ...args] = process.argv.slice(2);
const sides = require(`./${moduleName}`) as Record<string, Side>;
void sides[name](Number(rows), ...args).then((outcome) => console.log(JSON.stringify(outcome)));
