// The files that tell the OpenCL loader on Linux which drivers are installed.
import { join } from 'node:path';
import { attempt, fs } from '../../support/files.js';
import { addon } from '../native/addon.js';

export interface DriverFile {
  readonly path: string;
  readonly library: string;
}

export function driverFiles(): DriverFile[] {
  if (process.platform !== 'linux') return [];
  const setting = process.env.OCL_ICD_VENDORS || '/etc/OpenCL/vendors';
  const paths = setting.endsWith('.icd')
    ? [setting]
    : (attempt(() => fs().readdirSync(setting)) ?? []).map((name) => join(setting, name));
  return paths
    .filter((path) => path.endsWith('.icd'))
    .flatMap((path) => attempt(() => ({ path, library: fs().readFileSync(path, 'utf8').trim() })) ?? []);
}

/** The loader passes over such drivers in silence. */
export function brokenOpenClDrivers(): string[] {
  return driverFiles().flatMap(({ path, library }) => {
    const problem = attempt(() => addon().libraryProblem(library));
    return problem ? [`the driver of ${path} does not load: ${problem}`] : [];
  });
}
