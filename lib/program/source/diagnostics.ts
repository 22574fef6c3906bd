// Turns a compiler's log into a message that shows the offending lines.
import { SyclError } from '../../support/errors.js';

const mostExcerpts = 10;
const longestLog = 20_000;
const widestExcerpt = 200;

function excerpt(text: string, line: number, column: number): string[] {
  const start = Math.max(0, column - widestExcerpt / 2);
  const shown = text.slice(start, start + widestExcerpt).trimEnd();
  const gutter = `${line}`.padStart(5);
  const indent = shown.slice(0, Math.max(0, column - 1 - start)).replace(/[^\t]/g, ' ');
  return [`${gutter} | ${shown}`, `${' '.repeat(gutter.length)} | ${indent}^`];
}

/** Some drivers print the line themselves, and some only its number. `files` holds each file's text. */
function annotate(log: string, files: ReadonlyMap<string, string>): string {
  const lines = log.slice(0, longestLog).split('\n');
  let excerpts = 0;
  const annotated = lines.flatMap((entry, index) => {
    if (!/\berror\b/.test(entry) || excerpts >= mostExcerpts) return [entry];
    for (const [name, text] of files) {
      const at = entry.indexOf(`${name}:`);
      const [, line, column] = (at >= 0 && /^:(\d+):(\d+)/.exec(entry.slice(at + name.length))) || [];
      const sourceLine = line && text.split(/\r\n?|\n/)[Number(line) - 1];
      if (!sourceLine || lines[index + 1]?.trim() === sourceLine.trim()) continue;
      excerpts++;
      return [entry, ...excerpt(sourceLine, Number(line), Number(column))];
    }
    return [entry];
  });
  return annotated.join('\n') + (log.length > longestLog ? '\n… the rest is in buildLog.' : '');
}

/** Oclgrind ignores #line, and counts the lines of the whole text that it was given. */
function followLineMarks(log: string, text: string): string {
  let lines: string[] | undefined;
  let budget = 100;
  return log.replace(/^input\.cl:(\d+)/gm, (whole, physical: string) => {
    lines ??= text.split('\n');
    if (--budget < 0) return whole;
    const index = lines.slice(0, Number(physical)).findLastIndex((line) => line.startsWith('#line '));
    const [, first, name] = /^#line (\d+) "(.*)"/.exec(lines[index] ?? '') ?? [];
    return name ? `${name.replace(/\\(.)/g, '$1')}:${Number(first) + Number(physical) - index - 2}` : whole;
  });
}

/** `text` is what the driver was given. */
export function explainBuildFailure(
  error: unknown,
  subject: string,
  files: ReadonlyMap<string, string>,
  text: string,
): unknown {
  if (!(error instanceof SyclError)) return error;
  const { code, nativeCode } = error;
  const buildLog = error.buildLog && followLineMarks(error.buildLog, text);
  const reason = buildLog ? `\n${annotate(buildLog, files)}` : ` ${error.message}`;
  return new SyclError(code, `${subject} did not build:${reason}`, { nativeCode, buildLog });
}
