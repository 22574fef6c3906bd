import { checkString } from '../../support/checks.js';
import { SyclError } from '../../support/errors.js';
import { warnOfExtra } from '../../support/unused.js';
import { Device, hostDevice } from './device.js';
import { type DeviceSelector, defaultSelector } from './selectors.js';

const filterPattern =
  /^(?:(opencl|level_zero|host|\*)(?::|$))?(?:(cpu|gpu|accelerator|custom|\*)(?::|$))?(\d+)?$/;

function parseFilter(filter: string): () => Device[] {
  const match = filter === '' || filter.endsWith(':') ? null : filterPattern.exec(filter);
  if (!match) {
    throw new SyclError(
      'invalid',
      `"${filter}" is not a filter. Write backend:type:number, such as "opencl:gpu:0"; any part may be left out.`,
    );
  }
  const [, backend = '*', type = '*', index] = match;
  return () => {
    const devices = (backend === 'host' ? [hostDevice()] : Device.getDevices()).filter(
      (device) =>
        ['*', device.backend].includes(backend) && ['*', device.getInfo('device_type')].includes(type),
    );
    return index === undefined ? devices : devices.slice(Number(index), Number(index) + 1);
  };
}

/**
 * Picks the best device that matches any of some filters, with commas between them. A filter is
 * `backend:type:number`, where any part may be left out and the number counts the devices that match the rest.
 */
export function filterSelector(filters: string): DeviceSelector {
  warnOfExtra('filterSelector', arguments.length, 1);
  const matchers = checkString(filters, 'The filter')
    .split(',')
    .map((filter) => parseFilter(filter.trim().toLowerCase()));
  const selector: DeviceSelector = (device) =>
    matchers.some((matching) => matching().includes(device)) ? defaultSelector(device) : -1;
  return Object.defineProperty(selector, 'name', { value: `the filter "${filters}"` });
}

/** The filter that picks exactly this device. */
export function filterFor(device: Device): string {
  const kind = `${device.backend}:${device.getInfo('device_type')}`;
  return `${kind}:${parseFilter(kind)().indexOf(device)}`;
}
