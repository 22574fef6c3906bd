/** The host device has one thread, so plain operations serve. Bigints take the same operators as numbers. */
export class HostAtomic {
  constructor(
    private readonly array: Record<number, number>,
    private readonly index: number,
  ) {}

  load(): number {
    return this.array[this.index] as number;
  }

  store(value: number): void {
    this.array[this.index] = value;
  }

  exchange(value: number): number {
    const old = this.load();
    this.store(value);
    return old;
  }

  // Storing an operand converts it as the element would be.
  #converted(value: number): number {
    return this.exchange(this.exchange(value));
  }

  compareExchangeStrong(expected: number, desired: number): boolean {
    const matches = Object.is(this.load(), this.#converted(expected));
    if (matches) this.store(desired);
    return matches;
  }

  compareExchangeWeak(expected: number, desired: number): boolean {
    return this.compareExchangeStrong(expected, desired);
  }

  fetchAdd(value: number): number {
    return this.exchange(this.load() + this.#converted(value));
  }

  fetchSub(value: number): number {
    return this.exchange(this.load() - this.#converted(value));
  }

  fetchMin(value: number): number {
    return this.exchange(this.#converted(value) < this.load() || Number.isNaN(value) ? value : this.load());
  }

  fetchMax(value: number): number {
    return this.exchange(this.#converted(value) > this.load() || Number.isNaN(value) ? value : this.load());
  }

  fetchAnd(value: number): number {
    return this.exchange(this.load() & value);
  }

  fetchOr(value: number): number {
    return this.exchange(this.load() | value);
  }

  fetchXor(value: number): number {
    return this.exchange(this.load() ^ value);
  }
}
