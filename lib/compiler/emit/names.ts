/** Every name ends in an underscore, which no keyword, built-in or macro of OpenCL C does. */
export class Names {
  readonly #given = new Map<object, string>();
  readonly #counts = new Map<string, number>();
  readonly #taken = new Set<string>();

  of(thing: { readonly name: string }): string {
    let name = this.#given.get(thing);
    if (name) return name;
    const stem =
      thing.name
        .replace(/[^A-Za-z0-9]+/g, '_')
        .replace(/^[_\d]+|_+$/g, '')
        .slice(0, 40) || 'v';
    let count = this.#counts.get(stem) ?? 0;
    do name = `${stem}${++count > 1 ? count : ''}_`;
    while (this.#taken.has(name));
    this.#counts.set(stem, count);
    this.#taken.add(name);
    this.#given.set(thing, name);
    return name;
  }
}
