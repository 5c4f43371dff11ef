import { displayPath } from '../fs/path';
import { FileDiscovery } from './file-discovery';
import { absolutePath, type FileSplit, type SourceSettings } from './settings';
import type { Source } from './source';
import { readSplit } from './split-reader';

/** Reads a table's files, once or as they come. */
export function fileSource(settings: SourceSettings): Source<FileSplit> {
  return {
    schema: settings.schema,
    location: settings.path,
    bounded: settings.monitorInterval === undefined,
    replayable: true,
    changelog: settings.changelog,
    deadLetterPath: settings.deadLetterPath,
    createEnumerator: (context) => new FileDiscovery(settings, context),
    read: (split, context) => readSplit(settings, split, context),
    async findChange({ path: relative, fileSize, modified }) {
      const path = absolutePath(settings.root, relative);
      const now = await settings.fileSystem.stat(path);
      return now?.size === fileSize && now.modified === modified ? undefined : displayPath(path);
    },
  };
}
