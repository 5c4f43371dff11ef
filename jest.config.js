// Tests import their own package from `src`, and other packages from their builds.
module.exports = {
  testMatch: ['<rootDir>/packages/*/test/**/*.test.ts', '<rootDir>/test/**/*.test.ts'],
  transform: {
    '\\.ts$': [
      'ts-jest',
      {
        tsconfig: {
          target: 'es2022',
          module: 'commonjs',
          isolatedModules: true,
          esModuleInterop: true,
          experimentalDecorators: true,
        },
      },
    ],
  },
  globalSetup: '<rootDir>/test/support/bundle.js',
  testTimeout: 120_000,
  maxWorkers: '100%',
};
