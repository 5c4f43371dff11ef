import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const OUTPUT = { encoding: 'utf8', maxBuffer: 2 ** 30, stdio: 'pipe' } as const;

/** Fetches the jars that a pom.xml pins and compiles the directory's .java files, once. */
export function javaClasspath(directory: string, pom = join(directory, 'pom.xml')): string {
  const sources = readdirSync(directory)
    .filter((name) => name.endsWith('.java'))
    .map((name) => join(directory, name));
  const jarsFile = join(cacheFor([pom]), 'classpath');
  if (!existsSync(jarsFile)) {
    const goal = 'org.apache.maven.plugins:maven-dependency-plugin:3.6.1:build-classpath';
    execFileSync(
      'mvn',
      ['--batch-mode', '--quiet', '--file', pom, goal, `-Dmdep.outputFile=${jarsFile}`],
      OUTPUT,
    );
  }
  const classes = cacheFor([pom, ...sources]);
  const classpath = [classes, directory, readFileSync(jarsFile, 'utf8')].join(delimiter);
  const stamp = join(classes, 'compiled');
  if (sources.length > 0 && !existsSync(stamp)) {
    execFileSync('javac', ['-proc:none', '-cp', classpath, '-d', classes, ...sources], OUTPUT);
    writeFileSync(stamp, '');
  }
  return classpath;
}

function cacheFor(files: readonly string[]): string {
  const hash = createHash('sha256');
  for (const file of files) hash.update(readFileSync(file));
  const directory = join(__dirname, '../../../.cache/java', hash.digest('hex').slice(0, 16));
  mkdirSync(directory, { recursive: true });
  return directory;
}
