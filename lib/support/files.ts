/** Node's modules are fetched on first use, since importing them would slow down importing this library. */
export const fs = (): typeof import('node:fs') => process.getBuiltinModule('node:fs');

export function isFile(path: string): boolean {
  try {
    return fs().statSync(path).isFile();
  } catch {
    return false;
  }
}

/** For file operations whose failure only means that there is nothing to do. */
export function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
