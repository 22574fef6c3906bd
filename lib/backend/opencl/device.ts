import { checkChoice } from '../../support/checks.js';
import { commonAspect } from '../aspects.js';
import type { BackendDevice, Origin, Partition } from '../contract.js';
import type { Aspect, DriverDeviceInfo, PlatformInfo } from '../info.js';
import { type Handle, addon, callDriver } from '../native/addon.js';
import type { NativeDevice, Storage } from '../native/context.js';
import { type Quirk, quirksOf } from '../quirks.js';
import {
  affinityDomains,
  claimedTypes,
  deviceReaders,
  partitionCodes,
  queueProperties,
  svmCapabilities,
} from './device-info.js';
import { queryList, queryNumber, queryText } from './query.js';

const usmMechanisms = ['extension', 'svm', 'buffers'] as const;

const ilVersions = 0x105b;
/** The addon's own query. */
const callableFunctions = 0xffff0002;
const svmBits = { coarse: 1, fine: 2 };
const unifiedCapabilities = { unifiedHost: 0x4190, unifiedDevice: 0x4191, unifiedShared: 0x4192 };
const unifiedBits = { access: 1, concurrentAtomics: 8 };

export class OpenClDevice implements NativeDevice {
  readonly adviceCount = 0;
  readonly widestFill = 128;
  readonly #answers = new Map<string, unknown>();
  #callable: string[] | undefined;
  #quirks: ReadonlySet<Quirk> | undefined;

  constructor(
    readonly handle: Handle,
    private readonly platform: Pick<PlatformInfo, 'name' | 'version'>,
  ) {}

  get offsetLimit(): number {
    return 2 ** this.info('address_bits') - 1;
  }

  info<K extends keyof DriverDeviceInfo>(descriptor: K): DriverDeviceInfo[K] {
    if (!this.#answers.has(descriptor) && Object.hasOwn(deviceReaders, descriptor)) {
      this.#answers.set(descriptor, deviceReaders[descriptor](this.handle));
    }
    return this.#answers.get(descriptor) as DriverDeviceInfo[K];
  }

  has(aspect: Aspect): boolean {
    switch (aspect) {
      case 'emulated':
        return claimedTypes(this.handle).length > 1 || /emulat|simulat/i.test(this.platform.name);
      case 'usm_atomic_host_allocations':
        return this.#sharesAtomics(this.storageFor('unifiedHost'));
      case 'usm_atomic_shared_allocations':
        return this.#sharesAtomics(this.storageFor('unifiedShared'));
      default:
        return commonAspect(this, aspect);
    }
  }

  native(): bigint {
    return addon().nativeHandle(this.handle);
  }

  get origin(): Origin {
    const platform = `${this.platform.name}, ${this.platform.version}`;
    return { backend: 'opencl', platform, device: this.info('name'), driver: this.info('driver_version') };
  }

  get intermediate(): 'spirv' | 'spir' | undefined {
    const claimsIl =
      parseFloat(this.info('backend_version')) >= 2.1 || this.hasExtension('cl_khr_il_program');
    const takesIl = claimsIl && this.#canCall('il');
    if (takesIl && queryText(this.handle, ilVersions).includes('SPIR-V')) return 'spirv';
    return this.hasExtension('cl_khr_spir') ? 'spir' : undefined;
  }

  get quirks(): ReadonlySet<Quirk> {
    return (this.#quirks ??= quirksOf({
      platform: this.platform.name,
      major: parseInt(this.info('driver_version')),
      isCpu: this.has('cpu'),
    }));
  }

  hasExtension(name: string): boolean {
    return this.info('extensions').includes(name);
  }

  get runsOutOfOrder(): boolean {
    return (queueProperties(this.handle) & 1) !== 0;
  }

  /** The best kind of USM that the driver has and SYCL_NODE_USM allows. */
  storageFor(wanted: keyof typeof unifiedCapabilities): Storage {
    const highest = checkChoice(process.env.SYCL_NODE_USM || 'extension', usmMechanisms, 'SYCL_NODE_USM');
    if (highest === 'extension' && this.#unifiedBits(wanted) & unifiedBits.access) return wanted;
    const svm = highest === 'buffers' || !this.#canCall('svm') ? 0 : svmCapabilities(this.handle);
    if (wanted === 'unifiedDevice') return svm & svmBits.coarse ? 'coarseShared' : 'buffer';
    return svm & svmBits.fine ? 'fineShared' : 'buffer';
  }

  partition(how: Partition): BackendDevice[] {
    const properties =
      'equally' in how
        ? [partitionCodes.partition_equally, how.equally]
        : 'counts' in how
          ? [partitionCodes.partition_by_counts, ...how.counts, 0]
          : [partitionCodes.partition_by_affinity_domain, 1 << affinityDomains.indexOf(how.affinityDomain)];
    const handles = callDriver('invalid', (native) => native.partition(this.handle, properties));
    return handles.map((handle) => new OpenClDevice(handle, this.platform));
  }

  /** A loader can be older than its driver, and then lacks functions that the device claims. */
  #canCall(functions: 'svm' | 'usm' | 'il'): boolean {
    return (this.#callable ??= queryList(this.handle, callableFunctions)).includes(functions);
  }

  #unifiedBits(storage: keyof typeof unifiedCapabilities): number {
    const hasExtension = this.hasExtension('cl_intel_unified_shared_memory') && this.#canCall('usm');
    return hasExtension ? queryNumber(this.handle, unifiedCapabilities[storage]) : 0;
  }

  // Fine-grained SVM would need a flag at allocation, which makes it slower for everyone else.
  #sharesAtomics(storage: Storage): boolean {
    const isUnified = storage === 'unifiedHost' || storage === 'unifiedShared';
    return isUnified && (this.#unifiedBits(storage) & unifiedBits.concurrentAtomics) !== 0;
  }
}
