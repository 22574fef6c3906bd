// What a translation depends on, and what it gives. The API fills in the first and acts on the second.
import type { OperatorName } from '../support/device-names.js';
import type { Scalar } from '../support/scalars.js';
import type { StructLayout } from '../support/struct-layout.js';
import type { Place } from './source.js';
import type { Step } from './surroundings.js';

/** Each kind of number includes those before it. A kernel that is compiled for one serves them too. */
export const numberWidths = { positive: 0, int32: 1, safeInteger: 2, float: 3 } as const;

/** Whether a number is whole and beyond 32 bits. A single would swallow its digits. */
export function isLargeWhole(value: number): boolean {
  return (value >= 2 ** 32 || value < -(2 ** 31)) && Number.isInteger(value);
}

/** One entry of a capture list, or a part of one. It holds no value. */
export interface CaptureType {
  readonly name: string;
  /** The index of the capture that it is part of, or is reached from; -1 for the kernel's own. */
  readonly parent: number;
  readonly kind:
    | 'number'
    | 'bigint'
    | 'boolean'
    | 'global'
    | 'local'
    | 'reduction'
    | 'function'
    | 'factory'
    | 'builtin'
    /** A struct's value, and one of its vectors. Their parts are captures too. */
    | 'struct'
    | 'vector'
    | 'image'
    | 'sampler'
    | 'object'
    /** An ordinary array, or a typed one that is part of a table. */
    | 'table'
    | 'text'
    /** `undefined`, `null`, a hole in an array, or a name that is not declared. */
    | 'absent'
    /** A getter and a setter. */
    | 'accessor'
    /** The values of a table's column differ in kind. */
    | 'mixed'
    /** The same object as an earlier capture. */
    | 'alias'
    | 'fact'
    | 'unusable';
  /** Set unless it is in a capture list, or a part of something. */
  readonly step: Step | undefined;
  /** The capture is a column of a table: one value for each of some arrays' elements. */
  readonly isColumn: boolean;
  /** An array that is neither USM nor an accessor. */
  readonly isOrdinary: boolean;
  /** An array of a fused kernel, whose elements need not reach memory. */
  readonly isTemporary: boolean;
  /**
   * By its kind: an array's class, an image's kind and number of channels, a function's text, a built-in's path, a bigint's sign, a
   * number's kind, one of `dynamicKinds`, a reduction's traits, a string, which absence, a count of variants, an alias's target, a fact as
   * JSON, or why it is unusable.
   */
  readonly detail: string;
  /** For a number, one of `numberWidths`. For an array, 1 if it does not start where its memory does. */
  readonly width: number;
  /** An array's. For a text, 1 if it stands for a symbol. */
  readonly dimensions: number;
  readonly isReadOnly: boolean;
  /** Of an array's structs. `detail` stands for it in comparisons. */
  readonly layout: StructLayout | undefined;
}

/** The details of an object that is a dynamic parameter. */
export const dynamicKinds = { boolean: 'dynamic boolean', other: 'dynamic' } as const;

/** The names of a reduction's parts, a function's identity and an image's sampler. No capture can have them. */
export const partNames = {
  target: '#target',
  operator: '#operator',
  identity: '#identity',
  sampler: '#sampler',
} as const;

/** What a kernel is built for, of a reduction. */
export interface ReductionTraits {
  readonly keepsTarget: boolean;
  /** A span has a result for each element of its target. A GPU has room for more copies of a short one. */
  readonly results: 'one' | 'span' | 'shortSpan';
  /** Undefined for a function. */
  readonly operator: OperatorName | undefined;
}

/** In elements. */
export const longestShortSpan = 1024;

export function detailOfReduction({ keepsTarget, results, operator }: ReductionTraits): string {
  return `${keepsTarget ? 'keep' : 'replace'} ${results} ${operator ?? ''}`;
}

export function traitsOfReduction({ detail }: CaptureType): ReductionTraits {
  const [start, results, operator] = detail.split(' ') as [
    string,
    ReductionTraits['results'],
    OperatorName | '',
  ];
  return { keepsTarget: start === 'keep', results, operator: operator || undefined };
}

/** The work-items that share a plain range with reductions between them. */
export const mostWorkers = 2 ** 22;

/** What a bounds error calls an array that the kernel itself has made. */
export const ownArrayName = 'an array that the kernel made';

