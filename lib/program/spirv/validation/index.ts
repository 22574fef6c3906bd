// spirv-val stops at its first complaint. So each harmless one is answered, and it is asked again until it has none.
import { SyclError } from '../../../support/errors.js';
import { type Steps, step } from '../../steps.js';
import { type Tool, findTools, runTool } from '../../tools.js';
import { op } from '../instructions.js';
import { Listing, operand } from '../listing.js';
import { mend } from '../mend/index.js';
import { declareWhatIsMissed } from './declarations.js';
import { NewerParts, replaceMisjudged } from './stand-ins.js';

const mostRounds = 100;

export interface Checked {
  readonly bytes: Uint8Array;
  /** Where the module does not declare all that it uses, the whole list. */
  readonly capabilities?: readonly number[];
}

function* complaintOf(validator: Tool, bytes: Uint8Array): Steps<string | undefined> {
  const { succeeded, messages } = yield* step(runTool(validator, ['-'], bytes));
  return succeeded ? undefined : messages.replace(/^warning: .*\n/gm, '');
}

/** `answer` edits the listing, and returns false if it has no answer. */
function* satisfy(validator: Tool, listing: Listing, answer: (complaint: string) => boolean): Steps<void> {
  let previous: string | undefined;
  for (let round = 1; ; round++) {
    const complaint = yield* complaintOf(validator, listing.bytes);
    if (complaint === undefined) return;
    if (complaint === previous || round === mostRounds || !answer(complaint)) {
      const message = `spirv-val finds the SPIR-V module invalid: ${complaint}`;
      throw new SyclError('build', message, { buildLog: complaint });
    }
    previous = complaint;
  }
}

/**
 * Mends anyone's module, and throws if it is broken. Without spirv-val, it only mends. A driver may refuse the
 * declaration of an extension whose use it takes, so the result gets those that it lacks only if `declares`.
 */
export function* checkForDriver(given: Uint8Array, declares = false): Steps<Checked> {
  const validator = findTools('spirv-val').at(-1);
  if (validator && (yield* complaintOf(validator, given)) === undefined) return { bytes: given };
  const bytes = mend(given);
  if (!validator) return { bytes };
  const [result, copy] = [new Listing(bytes), new Listing(bytes)];
  replaceMisjudged(copy);
  const newerParts = new NewerParts(copy);
  yield* satisfy(validator, copy, (complaint) => {
    if (declares) declareWhatIsMissed(result, complaint);
    return newerParts.replace(complaint) || declareWhatIsMissed(copy, complaint);
  });
  return { bytes: result.bytes, capabilities: copy.globalsOf(op.capability).map((each) => operand(each, 0)) };
}

/** For a module that others will load: the result is valid as it stands. Without spirv-val, it only mends. */
export function* makeValid(given: Uint8Array): Steps<Uint8Array> {
  const validator = findTools('spirv-val').at(-1);
  const listing = new Listing(mend(given));
  if (validator) yield* satisfy(validator, listing, (complaint) => declareWhatIsMissed(listing, complaint));
  return listing.bytes;
}
