// The functions of real packages, unmodified. A call is right or refused, and never wrong.
// Builds are slow, so a driver runs every eighth call. PACKAGE_STRIDE=1 runs them all.
import test from 'ava';

import { refusalOf, wrongAmong } from '../support/compare-calls.js';
import { device, queue } from '../support/device.js';
import { packageCalls } from '../support/package-calls.js';
import { FractionArray, hasDoubles } from '../support/run-kernel.js';

const stride = Number(process.env.PACKAGE_STRIDE ?? (device.backend === 'host' ? 1 : 8));
const batchSize = 12;

/** Each of these writes to a scratch object of its module. */
const refused = {
  'gl-matrix': ['quat.rotationTo', 'quat.sqlerp', 'quat.setAxes'],
  three: ['Vector3.projectOnPlane', 'Vector3.reflect', 'Vector3.applyAxisAngle', 'Vector3.applyEuler'],
  'd3-ease': [],
  'simplex-noise': [],
};

for (const [name, calls] of Object.entries(packageCalls)) {
  test(`${name}: only the calls with shared scratch space are refused`, (t) => {
    const refusals = calls
      .map((call) => [call.name, refusalOf(queue, call, FractionArray)])
      .filter(([, message]) => message);
    t.deepEqual(
      refusals.map(([call]) => call),
      refused[name],
      refusals.join('\n\n'),
    );
    for (const [, message] of refusals) t.regex(message, /a race|all work-items share/);
  });

  test(`${name}: the others give what JavaScript gives`, async (t) => {
    const chosen = calls.filter(
      (call, k) => (calls.length < stride || k % stride === 0) && !refused[name].includes(call.name),
    );
    t.true(chosen.length > 0);
    for (let first = 0; first < chosen.length; first += batchSize)
      t.deepEqual(
        await wrongAmong(
          queue,
          chosen.slice(first, first + batchSize),
          FractionArray,
          hasDoubles ? 1e-6 : 2e-3,
        ),
        [],
      );
  });
}