export interface DeviceTraits {
  readonly name: string;
  readonly isHost: boolean;
  readonly hasDouble: boolean;
  readonly hasAtomic64: boolean;
  readonly hasSubGroups: boolean;
  /** The driver's function that fetches a value from any work-item of a sub-group. */
  readonly shuffle: 'sub_group_shuffle' | 'intel_sub_group_shuffle' | undefined;
  /** The driver gives a short last sub-group the size of the others. */
  readonly overstatesLastSubGroup: boolean;
  /** Division and square root of singles may be some ulps off, whatever the flags. */
  readonly dividesRoughly: boolean;
  /** The driver's compiler loses the sign of an int that is compared as a long. */
  readonly losesSignInWidening: boolean;
  /** LLVM 19, under llvmpipe, crashes on some selects whose condition is an 8-bit value. */
  readonly crashesOnInt8Selects: boolean;
  /** A work-item is a thread of a CPU, which is fast on long contiguous runs. */
  readonly prefersContiguousChunks: boolean;
  /** How many work-items vector code runs at a time, or 1 if there is to be none. */
  readonly lanes: number;
  /** Vector code is made even where scalar code would be faster. */
  readonly forcesVectors: boolean;
  /** The sizes that a kernel can ask for, and those of them that the driver provides. */
  readonly subGroupSizes: readonly number[];
  readonly driverSubGroupSizes: readonly number[];
}

export interface LaunchType {
  readonly shape: 'single' | 'plain' | 'groups';
  readonly dimensions: number;
  /** The launch has an offset, even one of zeros. Its kernel takes an `NdItem`, also where the shape is `'plain'`. */
  readonly hasOffset: boolean;
  /** The range or an array has 2^31 elements or more, or the offset takes an id that far. */
  readonly isLarge: boolean;
  /** Two of the captured arrays may be one, or overlap. */
  readonly sharesMemory: boolean;
  /** Two arrays that may overlap differ in their type. */
  readonly mixesTypes: boolean;
  readonly checksBounds: boolean;
  /** No arithmetic is done in singles. */
  readonly hasExactNumbers: boolean;
  /** 0 leaves it open. */
  readonly subGroupSize: number;
  /**
   * A work-group's rows, along its last dimension. They are `'ragged'` if a sub-group would reach from one into the
   * next, and `'single'` if each has one work-item. Only vector code cares, so elsewhere they are always `'even'`.
   */
  readonly rows: 'even' | 'ragged' | 'single';
  /** The frames of a `Schedule` do not fit in local memory. */
  readonly hasGlobalFrames: boolean;
  /** The kernel takes a capture list as its last parameter. */
  readonly hasCaptureList: boolean;
  /** Set for a kernel that is made of several: the form in which it rounds as they do. */
  readonly fusedAs: 'vector' | 'scalar' | 'either' | undefined;
}

export interface Signature extends LaunchType {
  readonly name: string;
  readonly text: string;
  /** They grow during the translation. */
  readonly captures: readonly CaptureType[];
  readonly device: DeviceTraits;
}

/** What the runtime passes for a parameter. */
export interface ParameterPlan {
  readonly name: string;
  readonly scalar: Scalar;
  readonly source:
    /** Of a capture: its number, its memory, or where its elements are. */
    | 'value'
    | 'memory'
    | 'offset'
    | 'extent'
    | 'stride'
    /** In a dimension: the size of the range and of a work-group, and the number of work-groups. */
    | 'range'
    | 'localRange'
    | 'groupRange'
    /** The first global id in a dimension. */
    | 'globalOffset'
    /** Of a `Schedule`: how many work-items or work-groups a worker takes, and the frames. */
    | 'share'
    | 'frames'
    /** A reduction's partial results, with `axis` numbers for each, and how many work-groups leave one. */
    | 'partials'
    | 'groups'
    /** Of a span's partial results: how many copies of the span they hold, and how many elements apart those are. */
    | 'copies'
    | 'pitch'
    /** How many copies a fold leaves, or 0 if it is to write the target. */
    | 'survivors'
    /** Local memory for one copy of a span. */
    | 'stage'
    /** Local memory, of `axis` elements for each work-item, or with 0 of one element. */
    | 'scratch'
    /** The memory with all tables, and the element at which a capture's column starts in it. */
    | 'tables'
    | 'column'
    /** The two words from which all random numbers of the launch follow. */
    | 'randomKey'
    /** A zero that the driver's compiler cannot foresee. */
    | 'zero'
    /** Where the first fault that `checkBounds` finds is recorded. */
    | 'boundsErrorRecord';
  readonly capture: number;
  readonly axis: number;
  readonly space: 'global' | 'local' | 'private';
  readonly isConst: boolean;
}

