import type { Partition } from '../../backend/contract.js';
import type { AffinityDomain, PartitionProperty } from '../../backend/info.js';
import type { DeviceState } from '../../runtime/devices/device-state.js';
import { checkOptions, isCount } from '../../support/checks.js';
import { SyclError, describe, mismatch, quoteAll } from '../../support/errors.js';

const properties: Record<string, PartitionProperty> = {
  equally: 'partition_equally',
  counts: 'partition_by_counts',
  affinityDomain: 'partition_by_affinity_domain',
};

/** A copy of a request to split a device, which the device can meet. Some drivers abort on any other. */
export function checkPartition(how: Partition, device: DeviceState): Partition {
  const entries = Object.entries(
    checkOptions<Record<string, unknown>>(how, Object.keys(properties), 'createSubDevices'),
  );
  const [key = '', value] = entries[0] ?? [];
  const property = properties[key];
  if (!property || entries.length > 1) {
    throw new SyclError(
      'invalid',
      `createSubDevices takes exactly one of ${quoteAll(Object.keys(properties))}.`,
    );
  }
  const supported = device.info('partition_properties');
  if (!supported.includes(property)) {
    const offer = supported.length > 0 ? `It supports ${quoteAll(supported)}.` : 'It cannot be split at all.';
    throw new SyclError('feature_not_supported', `${device.name} does not support '${property}'. ${offer}`);
  }

  if (key === 'affinityDomain') {
    const domains = device.info('partition_affinity_domains');
    if (domains.includes(value as AffinityDomain)) return { affinityDomain: value as AffinityDomain };
    throw new SyclError(
      'feature_not_supported',
      `${device.name} cannot be split by ${describe(value)}. It supports ${quoteAll(domains)}.`,
    );
  }
  const units = device.info('max_compute_units');
  const counts: unknown[] =
    key === 'equally' ? [value] : Array.isArray(value) ? [...(value as unknown[])] : [];
  if (
    counts.length === 0 ||
    !counts.every(isCount) ||
    counts.includes(0) ||
    counts.reduce((a, b) => a + b) > units
  ) {
    const shape = key === 'equally' ? 'a count' : 'an array of counts';
    throw mismatch('invalid', `'${key}'`, `${shape} of compute units, from 1 to ${units} in all`, value);
  }
  return key === 'equally' ? { equally: value as number } : { counts };
}
