// Copies, fills and hints, on USM, ordinary arrays and accessors.
import { type CopyOperation, type FillOperation, Span } from '../../backend/operations.js';
import { noWork } from '../../graph/description.js';
import { checkCount } from '../../support/checks.js';
import { SyclError, mismatch } from '../../support/errors.js';
import { stateOf } from '../../support/hidden-state.js';
import { type Region, bytesIn, contiguous, overlap } from '../../support/region.js';
import { Resource } from '../../support/resource.js';
import { describeScalar, fits, scalarBytes, scalars } from '../../support/scalars.js';
import { structBytes } from '../../support/struct-layout.js';
import {
  type ElementType,
  type HostArray,
  bufferOf,
  byteLengthOf,
  byteOffsetOf,
  elementTypeOf,
  isSameElement,
} from '../../support/typed-arrays.js';
import { type UsmView, openUsm, pinArray, usmViewOf } from '../memory/allocation.js';
import { hostOperation } from '../memory/buffer-storage.js';
import { BufferView } from '../memory/buffer-view.js';
import { currentValueOf, dynamicOf } from '../memory/dynamic-value.js';
import { expectWrite } from '../memory/pending-writes.js';
import { type AccessMode, Requirement } from '../memory/requirement.js';
import { requirementOf } from '../submit/claims.js';
import type { CommandGroup } from '../submit/command-group.js';

interface Operand {
  readonly span: Span;
  readonly element: ElementType;
  readonly byteLength: number;
  /** What it is part of and where, to find overlaps. */
  readonly whole: object;
  readonly region: Region;
  /** No driver need be involved in reaching it. */
  readonly isPlain: boolean;
  readonly requirement?: Requirement;
}

function requireOwnContext({ allocation }: UsmView, group: CommandGroup, subject: string): void {
  if (allocation.target.context === group.queue.target.context) return;
  throw new SyclError(
    'invalid',
    `${subject} is USM of another context than the queue's. Use a queue of that context, or a Buffer.`,
  );
}

function accessorOperand(requirement: Requirement, subject: string, isTarget: boolean): Operand {
  const { view, region, span, mode } = requirement;
  if (mode === (isTarget ? 'read' : 'write')) {
    throw new SyclError('accessor', `${subject} is a '${mode}' accessor. Give it the mode 'read_write'.`);
  }
  const { element, storage } = view;
  return { span, element, byteLength: bytesIn(region), whole: storage, region, isPlain: false, requirement };
}

function usmOperand(group: CommandGroup, view: UsmView, subject: string): Operand {
  const { allocation, element, byteOffset, byteLength, anchor } = view;
  allocation.resource.requireOpen();
  requireOwnContext(view, group, subject);
  group.useUsm(view);
  const span = new Span(allocation.memory, byteOffset, byteLength);
  return { span, element, byteLength, whole: anchor, region: span.region, isPlain: false };
}

function plainOperand(group: CommandGroup, array: HostArray, element: ElementType, subject: string): Operand {
  const memory = pinArray(array, subject);
  group.useTemporary(new Resource('', () => memory.release()));
  group.recorded?.owners.push(bufferOf(array));
  const byteLength = byteLengthOf(array);
  const region = contiguous(byteOffsetOf(array), byteLength);
  return {
    span: new Span(memory, 0, byteLength),
    element,
    byteLength,
    whole: bufferOf(array),
    region,
    isPlain: true,
  };
}

/** Undefined unless the value is a buffer. */
function claimWhole(group: CommandGroup, value: unknown, mode: AccessMode): Requirement | undefined {
  const view = stateOf(value, BufferView);
  if (!view) return undefined;
  const requirement = new Requirement(view, mode);
  group.require(requirement);
  return requirement;
}

function operandOf(group: CommandGroup, given: unknown, subject: string, isTarget: boolean): Operand {
  const value = currentValueOf(given);
  const requirement = requirementOf(value, group);
  if (requirement) return accessorOperand(requirement, subject, isTarget);
  const usm = usmViewOf(value);
  const element = elementTypeOf(value);
  // To a queue, another context's shared memory is an array like any other.
  const isForeignArray = element && usm?.allocation.target.context !== group.queue.target.context;
  if (isForeignArray && isTarget) group.useTemporary(expectWrite(value as HostArray));
  if (isForeignArray) return plainOperand(group, value as HostArray, element, subject);
  if (usm) return usmOperand(group, usm, subject);
  const whole = claimWhole(group, value, isTarget ? 'write' : 'read');
  if (whole) return accessorOperand(whole, subject, isTarget);
  throw mismatch('invalid', subject, 'USM, a typed array, a buffer or an accessor', value);
}

function run(
  group: CommandGroup,
  operation: CopyOperation | FillOperation,
  operands: Operand[],
  bytes: number,
): void {
  if (bytes > 0 && operands.every(({ isPlain }) => isPlain)) {
    group.runOnHost(operation.kind, '', hostOperation(operation));
  } else {
    group.runOnDevice(operation.kind, '', bytes > 0 ? operation : undefined);
  }
}

/** What is overwritten whole need not be fetched. */
function noteOverwriting({ requirement, byteLength }: Operand, bytes: number): void {
  if (requirement && bytes === byteLength) requirement.keepsContents = false;
}

/** An ordinary array is held for one command at a time, so a graph takes it anew for each execution. */
function recordAs(
  group: CommandGroup,
  values: readonly unknown[],
  operands: readonly Operand[],
  describe: (again: CommandGroup) => void,
): void {
  const parameters = values.flatMap((value) => dynamicOf(value) ?? []);
  if (group.recorded && (parameters.length > 0 || operands.some(({ isPlain }) => isPlain)))
    group.recorded.repeatable = { parameters, isVolatile: true, describe };
}

