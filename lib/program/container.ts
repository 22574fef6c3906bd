// The file that `getBinary` gives: a driver's binary with its origin and signatures. docs/kernels.md has the
// format. Users store these, so every version that was ever written must stay readable.
import type { Origin } from '../backend/contract.js';
import type { Parameter } from '../backend/operations.js';
import { renamesBuiltIns } from '../backend/quirks.js';
import { isCount, isPlainObject } from '../support/checks.js';
import { SyclError } from '../support/errors.js';
import { scalarNamed, signless } from '../support/scalars.js';
import { seal, unseal } from './checksum.js';
import { nameInSource } from './kernel-names.js';
import type { Signature } from './signatures.js';

export interface Container {
  readonly origin: Origin;
  readonly signatures: readonly Signature[];
  readonly log: string;
  readonly binary: Uint8Array;
  /** Set in the disk cache if `binary` is bitcode: what the driver's own cache calls the program. */
  readonly cacheName?: string | undefined;
}

const magic = 'SYCLNODE';
const version = 1;
const prefixBytes = 16;
const kinds: unknown[] = ['scalar', 'vector', 'struct', 'pointer', 'local', 'opaque', 'unknown'];
/** For files from before launches had offsets. */
const olderThirdOffsets = { free: 'offset', sized: 'size', fixed: 'unknown' };

export function isContainer(bytes: Uint8Array): boolean {
  return String.fromCharCode(...bytes.subarray(0, magic.length)) === magic;
}

export function describeOrigin({ backend, platform, device, driver }: Origin): string {
  return `${device} (${backend}; ${platform}; driver ${driver})`;
}

export function packContainer({ origin, signatures, log, binary, cacheName }: Container): Uint8Array {
  const kernels = signatures.map(
    ({
      name,
      driverName,
      parameters,
      alignment,
      geometry,
      thirdOffset = 'offset',
      widening,
      requiredGroup,
      privateBytes,
    }) => ({
      name,
      // Its presence tells that the name is the source's.
      driverName: driverName ?? name,
      alignment,
      geometry,
      thirdOffset,
      widening,
      requiredGroup,
      privateBytes,
      parameters: parameters.map((each) => ({
        ...each,
        scalar: each.scalar?.name,
        signless: each.scalar?.isSignless,
      })),
    }),
  );
  const header = new TextEncoder().encode(JSON.stringify({ origin, kernels, log, cacheName }));
  const prefix = new Uint8Array(prefixBytes);
  new TextEncoder().encodeInto(magic, prefix);
  new DataView(prefix.buffer).setUint32(8, version, true);
  new DataView(prefix.buffer).setUint32(12, header.length, true);
  return seal([prefix, header, binary]);
}

function damaged(problem: string): SyclError {
  return new SyclError(
    'invalid',
    `The kernel binary is damaged: ${problem}. Build it again from its source.`,
  );
}

function expect(holds: unknown): asserts holds {
  if (!holds) throw damaged('its description is not valid');
}

function parameterFrom(stored: unknown): Parameter {
  expect(isPlainObject(stored));
  const { name, type, kind, lanes, byteSize, isConst } = stored;
  const named = typeof stored.scalar === 'string' ? scalarNamed(stored.scalar) : undefined;
  expect(typeof name === 'string' && typeof type === 'string' && typeof isConst === 'boolean');
  expect(kinds.includes(kind) && isCount(lanes) && isCount(byteSize));
  if (kind === 'scalar' || kind === 'vector')
    expect(named && lanes * named.bytes <= byteSize && byteSize <= 128);
  const scalar = named && stored.signless ? signless(named) : named;
  // Files from before kernels could take images lack it.
  const handleType = typeof stored.handleType === 'string' ? stored.handleType : undefined;
  return { name, type, kind: kind as Parameter['kind'], scalar, lanes, byteSize, isConst, handleType };
}

/** Older files have only the driver's name. */
function namesFrom(
  stored: string,
  driverName: unknown,
  platform: string,
): Pick<Signature, 'name' | 'driverName'> {
  const isOld = typeof driverName !== 'string';
  const name = isOld && renamesBuiltIns(platform) ? nameInSource(stored, []) : stored;
  const drivers = isOld ? stored : driverName;
  return { name, driverName: drivers === name ? undefined : drivers };
}

function signatureFrom(stored: unknown, platform: string): Signature {
  expect(isPlainObject(stored));
  const { name, parameters, alignment, geometry, requiredGroup } = stored;
  expect(typeof name === 'string' && Array.isArray(parameters) && isCount(alignment));
  expect(geometry === 'free' || geometry === 'sized' || geometry === 'fixed');
  expect(requiredGroup === undefined || (Array.isArray(requiredGroup) && requiredGroup.every(isCount)));
  // Older files lack it.
  const privateBytes = isCount(stored.privateBytes) ? stored.privateBytes : undefined;
  const { thirdOffset = olderThirdOffsets[geometry] } = stored;
  expect(thirdOffset === 'offset' || thirdOffset === 'size' || thirdOffset === 'unknown');
  return {
    ...namesFrom(name, stored.driverName, platform),
    parameters: parameters.map(parameterFrom),
    alignment,
    geometry,
    thirdOffset,
    widening: stored.widening === 'unseen' ? 'unseen' : 'seen',
    requiredGroup,
    privateBytes,
  };
}

function parseHeader(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    return undefined;
  }
}

/** Some drivers abort on a binary that is not their own, so nothing unchecked may reach one. */
export function unpackContainer(bytes: Uint8Array): Container {
  if (!isContainer(bytes)) {
    throw new SyclError(
      'invalid',
      "These bytes are not from bundle.getBinary(). A driver's bare binary cannot be checked.",
    );
  }
  if (bytes.length < prefixBytes) throw damaged('it is truncated');
  const prefix = new DataView(bytes.buffer, bytes.byteOffset, prefixBytes);
  const found = prefix.getUint32(8, true);
  if (found !== version) {
    throw new SyclError(
      'invalid',
      `The kernel binary has format version ${found}. Update sycl-node, which reads ${version}.`,
    );
  }
  const body = unseal(bytes);
  if (!body) throw damaged('its checksum does not match, so it was truncated or changed');
  const headerEnd = prefixBytes + prefix.getUint32(12, true);
  const header = parseHeader(body.subarray(prefixBytes, headerEnd));
  expect(isPlainObject(header) && headerEnd < body.length);
  const { origin, kernels, log } = header;
  expect(isPlainObject(origin) && Array.isArray(kernels) && typeof log === 'string');
  expect(['backend', 'platform', 'device', 'driver'].every((key) => typeof origin[key] === 'string'));
  const binary = new Uint8Array(body.subarray(headerEnd));
  const signatures = kernels.map((kernel) => signatureFrom(kernel, origin.platform as string));
  const cacheName = typeof header.cacheName === 'string' ? header.cacheName : undefined;
  return { origin: origin as unknown as Origin, signatures, log, binary, cacheName };
}
