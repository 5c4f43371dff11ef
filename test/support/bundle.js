// Tests reach other packages through their bundles, which must not lag behind the compiler's output.
const { execFileSync } = require('node:child_process');
const { join } = require('node:path');

module.exports = () => {
  execFileSync(process.execPath, [join(__dirname, '../../scripts/bundle.mjs')], {
    stdio: 'inherit',
  });
};
