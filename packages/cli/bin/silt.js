#!/usr/bin/env node
require('../bundle/index.js')
  .main(process.argv.slice(2))
  .then((exitCode) => {
    process.exitCode = exitCode;
  });
