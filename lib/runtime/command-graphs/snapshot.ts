// An accessor's span follows its requirement from place to place, so an execution takes a copy of its operations.
import { type Argument, type Operation, Span } from '../../backend/operations.js';
import type { Requirement } from '../memory/requirement.js';
import type { Placement } from './claims.js';

const fixed = ({ memory, offset, byteLength, part, isReadOnly }: Span): Span =>
  new Span(memory, offset, byteLength, part, isReadOnly);

const fixedArgument = (argument: Argument): Argument =>
  argument instanceof Span ? fixed(argument) : argument;

function copyOf(operation: Operation, place: () => void): Operation {
  switch (operation.kind) {
    case 'kernel':
      return {
        kind: 'kernel',
        kernel: operation.kernel,
        offset: operation.offset,
        args: operation.args.map(fixedArgument),
        // These may be settled only by the kernel's build.
        get global() {
          return operation.global;
        },
        get local() {
          return operation.local;
        },
      };
    case 'sequence':
      return { kind: 'sequence', steps: operation.steps.map((step) => copyOf(step, place)) };
    case 'copy':
      return { kind: 'copy', to: fixed(operation.to), from: fixed(operation.from) };
    case 'fill':
      return { ...operation, to: fixed(operation.to) };
    case 'function':
      return { kind: 'function', run: (bytesOf) => (place(), operation.run(bytesOf)) };
    default:
      return operation;
  }
}

export function snapshotOf(
  operation: Operation,
  requirements: readonly Requirement[],
  placement: Placement,
): Operation {
  if (requirements.length === 0) return operation;
  const place = (): void => placement.apply(requirements);
  place();
  return copyOf(operation, place);
}
