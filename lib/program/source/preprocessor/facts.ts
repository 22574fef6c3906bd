// What a compiler has said of its own macros, and what it is yet to be asked.

export interface Question {
  /** `value` is what `text` comes to in an #if, and `spelling` what it expands to. */
  readonly kind: 'defined' | 'value' | 'spelling';
  /** The macro without which there is no answer. */
  readonly name: string;
  readonly text: string;
}

export interface Integer {
  readonly value: bigint;
  readonly isUnsigned: boolean;
}

/** `false` if the macro is not defined, and undefined if the compiler refused the question. */
export type Answer = boolean | Integer | string | undefined;

export const keyOf = ({ kind, text }: Question): string => `${kind} ${text}`;

/** Each method gives undefined, and notes its question, if the answer is not known. */
export class Facts {
  /** In the order in which they were learnt. */
  readonly answers = new Map<string, { question: Question; answer: Answer }>();
  readonly #isDefined = new Map<string, boolean>();
  readonly #open = new Map<string, Question>();

  isDefined(name: string): boolean | undefined {
    const known = this.#isDefined.get(name);
    return known ?? (this.#lookUp({ kind: 'defined', name, text: name }) as boolean | undefined);
  }

  /** `text` is the name, or a call of it. */
  valueOf(name: string, text: string): Integer | undefined {
    if (this.isAbsent(name)) return { value: 0n, isUnsigned: false };
    return this.#lookUp({ kind: 'value', name, text }) as Integer | undefined;
  }

  wantSpelling(name: string): void {
    this.#lookUp({ kind: 'spelling', name, text: name });
  }

  /** These two note no question. */
  isAbsent(name: string): boolean {
    return this.#isDefined.get(name) === false;
  }

  knownSpelling(name: string): string | undefined {
    const answer = this.answers.get(keyOf({ kind: 'spelling', name, text: name }))?.answer;
    return typeof answer === 'string' ? answer : undefined;
  }

  /** The questions since the last call, in the order in which they came up. */
  takeQuestions(): Question[] {
    const questions = [...this.#open.values()];
    this.#open.clear();
    return questions;
  }

  learn(question: Question, answer: Answer): void {
    this.answers.set(keyOf(question), { question, answer });
    if (answer !== undefined) this.#isDefined.set(question.name, answer !== false);
  }

  #lookUp(question: Question): Answer {
    const known = this.answers.get(keyOf(question));
    if (!known) this.#open.set(keyOf(question), question);
    return known?.answer;
  }
}
