import { withoutFolders } from './privacy.js';

/** Names and messages come from drivers, and must not break the table or turn into markup. */
export function plain(text: string): string {
  return withoutFolders(text)
    .replace(/\s+/g, ' ')
    .trim()
    .replace(/[\\|<`*@]|(?<![A-Za-z\d])_/g, '\\$&');
}

export function printRow(...cells: string[]): void {
  console.log(`| ${cells.map(plain).join(' | ')} |`);
}

export function printHead(...titles: string[]): void {
  console.log();
  printRow(...titles);
  printRow(...titles.map(() => '---'));
}
