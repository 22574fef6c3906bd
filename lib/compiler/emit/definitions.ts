import { type Type, elementOf, isPointer, isVector, typeName } from '../ir/types.js';

/** OpenCL C has no longer vectors of its own. */
export const longestStandardVector = 16;

/** What a program needs above its kernels, each thing once and after those that it needs. */
export class Definitions {
  readonly #texts = new Map<string, string>();
  readonly #extensions = new Set<string>();

  /** `mayAlias`: pointers of different types may reach the same bytes. C assumes that they do not. */
  constructor(private readonly mayAlias = false) {}

  /** Gives the name back. `define` may require other names. */
  require(name: string, define: (name: string) => string): string {
    if (!this.#texts.has(name)) this.#texts.set(name, define(name));
    return name;
  }

  enable(extension: string): void {
    this.#extensions.add(extension);
  }

  typeName(type: Type): string {
    if (elementOf(type) === 'double') this.enable('fp64');
    if (type === 'write_only image3d_t') this.enable('3d_image_writes');
    if (this.mayAlias && isPointer(type)) {
      const element = this.typeName(type.element);
      const alias = this.require(
        `any_${element}`,
        (name) => `typedef ${element} __attribute__((may_alias)) ${name};\n`,
      );
      return typeName(type).replace(/\w+\*$/, `${alias}*`);
    }
    if (!isVector(type) || type.lanes <= longestStandardVector) return typeName(type);
    const element = type.element === 'bool' ? 'int' : type.element;
    return this.require(
      `${element}_x${type.lanes}`,
      (name) => `typedef ${element} ${name} __attribute__((ext_vector_type(${type.lanes})));\n`,
    );
  }

  get sections(): string[] {
    const pragmas = Array.from(
      this.#extensions,
      (name) => `#pragma OPENCL EXTENSION cl_khr_${name} : enable\n`,
    );
    return [...(pragmas.length > 0 ? [pragmas.join('')] : []), ...this.#texts.values()];
  }
}
