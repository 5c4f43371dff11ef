import { pathToFileURL } from 'node:url';

/** The build keeps this file out of the bundle, since code from V8's cache cannot call `import`. */
export function importModule(path: string): Promise<Record<string, unknown>> {
  return import(pathToFileURL(path).href) as Promise<Record<string, unknown>>;
}
