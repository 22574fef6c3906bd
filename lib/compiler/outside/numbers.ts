// The numbers, bigints and booleans from outside a kernel: its arguments, and the cells of its tables.
import { largestRange } from '../builtins/items.js';
import { type Expression, binary, cast, keepsValue, literal, load } from '../ir/nodes.js';
import { byteSizes } from '../ir/types.js';
import type { Context } from '../lower/context.js';
import {
  type ScalarType,
  booleanType,
  int32,
  int32Type,
  integer,
  largestExact,
  representationOf,
} from '../lower/types.js';
import { type Scalar, constant, scalar } from '../lower/values.js';
import type { Parameters } from '../parameters.js';
import { type Question, isAskable } from '../questions.js';
import { Restart } from '../revisions.js';
import { type CaptureType, type ParameterPlan, cellTypeOf } from '../signature.js';
import type { Surroundings } from '../surroundings.js';

/** By `numberWidths`. */
const numberTypes: readonly ScalarType[] = [
  integer(1, int32.high),
  int32Type,
  integer(-largestExact, largestExact),
  { kind: 'plain', isIntegral: false },
];

/** A driver may allow as few as 1,024 bytes of arguments. */
const mostOutsideArguments = 48;

const deepestQuestion = 10;

/** A capture, or an array's extent in one dimension. */
interface Origin {
  readonly capture: number;
  readonly key: string;
}

export class OutsideNumbers {
  readonly #origins = new Map<Expression, Origin>();
  #argumentCount = 0;

  constructor(
    private readonly context: Context,
    private readonly parameters: Parameters,
    private readonly surroundings: Surroundings,
  ) {}

  /** `row` is that of a column. */
  valueOf(capture: number, row?: Scalar): Scalar {
    const captured = this.context.signature.captures[capture] as CaptureType;
    const { kind, detail, width } = captured;
    const type: ScalarType =
      kind === 'number'
        ? { ...(numberTypes[width] as ScalarType), isLarge: detail === 'large' }
        : kind === 'bigint'
          ? { kind, isUnsigned: detail === 'unsigned' }
          : int32Type;
    const range = this.#rangeOf({ capture, key: '' });
    if (range && Object.is(...range)) return constant(kind === 'boolean' ? range[0] === 1 : range[0]);
    const code = this.#codeFor(capture, captured, type, row);
    this.#origins.set(code, { capture, key: '' });
    if (kind === 'boolean') return scalar(booleanType, binary('!=', code, literal('int', 0)));
    return scalar(range && type.kind === 'integer' ? { ...type, low: range[0], high: range[1] } : type, code);
  }

  sizeOf(capture: number, source: ParameterPlan['source'], axis: number): Scalar {
    const origin = { capture, key: `${axis}` };
    const [known] = (source === 'extent' && this.#rangeOf(origin)) || [];
    if (known !== undefined) return constant(known);
    const { name } = this.context.signature.captures[capture] as CaptureType;
    const type = integer(0, largestRange(this.context));
    const code = this.parameters.get(`${name}_${source}`, source, representationOf(type, false), {
      capture,
      axis,
    });
    if (source === 'extent') this.#origins.set(code, origin);
    return scalar(type, code);
  }

  isCaptured(code: Expression): boolean {
    return this.#origins.has(code);
  }

  fix(codes: readonly Expression[]): void {
    const open = codes.flatMap((code) => this.#originsOf(code)).filter((origin) => !this.#rangeOf(origin));
    for (const { capture, key } of open) this.surroundings.follow(capture, 'range', key);
    if (open.length > 0) throw new Restart();
  }

  questionFor(code: Expression, depth = 0): Question | undefined {
    const origin = this.#origins.get(code);
    const captured = origin && (this.context.signature.captures[origin.capture] as CaptureType);
    if (captured)
      return captured.isColumn || captured.kind === 'bigint'
        ? undefined
        : code.type === 'float'
          ? ['float', origin]
          : origin;
    if (code.op === 'literal')
      return code.type === 'float' ? `${Math.fround(Number(code.value))}` : `${Number(code.value)}`;
    if (depth > deepestQuestion) return undefined;
    const isWidening = code.op === 'cast' && (keepsValue(code) || code.type === 'double');
    const inner = isWidening ? code.args[0] : this.context.flow.edges.definitionOf(code);
    if (inner) return this.questionFor(inner, depth + 1);
    const operator =
      'operator' in code
        ? code.operator
        : code.op === 'call'
          ? code.callee.name
          : code.op === 'cast'
            ? code.type
            : '';
    if (typeof operator !== 'string' || !isAskable(operator)) return undefined;
    const operands = code.args.map((operand) => this.questionFor(operand, depth + 1));
    return operands.every((each) => each !== undefined) ? [operator, ...operands] : undefined;
  }

  /** None if the code depends on anything else. */
  #originsOf(code: Expression): Origin[] {
    const [reached, origins] = [new Set([code]), [] as Origin[]];
    for (const node of reached) {
      const origin = this.#origins.get(node);
      const definition = this.context.flow.edges.definitionOf(node);
      const isOpaque =
        node.op === 'variable' ||
        node.op === 'load' ||
        (node.op === 'call' && node.callee.sameFor !== 'operands');
      if (origin) origins.push(origin);
      else if (definition) reached.add(definition);
      else if (isOpaque) return [];
      else for (const operand of node.args) reached.add(operand);
    }
    const isBig = ({ capture }: Origin): boolean =>
      this.context.signature.captures[capture]?.kind === 'bigint';
    return origins.some(isBig) ? [] : origins;
  }

  #rangeOf({ capture, key }: Origin): [number, number] | undefined {
    const fact = this.context.signature.captures.find(
      ({ parent, step, name }) => parent === capture && step === 'range' && name === key,
    );
    return fact && ((JSON.parse(fact.detail) as string[]).map(Number) as [number, number]);
  }

  #codeFor(capture: number, captured: CaptureType, type: ScalarType, row: Scalar | undefined): Expression {
    const { parameters } = this;
    const { flow, findings } = this.context;
    const isArgument = !row && (captured.step === undefined || this.#argumentCount++ < mostOutsideArguments);
    if (isArgument)
      return parameters.get(captured.name, 'value', representationOf(type, flow.hasDouble), { capture });
    const cell = cellTypeOf(captured, flow.hasDouble);
    const tables = parameters.get('tables', 'tables', cell, { space: 'global' });
    if (!row)
      return load(
        tables,
        literal('int', ((findings.spilledNumbers.push(capture) - 1) * 8) / byteSizes[cell]),
      );
    return load(
      tables,
      binary(
        '+',
        parameters.get(`${captured.name}_column`, 'column', 'int', { capture }),
        cast('int', row.code),
      ),
    );
  }
}
