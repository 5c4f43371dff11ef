import { execFileSync } from 'node:child_process';
import { javaClasspath } from '../bench/src/peers/java';

/** These programs run briefly on few cores, where the optimising compiler costs more than it saves. */
const JVM_FLAGS = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-Xshare:auto'];
const OUTPUT = { encoding: 'utf8', maxBuffer: 2 ** 30, stdio: 'pipe' } as const;

/**
 * Fetches the jars that a directory's pom.xml pins and compiles the .java files beside it, once.
 * Returns the arguments for `java` that come before a class name.
 */
export function javaProgram(directory: string): string[] {
  return [...JVM_FLAGS, '-cp', javaClasspath(directory)];
}

/** Runs a class of such a directory to its end, and returns what it printed. */
export function java(directory: string, mainClass: string, ...args: string[]): string {
  return execFileSync('java', [...javaProgram(directory), mainClass, ...args], OUTPUT);
}
