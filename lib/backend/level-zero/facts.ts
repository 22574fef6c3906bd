// What native/level_zero answers about each kind of object, in the driver's own terms.
import { type Handle, callDriver } from '../native/addon.js';

export interface DriverFacts {
  /** Versions have the major number in their upper half. */
  apiVersion: number;
  driverVersion: number;
  extensions: string[];
}

export interface DeviceFacts {
  name: string;
  type: number;
  vendorId: number;
  deviceId: number;
  flags: number;
  megahertz: number;
  largestAllocation: number;
  units: number;
  simdWidth: number;
  timerPeriod: number;
  subDevices: number;
  canCompute: number;
  widestFill: number;
  groupSize: number;
  groupSizes: number[];
  localSize: number;
  subGroupSizes: number[];
  memorySize: number;
  cacheSize: number;
  hostAccess: number;
  sharedAccess: number;
  spirvVersion: number;
  moduleFlags: number;
  halfFlags: number;
  singleFlags: number;
  doubleFlags: number;
  argumentsSize: number;
  printfSize: number;
  image2dSize: number;
  image3dSize: number;
  imageBufferSize: number;
  imageArraySize: number;
  samplers: number;
  readImages: number;
  writeImages: number;
}

export interface KernelFacts {
  name: string;
  parameters: number;
  requiredGroup: number[];
  subGroupSize: number;
  subGroups: number;
  localSize: number;
  privateSize: number;
}

export interface MemoryFacts {
  size: number;
  /** Whether the address is the start of its allocation. */
  isWhole: number;
  /** The owning device's handle, in decimal; 0 for host memory. */
  device: string;
}

export const deviceFlags = { integrated: 1, subDevice: 2, errorCorrection: 4 };
export const moduleFlags = { fp16: 1, fp64: 2, atomic64: 4 };
export const accessFlags = { readWrite: 1, concurrentAtomics: 8 };

export function factsOf<T>(object: Handle, device?: Handle): T {
  return JSON.parse(String(callDriver('runtime', (native) => native.query(object, 0, device)))) as T;
}

export function versionText(version: number): string {
  return `${version >>> 16}.${version & 0xffff}`;
}

/** Intel's layout; to any other driver it is still one text for each number. */
export function driverVersionText({ driverVersion }: DriverFacts): string {
  return `${driverVersion >>> 24}.${(driverVersion >>> 16) & 0xff}.${driverVersion & 0xffff}`;
}
