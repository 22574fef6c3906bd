// Where a function's text is in the user's files. Only an error message needs this.
import type { Debugger } from 'node:inspector';
import type { SourceMap, SourceMapPayload } from 'node:module';

import { lineAt } from '../../compiler/source.js';
import type { FileLocation } from '../../compiler/surroundings.js';
import { type Inspector, internalNamed, openInspector } from './inspector.js';

interface Script {
  readonly url: string;
  readonly source: string;
  /** A host may have put the script within a larger file. */
  readonly startLine: number;
  readonly map: SourceMap | undefined;
}

function pathFrom(url: string): string {
  return url.startsWith('file:') ? process.getBuiltinModule('node:url').fileURLToPath(url) : url;
}

const besideScript = (url: string, other: string): string =>
  process.getBuiltinModule('node:path').resolve(pathFrom(url), '..', pathFrom(other));

function textIn(file: string): string | undefined {
  try {
    return process.getBuiltinModule('node:fs').readFileSync(file, 'utf8');
  } catch {
    return undefined;
  }
}

function sourceMapOf({ url, sourceMapURL }: Debugger.ScriptParsedEventDataType): SourceMap | undefined {
  if (!sourceMapURL) return undefined;
  try {
    const json = sourceMapURL.startsWith('data:')
      ? Buffer.from(sourceMapURL.slice(sourceMapURL.indexOf(',') + 1), 'base64').toString()
      : (textIn(besideScript(url, sourceMapURL)) ?? '');
    return new (process.getBuiltinModule('node:module').SourceMap)(JSON.parse(json) as SourceMapPayload);
  } catch {
    return undefined;
  }
}

function scriptWith(inspector: Inspector, scriptId: string): Script | undefined {
  let found: Debugger.ScriptParsedEventDataType | undefined;
  const note = ({ params }: { params: Debugger.ScriptParsedEventDataType }): void => {
    if (params.scriptId === scriptId) found = params;
  };
  inspector.session.on('Debugger.scriptParsed', note);
  try {
    inspector.ask('Debugger.enable');
    if (!found || !/[\\/]/.test(found.url)) return undefined;
    const { scriptSource } = inspector.ask<Debugger.GetScriptSourceReturnType>('Debugger.getScriptSource', {
      scriptId,
    });
    return { url: found.url, source: scriptSource, startLine: found.startLine, map: sourceMapOf(found) };
  } finally {
    inspector.session.off('Debugger.scriptParsed', note);
    inspector.ask('Debugger.disable');
  }
}

function inOriginal({ url, map }: Script, line: number, column: number): FileLocation | undefined {
  const entry = map?.findEntry(line, column);
  if (!map || !entry || !('originalSource' in entry)) return undefined;
  const { sources, sourcesContent } = map.payload as Partial<SourceMapPayload>;
  const file = besideScript(url, entry.originalSource);
  const source = sourcesContent?.[sources?.indexOf(entry.originalSource) ?? -1] ?? textIn(file);
  const text = source?.split('\n')[entry.originalLine];
  return { file, line: entry.originalLine, column: entry.originalColumn, text: text?.trimEnd() };
}

export class Locator {
  readonly #scripts = new Map<string, Script | undefined>();

  /** Undefined for a function that comes from no file. */
  locate(fn: object, text: string, position: number): FileLocation | undefined {
    const inspector = openInspector();
    const start = internalNamed(inspector?.internalsOf(fn).internalProperties, '[[FunctionLocation]]')
      ?.value as Debugger.Location | undefined;
    if (!inspector || !start) return undefined;
    if (!this.#scripts.has(start.scriptId))
      this.#scripts.set(start.scriptId, scriptWith(inspector, start.scriptId));
    const script = this.#scripts.get(start.scriptId);
    if (!script) return undefined;
    // The engine's location is somewhere within the function.
    const linesBefore = script.source.split('\n', start.lineNumber - script.startLine);
    const within = linesBefore.reduce((sum, line) => sum + line.length + 1, start.columnNumber ?? 0);
    const offset = script.source.lastIndexOf(text, within);
    if (offset < 0) return undefined;
    const { number, line, column } = lineAt(script.source, offset + position);
    return (
      inOriginal(script, number, column) ?? {
        file: pathFrom(script.url),
        line: number + script.startLine,
        column,
        text: line,
      }
    );
  }
}
