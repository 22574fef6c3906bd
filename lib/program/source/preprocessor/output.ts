import { checkSize, limits } from '../../limits.js';

/** The text for the compiler, which is copied from the files with changes here and there. */
export class Output {
  readonly #parts: string[] = [];
  #size = 0;

  get text(): string {
    return this.#parts.join('');
  }

  add(text: string): void {
    checkSize((this.#size += text.length), limits.sourceBytes, 'The source with its headers');
    this.#parts.push(text);
  }
}
