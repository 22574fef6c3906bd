import { Device } from '../api/platform/device.js';
import type { DeviceSelector } from '../api/platform/selectors.js';

/** Of the devices that a selector likes best, the ranks of a machine take one after another. */
export function spreadingSelector(selector: DeviceSelector, localRank: number): DeviceSelector {
  let own: Device | undefined;
  const choose = (): Device => {
    const best = Device.select(selector);
    const score = selector(best);
    // Another platform may list the same hardware.
    const equals = Device.getDevices().filter(
      (device) => device.platform === best.platform && selector(device) === score,
    );
    return equals[localRank % equals.length] ?? best;
  };
  return function localDeviceSelector(device) {
    return device === (own ??= choose()) ? selector(device) : -1;
  };
}
