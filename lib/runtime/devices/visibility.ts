// ONEAPI_DEVICE_SELECTOR: terms such as "opencl:gpu,0" or "!*:cpu", with ";" between them.
import type { BackendName, DeviceType } from '../../backend/info.js';
import { SyclError } from '../../support/errors.js';

/** `number` counts the devices of one backend, hidden ones too. */
export type Visibility = (backend: BackendName, type: DeviceType, number: number) => boolean;

// The variable is shared with other SYCL programs, so backends that only they have are no mistake.
const backends = ['*', 'opencl', 'level_zero', 'host', 'cuda', 'hip', 'native_cpu', 'offload'];
const types = new Map<string, DeviceType>([
  ['cpu', 'cpu'],
  ['gpu', 'gpu'],
  ['fpga', 'accelerator'],
  ['acc', 'accelerator'],
  ['accelerator', 'accelerator'],
]);

function parseTerm(term: string): Visibility {
  const refuse = (problem: string): SyclError =>
    new SyclError(
      'invalid',
      `ONEAPI_DEVICE_SELECTOR has the term "${term}", ${problem}. Write terms such as "opencl:gpu", "*:0" or "!*:cpu".`,
    );
  const [backend = '', list, ...rest] = term
    .replace(/^!/, '')
    .split(':')
    .map((part) => part.trim());
  if (list === undefined || rest.length > 0) throw refuse('which is not of the form backend:devices');
  if (!backends.includes(backend)) throw refuse(`whose backend is not one of ${backends.join(', ')}`);
  const items = list.split(',').map((item) => item.trim());
  for (const item of items) {
    if (item.includes('.')) throw refuse('but sub-devices are made with device.createSubDevices()');
    if (item !== '*' && !types.has(item) && !/^\d+$/.test(item)) {
      throw refuse('whose devices are not *, cpu, gpu, fpga or a number');
    }
  }
  return (name, type, number) =>
    (backend === '*' || backend === name) &&
    items.some((item) => item === '*' || types.get(item) === type || Number(item) === number);
}

/** Whether a term asks for the host device by name. */
export function namesHost(setting = ''): boolean {
  return /(^|;)\s*host\s*:/i.test(setting);
}

export function parseVisibility(setting: string | undefined): Visibility {
  const terms = (setting ?? '')
    .toLowerCase()
    .split(';')
    .map((term) => term.trim())
    .filter((term) => term !== '');
  const shown = terms.filter((term) => !term.startsWith('!')).map(parseTerm);
  const hidden = terms.filter((term) => term.startsWith('!')).map(parseTerm);
  return (...device) =>
    (shown.length === 0 || shown.some((matches) => matches(...device))) &&
    !hidden.some((matches) => matches(...device));
}
