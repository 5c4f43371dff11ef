// Kills a task once its files are written, just as it begins to save its commit record.
const fs = require('node:fs/promises');

const { open } = fs;
fs.open = (path, ...rest) => {
  if (String(path).includes('/_records/')) process.kill(process.pid, 'SIGKILL');
  return open(path, ...rest);
};
