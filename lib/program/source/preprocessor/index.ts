// Puts headers into their source. One text then holds all that affects a build, in one encoding, and no path has to
// survive a driver's splitting of its options.
//
// Only a compiler knows its own macros. Where they merely choose between arms of an #if, every arm gets its headers,
// and the compiler chooses. Where that is not enough, as when they make a header's name, it is asked first.
import { SyclError } from '../../../support/errors.js';
import { limits } from '../../limits.js';
import type { Settings } from '../../options.js';
import type { Steps } from '../../steps.js';
import type { Compiler, PreparedSource, SourceFile } from '../prepare.js';
import { Facts } from './facts.js';
import { Headers } from './headers.js';
import { Pass } from './pass.js';
import { ask, conditionFor } from './questions.js';

/** A pass that runs out of steps is slow, so few of them get another try. */
const mostSpentBudgets = 2;

type Flattened = Omit<PreparedSource, 'name'>;

interface Version extends Flattened {
  /** The text is for compilers that agree with these. */
  readonly facts: Facts;
}

function* versionFor(compiler: Compiler, headers: Headers, settings: Settings): Steps<Version> {
  const facts = new Facts();
  let spentBudgets = 0;
  for (let round = 0; round <= limits.compilerQuestions; round++) {
    const pass = new Pass(headers, facts);
    let [text, failure]: [string, SyclError?] = [''];
    try {
      text = pass.run(settings);
    } catch (error) {
      if (!(error instanceof SyclError)) throw error;
      if (pass.budget.isSpent && ++spentBudgets > mostSpentBudgets) throw error;
      // It may lie in an arm that the compiler skips.
      failure = error;
    }
    const questions = facts.takeQuestions();
    if ((failure || pass.needsAnswers) && questions.length > 0) yield* ask(questions, compiler, facts);
    else if (failure) throw failure;
    else return { text, files: pass.files, facts };
  }
  throw new SyclError(
    'build',
    `The source's headers depend on the compiler's own macros in more than the limit of ${limits.compilerQuestions} steps.`,
  );
}

/** One text in which each compiler finds its own version. */
function textForAll(versions: readonly Version[]): string {
  const [{ text, facts }] = versions as [Version];
  if (versions.every((version) => version.text === text)) return text;
  for (const [key, { question, answer }] of facts.answers) {
    const condition = conditionFor(question, answer);
    const others = versions.filter((version) => {
      const theirs = version.facts.answers.get(key);
      return theirs && conditionFor(question, theirs.answer) !== condition;
    });
    if (!condition || others.length === 0) continue;
    const alike = versions.filter((version) => !others.includes(version));
    return `#if ${condition}\n${textForAll(alike)}#else\n${textForAll(others)}#endif\n`;
  }
  throw new SyclError(
    'build',
    'The source includes other headers for each device. Build it for one at a time.',
  );
}

export function* flatten(
  source: SourceFile,
  settings: Settings,
  compilers: readonly Compiler[],
): Steps<Flattened> {
  const headers = new Headers(source, settings);
  const versions: Version[] = [];
  for (const compiler of compilers) {
    const version = yield* versionFor(compiler, headers, settings);
    if (version.facts.answers.size === 0) return version;
    versions.push(version);
  }
  return { text: textForAll(versions), files: new Map(versions.flatMap(({ files }) => [...files])) };
}
