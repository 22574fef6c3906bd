// Asks a compiler about its own macros. It answers in the names of empty kernels, which every driver lists,
// so nothing has to run and no log has to be understood.
import { SyclError } from '../../../support/errors.js';
import type { Steps } from '../../steps.js';
import type { Compiler } from '../prepare.js';
import type { Answer, Facts, Integer, Question } from './facts.js';

const mostAtOnce = 500;
const valueBits = 64;
/** After a value's bits come its sign, and whether it is unsigned. */
const digits = Array.from({ length: valueBits + 2 }, (_, index) => `sycl_node_${index}`);

const joiners = `#define sycl_node_paste(a, b) a##b
#define sycl_node_join(a, b) sycl_node_paste(a, b)
#define sycl_node_paste_digits(${digits.join()}) ${digits.join('##')}
#define sycl_node_digits(${digits.join()}) sycl_node_paste_digits(${digits.join()})
__kernel void sycl_node_asked(void) {}
`;

function digitsOf(text: string): string {
  const value = `(${text} + 0)`;
  const tests = digits.map((_, bit) => `${value} >> ${bit} & 1`);
  tests.splice(valueBits, 2, `${value} < 0`, `${value} * 0 - 1 > 0`);
  return digits
    .map(
      (name, i) => `#undef ${name}\n#if ${tests[i]}\n#define ${name} 1\n#else\n#define ${name} 0\n#endif\n`,
    )
    .join('');
}

function sourceFor({ kind, name, text }: Question, index: number): string {
  const ending = { defined: '1', value: `sycl_node_digits(${digits.join()})`, spelling: name }[kind];
  const kernel = `__kernel void sycl_node_join(sycl_node_answer_${index}_, ${ending})(void) {}`;
  return `#ifdef ${name}\n${kind === 'value' ? digitsOf(text) : ''}${kernel}\n#endif\n`;
}

function integerFrom(ending: string): Integer {
  const bits = BigInt(`0b${[...ending.slice(0, valueBits)].reverse().join('')}`);
  const [isNegative, isUnsigned] = [ending[valueBits] === '1', ending[valueBits + 1] === '1'];
  return { value: isNegative ? BigInt.asIntN(valueBits, bits) : bits, isUnsigned };
}

function* answersTo(questions: readonly Question[], compiler: Compiler): Steps<Answer[]> {
  const answers: Answer[] = questions.map(() => false);
  for (const kernel of yield* compiler(joiners + questions.map(sourceFor).join(''))) {
    const [, index, ending = ''] = /^sycl_node_answer_(\d+)_(.*)$/.exec(kernel) ?? [];
    const kind = questions[Number(index)]?.kind;
    if (kind) answers[Number(index)] = kind === 'value' ? integerFrom(ending) : kind === 'defined' || ending;
  }
  return answers;
}

/** Undefined if the compiler refuses the text. Other failures, such as a missing compiler, are thrown. */
function* unlessRefused<T>(steps: Steps<T>, onRefusal?: (log: string) => T): Steps<T | undefined> {
  try {
    return yield* steps;
  } catch (error) {
    if (!(error instanceof SyclError) || error.code !== 'build') throw error;
    return onRefusal?.(error.buildLog ?? '');
  }
}

/** A string or several tokens cannot be part of a name, so they come in the text of an error. */
function* spellingFromLog(name: string, compiler: Compiler): Steps<string | undefined> {
  const source = `#define sycl_node_quote(x) #x
#define sycl_node_spell(x) sycl_node_quote(x)
#pragma GCC error "sycl_node_" "spelling" sycl_node_spell((${name}))
`;
  const read = (log: string): string[] => /sycl_node_spelling\((.*)\)/.exec(log)?.slice(1) ?? [];
  return (yield* unlessRefused(compiler(source), read))?.[0];
}

/** Learns the answer to the first question at least. */
export function* ask(questions: readonly Question[], compiler: Compiler, facts: Facts): Steps<void> {
  let asked = questions.slice(0, mostAtOnce);
  let answers = yield* unlessRefused(answersTo(asked, compiler));
  // If the compiler refuses even no question, as for a bad flag, that is the error to show.
  if (!answers) yield* answersTo([], compiler);
  // Some question makes no sense, and may be from an arm that the compiler skips. Halving finds a sound start.
  while (!answers && asked.length > 1) {
    asked = asked.slice(0, asked.length >> 1);
    answers = yield* unlessRefused(answersTo(asked, compiler));
  }
  const [first] = asked;
  if (!answers && first?.kind === 'spelling') answers = [yield* spellingFromLog(first.name, compiler)];
  asked.forEach((question, index) => facts.learn(question, answers?.[index]));
}

/** A condition that holds for a compiler that gave this answer, and for none that gave another. */
export function conditionFor({ name, text }: Question, answer: Answer): string | undefined {
  if (typeof answer === 'boolean') return `${answer ? '' : '!'}defined(${name})`;
  const number = typeof answer === 'object' ? `${answer.value}${answer.isUnsigned ? 'u' : ''}` : answer;
  return /^-?\d+u?$/.test(number ?? '') ? `defined(${name}) && (${text} + 0) == ${number}` : undefined;
}
