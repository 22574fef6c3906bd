import { Device } from '../api/platform/device.js';
import { filterFor } from '../api/platform/filter-selector.js';
import { deviceState } from '../runtime/devices/device-state.js';
import { explainNoDevice, hasDriverDevice, topology } from '../runtime/devices/topology.js';
import { namesHost } from '../runtime/devices/visibility.js';

function table(rows: string[][]): string {
  const widths = rows[0]?.map((_, column) => Math.max(...rows.map((row) => row[column]?.length ?? 0))) ?? [];
  return rows
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

export function listDevices(): boolean {
  const devices = Device.getDevices();
  if (!hasDriverDevice() && !namesHost(process.env.ONEAPI_DEVICE_SELECTOR)) {
    console.error(explainNoDevice());
    return false;
  }
  const found = topology().flatMap((platform) => platform.devices);
  const preferred = Device.select();
  const rows = devices.map((device) => [
    filterFor(device),
    `${device.backend}:${found.find(({ backend }) => backend === deviceState(device).backend)?.number ?? 0}`,
    device.name + (device === preferred ? ' (default)' : ''),
    `${device.platform.name} ${device.getInfo('driver_version')}`,
  ]);
  console.log(table([['filterSelector', 'ONEAPI_DEVICE_SELECTOR', 'Device', 'Driver'], ...rows]));
  return true;
}
