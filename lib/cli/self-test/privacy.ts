// Keeps the names of a user's folders out of a report that is meant for the public.
import { homedir } from 'node:os';

import { packageFolder } from '../../backend/native/addon.js';

/** From a root or a drive to the last separator. */
const foldersOfPath = /(?<![\w…])(?:file:\/\/)?(?:[A-Za-z]:)?[\\/](?:[^\s\\/'"]*[\\/])+/g;

/** Leaves only the last name of each path. */
export function withoutFolders(text: string): string {
  // These may have spaces in them, which would otherwise seem to end a path.
  const known = [packageFolder(), process.cwd(), homedir()].filter((folder) =>
    /[\\/].+[\\/]|\s/.test(folder),
  );
  known.sort((a, b) => b.length - a.length);
  const unspaced = known.reduce((rest, folder) => rest.replaceAll(folder, '/folder/'), text);
  return unspaced.replace(foldersOfPath, '…/');
}
