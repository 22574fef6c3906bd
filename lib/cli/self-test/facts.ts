// What a report says of the machine and of a device, as rows of a table.
import { readFileSync } from 'node:fs';
import { cpus, release } from 'node:os';
import { join } from 'node:path';

import type { Device } from '../../api/platform/device.js';
import { Queue } from '../../api/queue/queue.js';
import { packageFolder } from '../../backend/native/addon.js';
import { openContext } from '../../runtime/devices/context-state.js';
import { deviceState } from '../../runtime/devices/device-state.js';
import { messageOf } from '../../support/errors.js';

type Facts = [name: string, value: string][];

/** The value of a setting that names a file or a folder is private. */
function settings(): string[] {
  return Object.entries(process.env)
    .filter(([name, value]) => value && /^(SYCL_NODE_|ONEAPI_DEVICE_SELECTOR$)/.test(name))
    .map(([name, value = '']) => `${name}=${/^[\w:*,;!-]+$/.test(value) ? value : '…'}`)
    .sort();
}

export function machineFacts(): Facts {
  const manifest = readFileSync(join(packageFolder(), 'package.json'), 'utf8');
  return [
    ['sycl-node', (JSON.parse(manifest) as { version: string }).version],
    ['Node.js', process.versions.node],
    ['System', `${process.platform} ${release()}, ${process.arch}`],
    ['Processor', cpus()[0]?.model ?? 'unknown'],
    ['Settings', settings().join(' ') || 'none'],
  ];
}

function mechanisms(device: Device): Facts {
  try {
    return Object.entries(
      openContext(new Queue(device).context).backend.mechanisms(deviceState(device).backend),
    );
  } catch (error) {
    return [['mechanisms', `unknown: ${messageOf(error)}`]];
  }
}

export function deviceFacts(device: Device): Facts {
  const { platform } = device;
  const mebibytes = Math.round(device.getInfo('global_mem_size') / 2 ** 20);
  const aspects = (['fp16', 'fp64', 'atomic64', 'image'] as const).filter((aspect) => device.has(aspect));
  return [
    ['platform', `${platform.name}, ${platform.getInfo('version')}`],
    ['device', `${device.getInfo('vendor')}, ${device.getInfo('version')}`],
    ['driver', device.getInfo('driver_version')],
    ['compute units', `${device.getInfo('max_compute_units')}`],
    ['memory', `${mebibytes} MiB, and ${device.getInfo('local_mem_size') / 1024} KiB local`],
    ['largest work-group', `${device.getInfo('max_work_group_size')}`],
    ['sub-group sizes', device.getInfo('sub_group_sizes').join(', ') || 'not stated'],
    ['aspects', aspects.join(', ') || 'none'],
    ...mechanisms(device),
    ['known quirks', [...deviceState(device).backend.quirks].join(', ') || 'none'],
  ];
}
