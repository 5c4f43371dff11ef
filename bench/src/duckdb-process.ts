// DuckDB as a whole process: runs the script that its argument names.
import { readFileSync } from 'node:fs';
import { duckdb } from './duckdb';

void duckdb(readFileSync(process.argv[2], 'utf8'));
