// The known faults and habits of drivers. Only this table matches a driver by its name; other code asks for a quirk.
// The two that concern threads are needed before any JavaScript runs, so native/opencl/driver.cc has those.

interface Driver {
  readonly platform: string;
  /** The first number of its version. */
  readonly major: number;
  readonly isCpu: boolean;
}

const isPocl = ({ platform }: Driver): boolean => platform === 'Portable Computing Language';
const isRusticl = ({ platform }: Driver): boolean => platform === 'rusticl';
const isEarlyRusticl = (driver: Driver): boolean => isRusticl(driver) && driver.major < 23;
const isOclgrind = ({ platform }: Driver): boolean => platform === 'Oclgrind';

const affectedDrivers = {
  /** Making a binary compiles every kernel in full, where a program would compile only those that run. */
  compilesAllKernelsForBinary: isPocl,
  /** A CPU runs many small work-items as a GPU would, with no loop of its own to vectorize. */
  runsCpuAsGpu: isRusticl,
  /** Each object gets the lowest SPIR-V version that it needs, and the linker refuses unequal ones. */
  linksOnlyEqualSpirvVersions: isRusticl,
  /** The compiler crashes on some selects whose condition is an 8-bit value. */
  crashesOnInt8Selects: (driver: Driver) => isRusticl(driver) && driver.isCpu,
  /** A kernel's sub-group size is given as its largest work-group, although larger ones run. */
  understatesKernelGroupSize: isEarlyRusticl,
  /** An `int` that is compared as a `long` is widened as if it were unsigned. */
  losesSignInWidening: isEarlyRusticl,
  /** The interpreter misreads some of what the driver's own optimizer makes. */
  misreadsOptimizedCode: isOclgrind,
};

export type Quirk = keyof typeof affectedDrivers;

export const noQuirks: ReadonlySet<Quirk> = new Set();

export function quirksOf(driver: Driver): ReadonlySet<Quirk> {
  const quirks = Object.keys(affectedDrivers) as Quirk[];
  return new Set(quirks.filter((quirk) => affectedDrivers[quirk](driver)));
}

/** What makes a platform that lists no device list one, if that is known. */
export function remedyForNoDevices(platform: string): string | undefined {
  return platform === 'rusticl' ? 'set RUSTICL_ENABLE, for example to llvmpipe or radeonsi' : undefined;
}
