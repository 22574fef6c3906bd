// The message of a kernel that cannot be translated.
import { SyclError } from '../support/errors.js';
import { limits } from './limits.js';
import { type Place, type Refusal, excerptOf, lineAt, markedLine } from './source.js';
import type { FileLocation, Surroundings } from './surroundings.js';

const mostCallsShown = 6;

/** The parser's own line comes before the function's text. */
function locationOf({ source, position }: Place, surroundings: Surroundings): FileLocation | undefined {
  return surroundings.locate(source.owner, position - source.text.indexOf('\n') - 1);
}

const addressOf = ({ file, line, column }: FileLocation): string => `${file}:${line + 1}:${column + 1}`;

function placeText(place: Place | undefined, surroundings: Surroundings): string {
  const location = place && locationOf(place, surroundings);
  if (!location) return excerptOf(place);
  const own = lineAt(place.source.text, place.position);
  const [line, column] =
    location.text === undefined ? [own.line, own.column] : [location.text, location.column];
  return `\nAt ${addressOf(location)}, in ${place.source.subject}:${markedLine(location.line + 1, line, column)}`;
}

function callsText(calls: readonly Place[], surroundings: Surroundings): string {
  const lines = calls.map((call) => {
    const { subject, text } = call.source;
    const location = locationOf(call, surroundings);
    return `\n  called by ${subject}, at ${location ? addressOf(location) : `its line ${lineAt(text, call.position).number}`}`;
  });
  const hidden = lines.length - mostCallsShown;
  if (hidden > 1) lines.splice(mostCallsShown - 1, hidden, `\n  (${hidden} more calls)`);
  return lines.join('');
}

/** A function's problem is shown once, however many of its lines and callers have it. */
function distinct(refusals: readonly Refusal[]): Refusal[] {
  const seen = new Map<string, Refusal>();
  for (const refusal of refusals) {
    const key = `${refusal.place?.source.owner} ${refusal.message}`;
    if (!seen.has(key)) seen.set(key, refusal);
  }
  return [...seen.values()].slice(0, limits.problems);
}

export function refusalError(
  kernel: string,
  refusals: readonly Refusal[],
  surroundings: Surroundings,
): SyclError {
  const shown = distinct(refusals);
  const texts = shown.map(
    ({ message, place, calls = [] }) =>
      message + placeText(place, surroundings) + callsText(calls, surroundings),
  );
  const body =
    texts.length === 1
      ? `. ${texts[0]}`
      : `, for ${texts.length} reasons.${texts.map((text, i) => `\n\n${i + 1}. ${text}`).join('')}`;
  const caused = shown.find((refusal) => 'cause' in refusal);
  return new SyclError(
    (shown[0] as Refusal).code,
    `Kernel '${kernel}' cannot be translated${body}`,
    caused ? { cause: caused.cause } : {},
  );
}
