// The `silt` command, but the first attempts of some tasks go wrong: `node unreliable-silt.js NOTES …`.
// Each attempt leaves a note in the directory NOTES.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const { join } = require('node:path');

const SILT = join(__dirname, '../../packages/cli/bin/silt.js');
const [notes, ...args] = process.argv.slice(2);
const task = args.find((arg) => arg.startsWith('--index='))?.split('=')[1];
const isFirst = !fs.readdirSync(notes).some((name) => name.startsWith(`${task}-`));

const dies = task === '1' && isFirst;
const answerIsLost = task === '2' && isFirst;
const preload = dies ? ['--require', join(__dirname, 'die-before-record.js')] : [];
const { status, signal, stdout } = spawnSync(process.execPath, [...preload, SILT, ...args], {
  stdio: ['inherit', 'pipe', 'inherit'],
  encoding: 'utf8',
  maxBuffer: Infinity,
});

if (task !== undefined) {
  const hidden = fs
    .readdirSync(join(notes, '../out'), { recursive: true })
    .filter((path) => path.includes('.inprogress.'));
  const record = stdout ? JSON.parse(stdout) : undefined;
  const executor = process.cwd();
  const note = { task: Number(task), isFirst, signal, record, hidden, executor, args };
  fs.writeFileSync(join(notes, `${task}-${process.pid}`), JSON.stringify(note));
}
process.exitCode = answerIsLost ? 1 : (status ?? 1);
if (!answerIsLost) process.stdout.write(stdout);
