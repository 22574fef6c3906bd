// The known faults and habits of drivers. Only this table matches a driver by its name; other code asks for a quirk.
// Those that concern threads are handled in the addon, so native/opencl/driver.cc has those.
import { cacheFolderNote } from './pocl/cache-folder.js';

interface Driver {
  readonly platform: string;
  /** The first number of its version. */
  readonly major: number;
  readonly isCpu: boolean;
}

export const intelVendorId = 0x8086;

const poclName = 'Portable Computing Language';

/** Whether a driver gives a kernel that is named like a built-in function another name. It takes `Origin.platform`. */
export const renamesBuiltIns = (platform: string): boolean => platform.startsWith(poclName);

const isPocl = ({ platform }: Driver): boolean => platform === poclName;
const isRusticl = ({ platform }: Driver): boolean => platform === 'rusticl';
const isEarlyRusticl = (driver: Driver): boolean => isRusticl(driver) && driver.major < 23;
const isOclgrind = ({ platform }: Driver): boolean => platform === 'Oclgrind';

const affectedDrivers = {
  /** Making a binary compiles every kernel in full, where a program would compile only those that run. */
  compilesAllKernelsForBinary: isPocl,
  /** Most of a large program's build is optimization, and the rest is no slower without it. */
  buildsFasterUnoptimized: isPocl,
  /** A kernel is compiled, linked and loaded from a cache folder at its first launch, and any failure aborts. */
  linksAtFirstLaunch: (driver: Driver) => isPocl(driver) && driver.isCpu,
  /** A kernel's name becomes that of a file, however long it is. */
  namesFilesAfterKernels: (driver: Driver) => isPocl(driver) && driver.major < 4,
  /** Launches of one kernel take turns, and the addon knows a kernel by its name. */
  ordersLaunchesByName: (driver: Driver) => isPocl(driver) && driver.major < 6,
  /** The private memory of all work-items of a group is on one thread's stack. */
  stacksPrivateMemory: (driver: Driver) => isPocl(driver) && driver.isCpu,
  /** Images of one half-precision channel are listed, but kernels can neither read nor write them. */
  listsOneHalfChannelInVain: (driver: Driver) => isPocl(driver) && driver.isCpu,
  /** Generic pointers work even in SPIR 1.2, which has none. */
  hasOneAddressSpace: (driver: Driver) => isPocl(driver) && driver.isCpu,
  /** A work-item's loops end after 65,535 rounds, with no error. */
  cutsLongLoopsShort: (driver: Driver) => isEarlyRusticl(driver) && driver.isCpu,
  /** A CPU runs many small work-items as a GPU would, with no loop of its own to vectorize. */
  runsCpuAsGpu: isRusticl,
  /** Each object gets the lowest SPIR-V version that it needs, and the linker refuses unequal ones. */
  linksOnlyEqualSpirvVersions: isRusticl,
  /** It fails on some of the hints that Intel's compilers put into SPIR-V. */
  takesOnlyPlainSpirv: (driver: Driver) => isRusticl(driver) || isPocl(driver),
  /** It runs the validator itself, so a module must declare all that it uses. */
  validatesSpirv: isRusticl,
  /** A valid module that its compiler cannot read aborts the process. */
  abortsOnUnreadableSpirv: isRusticl,
  /** The compiler crashes on some selects whose condition is an 8-bit value. */
  crashesOnInt8Selects: (driver: Driver) => isRusticl(driver) && driver.isCpu,
  /** A kernel's sub-group size is given as its largest work-group, although larger ones run. */
  understatesKernelGroupSize: isEarlyRusticl,
  /** A short last sub-group is said to be as large as the others. */
  overstatesLastSubGroup: isRusticl,
  /** An `int` that is compared as a `long` is widened as if it were unsigned. */
  losesSignInWidening: isEarlyRusticl,
  /** In a context of several devices, even coarse-grained SVM lies in the host's memory. */
  keepsSvmOnHostForSeveralDevices: ({ platform, isCpu }: Driver) =>
    platform === 'AMD Accelerated Parallel Processing' && !isCpu,
  /** The interpreter misreads some of what the driver's own optimizer makes. */
  misreadsOptimizedCode: isOclgrind,
};

export type Quirk = keyof typeof affectedDrivers;

export const noQuirks: ReadonlySet<Quirk> = new Set();

export function quirksOf(driver: Driver): ReadonlySet<Quirk> {
  const quirks = Object.keys(affectedDrivers) as Quirk[];
  return new Set(quirks.filter((quirk) => affectedDrivers[quirk](driver)));
}

/** What a user should know of a platform: why it may list no device, or what was done to get it started. */
export function noteOnPlatform(platform: string, hasDevices: boolean): string | undefined {
  if (platform === poclName) return cacheFolderNote();
  return platform === 'rusticl' && !hasDevices
    ? 'set RUSTICL_ENABLE, for example to llvmpipe or radeonsi'
    : undefined;
}