/** An array that every work-item indexes by its id, plus a constant. */
export interface IndexCheck {
  readonly capture: number;
  readonly axis: number;
  /** A `'global'` id counts from 0, and an `'offset'` one from the launch's offset. */
  readonly id: 'global' | 'offset' | 'local';
  readonly dimension: number;
  readonly shift: number;
}

export interface EntryPoint {
  readonly name: string;
  readonly parameters: readonly ParameterPlan[];
}

/** How a reduction over a span runs. Work-items combine into copies of the span, which `fold` fills and later combines. */
export interface SpanPlan {
  readonly capture: number;
  /**
   * `'own'`: each of the driver's work-items has a copy. `'atomic'`: work-groups share some. `'staged'`: the same, after a
   * copy in local memory.
   */
  readonly sharing: 'own' | 'atomic' | 'staged';
  readonly fold: EntryPoint;
}

/** For a kernel with the library's own loops. The driver runs workers in groups of one, each over a share. */
export interface Schedule {
  readonly lanes: number;
  /** A work-item may take long. */
  readonly hasLoops: boolean;
  /** What each vector of a work-group keeps across barriers. */
  readonly frameBytes: number;
}

/** A place where a kernel calls a group function. */
export interface GroupCall {
  readonly name: string;
  readonly scope: 'work_group' | 'sub_group';
  readonly excerpt: string;
}

/** A store to one element of an ordinary typed array by many work-items. */
export interface Race {
  readonly capture: number;
  readonly place: Place;
  readonly calls: readonly Place[];
}

/** The extent that a bounds error records where a property of `null` or `undefined` is used. */
export const absentExtent = -1;

/** How a number, bigint or boolean is held in a table. */
export function cellTypeOf(
  { kind, width, detail }: CaptureType,
  hasDouble: boolean,
): 'int' | 'long' | 'ulong' | 'float' | 'double' {
  if (kind === 'bigint') return detail === 'unsigned' ? 'ulong' : 'long';
  if (width <= numberWidths.int32) return 'int';
  return width === numberWidths.safeInteger ? 'long' : hasDouble ? 'double' : 'float';
}

/** For those who work on the compiler. */
export interface Inspection {
  /** Checks the IR after each step. */
  readonly verifies?: boolean;
  readonly dump?: ((step: string, text: string) => void) | undefined;
}

export interface Translation {
  /** OpenCL C. */
  readonly source: string;
  readonly main: EntryPoint;
  /** Run as one work-group after `main`, it combines the partial results of the reductions that are no spans. */
  readonly finish: EntryPoint | undefined;
  readonly spans: readonly SpanPlan[];
  readonly schedule: Schedule | undefined;
  /** Ends the sentence "It is scalar code, because…". Undefined for vector code. */
  readonly whyScalar: string | undefined;
  readonly indexChecks: readonly IndexCheck[];
  /** By the number that a bounds error records. */
  readonly arrayNames: readonly string[];
  readonly groupCalls: readonly GroupCall[];
  /** By a function's text, where each of its reads ends that is tested for being `undefined`. */
  readonly testedReads: ReadonlyMap<string, ReadonlySet<number>>;
  /** The same for the stores that may make an ordinary array longer. */
  readonly growingStores: ReadonlyMap<string, ReadonlySet<number>>;
  /** By a function's text, where the functions in it start that call a group function, themselves or by way of others. */
  readonly pausingFunctions: ReadonlyMap<string, ReadonlySet<number>>;
  /** The same for the calls by which esbuild keeps a function's name. */
  readonly namingCalls: ReadonlyMap<string, ReadonlySet<number>>;
  readonly writtenCaptures: ReadonlySet<number>;
  /** Numbers that are at the start of the tables, 8 bytes apart, since a kernel's arguments are few. */
  readonly spilledNumbers: readonly number[];
  /** Stores that are races, unless the launch has only one work-item. */
  readonly races: readonly Race[];
  readonly usesRandom: boolean;
  /** An array is indexed by a work-item's whole index. */
  readonly usesWholeIndex: boolean;
  /** Whether its own work-items wait for each other. */
  readonly synchronizes: boolean;
  readonly usesSubGroups: boolean;
  /** It asks its `NdItem` for more than its place in the whole range. */
  readonly seesGroups: boolean;
  /** What it uses of the versions of OpenCL C after 1.2. */
  readonly laterFeatures: { readonly subGroups: boolean; readonly scopedFences: boolean };
}
