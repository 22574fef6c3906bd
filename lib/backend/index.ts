// The backends that there are, and what they share.
import { messageOf } from '../support/errors.js';
import { lazy } from '../support/lazy.js';
import type { BackendPlatform, Discovery } from './contract.js';
import { type Handle, type NativeDiscovery, addon } from './native/addon.js';
import { brokenOpenClDrivers } from './opencl/driver-files.js';
import { OpenClPlatform } from './opencl/platform.js';
import { prepareCacheFolder } from './pocl/cache-folder.js';

export { runOnHost } from './native/host-copy.js';
export { isPlainHostMemory, pin, pinNew } from './native/memory.js';
export { scopesFromEngine } from './native/scopes.js';
export { sha256 } from './native/sha256.js';

const levelZero = lazy<typeof import('./level-zero/platform.js')>('backend/level-zero/platform');

const host = lazy<typeof import('./host/platform.js')>('backend/host/platform');

export function hostPlatform(): BackendPlatform {
  return host().hostPlatform;
}

function discover(
  backend: Discovery['backend'],
  search: () => NativeDiscovery,
  wrap: (platform: Handle) => BackendPlatform,
  brokenDrivers = (): string[] => [],
): Discovery {
  try {
    const { library, problem, platforms } = search();
    return {
      backend,
      library: library || undefined,
      problem: problem || undefined,
      platforms: platforms.map(wrap),
      brokenDrivers,
    };
  } catch (error) {
    return { backend, library: undefined, problem: messageOf(error), platforms: [], brokenDrivers };
  }
}

let discoveries: readonly Discovery[] | undefined;

export function discoverBackends(): readonly Discovery[] {
  return (discoveries ??= [
    discover(
      'opencl',
      () => {
        prepareCacheFolder();
        return addon().discoverOpenCl(process.env.SYCL_NODE_OPENCL_LIBRARY ?? '');
      },
      (handle) => new OpenClPlatform(handle),
      brokenOpenClDrivers,
    ),
    discover(
      'level_zero',
      () => addon().discoverLevelZero(process.env.SYCL_NODE_LEVEL_ZERO_LIBRARY ?? ''),
      (handle) => new (levelZero().LevelZeroPlatform)(handle),
    ),
  ]);
}
