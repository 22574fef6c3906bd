import { checkChoice } from '../support/checks.js';
import { SyclError, withArticle } from '../support/errors.js';
import type { ElementType } from '../support/typed-arrays.js';

// Both in the order of native/mpi/reducers.cc.
const scalarNames = ['char', 'uchar', 'short', 'ushort', 'int', 'uint', 'long', 'ulong', 'float', 'double'];
const operators = [
  'plus',
  'multiplies',
  'minimum',
  'maximum',
  'bit_and',
  'bit_or',
  'bit_xor',
  'logical_and',
  'logical_or',
];

/** The numbers by which the addon knows an element type and an operator. */
export function reducerFor({ name, scalar, layout }: ElementType, given: unknown): [number, number] {
  const operator = checkChoice(given, operators, 'The operator of allReduce');
  const scalarNumber = layout ? -1 : scalarNames.indexOf(scalar.name);
  if (scalarNumber < 0)
    throw new SyclError(
      'invalid',
      `allReduce takes integers, Float32Array and Float64Array, but not ${name}.`,
    );
  if (operator.startsWith('bit_') && !scalar.limits)
    throw new SyclError('invalid', `'${operator}' is for integers, but the data is ${withArticle(name)}.`);
  return [scalarNumber, operators.indexOf(operator)];
}

/** For a collective that only moves its elements, so that the ranks can compare their types. */
export function typeOnly({ scalar }: ElementType): [number, number] {
  return [Math.max(0, scalarNames.indexOf(scalar.name)), 0];
}
