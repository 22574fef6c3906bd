import type { groupFunctionNames } from '../../support/device-names.js';
import { SyclError } from '../../support/errors.js';
import type { Group } from '../../support/work-items.js';

/** What a group function returns on the host device. It pauses the work-item until its whole group has made the call. */
export class GroupRequest {
  constructor(
    readonly name: (typeof groupFunctionNames)[number],
    readonly group: Group,
    readonly args: readonly unknown[],
  ) {
    if (typeof (group as Partial<Group> | undefined)?.leader !== 'function') {
      throw new SyclError(
        'invalid',
        `${name} works only in an ND-range kernel, on item.group or item.subGroup.`,
      );
    }
  }
}
