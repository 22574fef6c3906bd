// Works out what each parameter really is. Drivers report a typedef by its name, so for those the device's
// own compiler is asked: no parser of ours could be as right about macros, conditions and struct layout.
import type { BackendDevice, DeclaredParameter } from '../backend/contract.js';
import type { CompiledKernel, Parameter } from '../backend/operations.js';
import { type Scalar, scalarNamed, scalars } from '../support/scalars.js';

/** All that is known of a kernel without a driver. */
export type Signature = Omit<CompiledKernel, 'backend'>;

export interface ValueType {
  readonly scalar: Scalar | undefined;
  readonly lanes: number;
  /** 0 if unknown. */
  readonly byteSize: number;
  readonly isOpaque?: boolean;
  readonly handleType?: string | undefined;
}

const laneCounts = [1, 2, 3, 4, 8, 16];

export function vectorType(scalar: Scalar, lanes: number): ValueType {
  return { scalar, lanes, byteSize: scalar.bytes * (lanes === 3 ? 4 : lanes) };
}

export function opaqueType(handleType?: string): ValueType {
  return { scalar: undefined, lanes: 1, byteSize: 0, isOpaque: true, handleType };
}

function baseName({ type }: DeclaredParameter): string {
  return type
    .replace(/\b(const|volatile|restrict|__\w+al|__constant|__private)\b|\*/g, '')
    .trim()
    .replace(/^unsigned$/, 'uint')
    .replace(/^unsigned /, 'u')
    .replace(/^signed /, '');
}

export function builtInType(parameter: DeclaredParameter): ValueType | undefined {
  const name = baseName(parameter);
  if (parameter.imageAccess) return opaqueType(`${parameter.imageAccess} ${name.split(' ').at(-1)}`);
  if (name === 'sampler_t' || name === 'queue_t') return opaqueType(name);
  if (name === 'void' || (parameter.space !== 'private' && /^(struct|union) /.test(name))) {
    return { scalar: undefined, lanes: 1, byteSize: 0 };
  }
  const pattern = /^([a-z]+)(?:(2|3|4|8|16)| __attribute__\(\(ext_vector_type\((\d+)\)\)\))?$/;
  const [, scalarName = '', suffix, attribute] = pattern.exec(name) ?? [];
  const scalar = scalarNamed(scalarName);
  return scalar && vectorType(scalar, Number(suffix ?? attribute ?? 1));
}

export function parameterOf(declared: DeclaredParameter, type: ValueType | undefined): Parameter {
  const { name, space, isConst } = declared;
  const { scalar, lanes = 1, byteSize = 0 } = type ?? {};
  const valueKind = scalar ? (lanes > 1 ? 'vector' : 'scalar') : byteSize > 0 ? 'struct' : 'unknown';
  const kind = space === 'private' ? valueKind : space === 'local' ? 'local' : 'pointer';
  return {
    name,
    type: space === 'private' || type?.isOpaque ? declared.type : `${space} ${declared.type}`,
    kind: type?.isOpaque ? 'opaque' : kind,
    scalar,
    lanes,
    byteSize,
    isConst: isConst || space === 'constant',
    handleType: type?.handleType,
  };
}

export function unknownParameter(index: number): Parameter {
  return {
    name: `#${index}`,
    type: 'unknown',
    kind: 'unknown',
    scalar: undefined,
    lanes: 1,
    byteSize: 0,
    isConst: false,
  };
}

/** The question about some parameters' types, as kernels to append to their source, and its answer. */
export class TypeProbe {
  /** For each name, whether a size is needed. What is only pointed at may be incomplete, and have none. */
  readonly #names = new Map<string, boolean>();
  readonly #answers = new Map<string, ValueType>();
  readonly #candidates: (readonly [string, ValueType])[];

  constructor(
    parameters: readonly DeclaredParameter[],
    private readonly device: BackendDevice,
    private readonly typedefs?: ReadonlyMap<string, string>,
  ) {
    for (const parameter of parameters) {
      const name = baseName(parameter);
      if (this.#evidentType(parameter) || !/^((struct|union|enum) )?[^\s()]+$/.test(name)) continue;
      this.#names.set(name, this.#names.get(name) || parameter.space === 'private');
    }
    const lacks = (scalar: Scalar): boolean =>
      (scalar === scalars.double && !device.has('fp64')) || (scalar === scalars.half && !device.has('fp16'));
    this.#candidates = Object.values(scalars).flatMap((scalar) =>
      (lacks(scalar) ? [] : laneCounts).map(
        (lanes) => [scalar.name + (lanes > 1 ? lanes : ''), vectorType(scalar, lanes)] as const,
      ),
    );
    this.#candidates.push(['sampler_t', opaqueType('sampler_t')]);
  }

  get isNeeded(): boolean {
    return this.#names.size > 0;
  }

  /** A required work-group size is three constants that can be read back without running anything. */
  get source(): string {
    const pragmas = (['fp64', 'fp16'] as const)
      .filter((aspect) => this.device.has(aspect))
      .map((aspect) => `#pragma OPENCL EXTENSION cl_khr_${aspect} : enable`);
    const kernels = [...this.#names].map(([name, needsSize], index) => {
      const matches = this.#candidates.map(
        ([type], i) => `__builtin_types_compatible_p(${name}, ${type}) ? ${i + 2}`,
      );
      const sizes = `${matches.join(' : ')} : 1, ${needsSize ? `sizeof(${name})` : 1}, 1`;
      return `__kernel __attribute__((reqd_work_group_size(${sizes}))) void sycl_node_probe_${index}(void) {}`;
    });
    return ['', '', ...pragmas, ...kernels, ''].join('\n');
  }

  /** `groupOf` gives the required work-group size of a kernel, in SYCL's order. */
  read(groupOf: (kernelName: string) => readonly number[]): void {
    [...this.#names].forEach(([name, needsSize], index) => {
      const [, size = 0, match = 0] = groupOf(`sycl_node_probe_${index}`);
      const other = { scalar: undefined, lanes: 1, byteSize: needsSize ? size : 0 };
      this.#answers.set(name, this.#candidates[match - 2]?.[1] ?? other);
    });
  }

  resolve(declared: DeclaredParameter): Parameter {
    return parameterOf(
      declared,
      builtInType(declared) ?? this.#answers.get(baseName(declared)) ?? this.#evidentType(declared),
    );
  }

  #evidentType(parameter: DeclaredParameter): ValueType | undefined {
    const type = this.typedefs?.get(baseName(parameter));
    return builtInType(parameter) ?? (type ? builtInType({ ...parameter, type }) : undefined);
  }
}