export function copy(
  group: CommandGroup,
  destination: unknown,
  source: unknown,
  name: 'copy' | 'memcpy',
): void {
  group.requireNoAction();
  const toIn = (taker: CommandGroup): Operand =>
    operandOf(taker, destination, `The destination of ${name}`, true);
  const fromIn = (taker: CommandGroup): Operand => operandOf(taker, source, `The source of ${name}`, false);
  const [to, from] = [toIn(group), fromIn(group)];
  describeCopy(group, to, from, name);
  // A dynamic parameter may come to be shorter.
  if (!dynamicOf(source)) noteOverwriting(to, from.byteLength);
  if (!group.recorded) return;
  recordAs(group, [destination, source], [to, from], (again) =>
    describeCopy(again, to.requirement ? to : toIn(again), from.requirement ? from : fromIn(again), name),
  );
}

function describeCopy(group: CommandGroup, to: Operand, from: Operand, name: 'copy' | 'memcpy'): void {
  if (name === 'copy' && !isSameElement(to.element, from.element)) {
    throw new SyclError(
      'invalid',
      `copy does not convert ${from.element.name} to ${to.element.name}. To copy the bytes, use memcpy.`,
    );
  }
  if (from.byteLength > to.byteLength) {
    const order = name === 'copy' ? 'copy(source, destination)' : 'memcpy(destination, source)';
    throw new SyclError(
      'invalid',
      `The destination is too small: it has ${to.byteLength} bytes, and the source ${from.byteLength}. ` +
        `The order is ${order}.`,
    );
  }
  const written =
    to.region.rows * to.region.slices === 1 ? contiguous(to.region.offset, from.byteLength) : to.region;
  if (to.whole === from.whole && overlap(written, from.region)) {
    throw new SyclError(
      'invalid',
      `The source and the destination of ${name} overlap. Copy by way of a third array.`,
    );
  }
  // Only what is written may be copied back, where USM is emulated.
  const target = to.requirement ? to.span : new Span(to.span.memory, to.span.offset, from.byteLength);
  run(group, { kind: 'copy', to: target, from: from.span }, [to, from], from.byteLength);
}

function patternOf(
  value: unknown,
  { scalar, layout }: Pick<ElementType, 'scalar' | 'layout'>,
  name: string,
): Uint8Array {
  if (layout) return structBytes(layout, value);
  if (!fits(scalar, value)) throw mismatch('invalid', `The value of ${name}`, describeScalar(scalar), value);
  return scalarBytes(scalar, value);
}

export function fill(
  group: CommandGroup,
  destination: unknown,
  value: unknown,
  name: 'fill' | 'memset',
): void {
  group.requireNoAction();
  const toIn = (taker: CommandGroup): Operand =>
    operandOf(taker, destination, `The destination of ${name}`, true);
  const to = toIn(group);
  const element = name === 'fill' ? to.element : { scalar: scalars.uchar, layout: undefined };
  const patternNow = (): Uint8Array => patternOf(currentValueOf(value), element, name);
  const describe = (taker: CommandGroup, target: Operand, pattern: Uint8Array): void =>
    run(taker, { kind: 'fill', to: target.span, pattern }, [target], target.byteLength);
  const pattern = patternNow();
  describe(group, to, pattern);
  noteOverwriting(to, to.byteLength);
  if (!group.recorded) return;
  const isDynamic = dynamicOf(value) !== undefined;
  recordAs(group, [destination, value], [to], (again) =>
    describe(again, to.requirement ? to : toIn(again), isDynamic ? patternNow() : pattern),
  );
  if (!group.recorded.repeatable)
    group.recorded.fill = { target: to.requirement ?? (destination as object), element: to.element, pattern };
}

export function prefetch(group: CommandGroup, pointer: unknown): void {
  group.requireNoAction();
  const subject = 'The argument of prefetch';
  const { span, byteLength } = usmOperand(group, openUsm(pointer, subject), subject);
  group.runOnDevice('prefetch', '', byteLength > 0 ? { kind: 'prefetch', target: span } : undefined);
}

export function memAdvise(group: CommandGroup, pointer: unknown, given: unknown): void {
  group.requireNoAction();
  const subject = 'The first argument of memAdvise';
  const { span, byteLength } = usmOperand(group, openUsm(pointer, subject), subject);
  const advice = checkCount(given, 'The advice');
  const { adviceCount } = group.queue.target.backend;
  if (adviceCount > 0 && advice >= adviceCount) {
    throw mismatch('invalid', 'The advice', `one of this backend's, from 0 to ${adviceCount - 1}`, advice);
  }
  const isPassedOn = adviceCount > 0 && byteLength > 0;
  group.runOnDevice('mem_advise', '', isPassedOn ? { kind: 'advise', target: span, advice } : undefined);
}

export function updateHost(group: CommandGroup, accessor: unknown): void {
  group.requireNoAction();
  const requirement = requirementOf(accessor, group) ?? claimWhole(group, accessor, 'read');
  if (!requirement)
    throw mismatch('invalid', 'The argument of updateHost', 'an accessor or a buffer', accessor);
  group.runOnHost('update_host', requirement.view.storage.name, noWork);
  group.side = 'host';
  requirement.reads = requirement.keepsContents = true;
  requirement.writes = false;
}
