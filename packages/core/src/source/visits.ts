import type { FileSystem } from '../fs/file-system';
import { relativePath } from '../fs/path';
import { splitSegment } from '../partition/escaping';

/** Keeps a depth-first walk from following symbolic links to rows that it has seen. */
export class Visits {
  readonly #fileSystem: FileSystem;
  readonly #seen = new Set<string>();
  /** The directories from the root down to the last one that was entered. */
  #trail: { readonly path: string; readonly real: string }[] = [];

  constructor(fileSystem: FileSystem) {
    this.#fileSystem = fileSystem;
  }

  /** False for a directory that leads back up the walk, or that has been entered by another name. */
  async enter(path: string): Promise<boolean> {
    if (!this.#fileSystem.realPath) return true;
    const real = await this.#fileSystem.realPath(path);
    this.#trail = this.#trail.filter((above) => holds(above.path, path));
    // Under another partition's name, the same files give other rows.
    const visit = JSON.stringify([real, path.split('/').filter((name) => splitSegment(name))]);
    if (this.#seen.has(visit) || this.#trail.some((above) => holds(real, above.real))) return false;
    this.#seen.add(visit);
    this.#trail.push({ path, real });
    return true;
  }
}

function holds(directory: string, path: string): boolean {
  return path === directory || relativePath(directory, path) !== path;
}
