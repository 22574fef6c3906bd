// Random sets of files that use the preprocessor. Each line of code is only words, so a preprocessor's output shows
// what was included, in what order, with which macros and under which line numbers.
import fc from 'fast-check';

const oneOf = (...choices) => fc.constantFrom(...choices);
const text = (strings, ...parts) =>
  fc.tuple(...parts).map((values) => String.raw({ raw: strings }, ...values));

/** Only the compilers know these. */
export const compilersMacros = [
  ['-DVENDOR=2', '-D__wide', '-D__HEADER="h3.h"', '-D__PLUS(x)=(x+1)'],
  ['-DVENDOR=1', '-D__narrow=3', '-D__HEADER="h3.h"', '-D__PLUS(x)=(x+1)'],
];

export const commonDefines = {
  'STR(x)': '#x',
  'XSTR(x)': 'STR(x)',
  'CAT(a, b)': 'a##b',
  'XCAT(a, b)': 'CAT(a, b)',
  'ANGLE(x)': '<x.h>',
  'HAS(x)': '__has_include(x)',
  NAME: '"h3.h"',
  N: '2',
};

const ownNumber = oneOf('A', 'B', 'N');
const anyNumber = fc.oneof(ownNumber, oneOf('VENDOR', '__narrow', '__OPENCL_C_VERSION__', 'nothing', 'true'));
const anyMacro = fc.oneof(anyNumber, oneOf('cl_khr_fp64', '__wide', 'NAME', '__has_include', '__FILE__'));
const literal = oneOf(
  '0',
  '1',
  '2',
  '3u',
  '0x10',
  '010',
  "'a'",
  "'\\377'",
  '120',
  '0xffffffffffffffff',
  '63',
);

/** A header includes only later ones, or itself a few times. */
function headerName(level) {
  const index = fc.integer({ min: Math.min(level + 1, 3), max: 3 });
  return fc.oneof(
    text`"h${index}.h"`,
    text`<h${index}.h>`,
    text`STR(h${index}.h)`,
    text`XSTR(../b/h${index}.h)`,
    text`ANGLE(h${index})`,
    oneOf('NAME', '__HEADER', 'XSTR(XCAT(leaf, N).h)', 'XSTR(XCAT(leaf, VENDOR).h)'),
  );
}

const { condition } = fc.letrec((tie) => ({
  condition: fc.oneof(
    { maxDepth: 3 },
    literal,
    anyNumber,
    text`defined ${anyMacro}`,
    text`!defined(${anyMacro})`,
    text`${oneOf('__has_include', 'HAS')}(${fc.oneof(headerName(0), oneOf('"no.h"', '<only-a.h>', '"only-a.h"'))})`,
    oneOf(
      '__LINE__ % 2',
      '\\\n__LINE__ % 2',
      '__INCLUDE_LEVEL__',
      '__has_builtin(__builtin_expect)',
      '__PLUS(N) == 3',
      'XCAT(1, N) > 11',
    ),
    text`${oneOf('!', '-', '~')}(${tie('condition')})`,
    text`(${tie('condition')} ? ${tie('condition')} : ${tie('condition')})`,
    {
      weight: 4,
      arbitrary: text`${tie('condition')} ${oneOf(...'&& || && || == != < >= + - * & | ^'.split(' '))} ${tie('condition')}`,
    },
    text`(${tie('condition')} ${oneOf('<< 3', '>> 1', '/ 2', '% 3', '<< 63')})`,
  ),
}));

const hash = oneOf('#', '#', '#', '  # ', '%:', '??=', '/* a\nb */ #', '#/* c */', '#\\\n', '\\\n#');
const ending = oneOf('\n', '\n', '\n', " // it's\n", ' /* d\ne */\n', ' \\\n\n');
const directive = (body) => text`${hash}${typeof body === 'string' ? fc.constant(body) : body}${ending}`;

/** Calls of macros with any shape. Their expansion shows in the file name that a #line takes from it. */
const { soup } = fc.letrec((tie) => ({
  soup: fc
    .array(
      fc.oneof(
        { maxDepth: 3 },
        oneOf('x', 'y', ' x', ' ', '1', '+', 'F ', 'G ', 'O ', 'V ', 'N ', 'VENDOR ', "'c'"),
        text`${oneOf(' F', ' G', ' V', ' O', '')}(${tie('soup')})`,
        text` V(${tie('soup')},${tie('soup')})`,
      ),
      { maxLength: 3 },
    )
    .map((parts) => parts.join('')),
}));
const soupDefinition = fc.oneof(
  text`define O ${soup}`,
  text`define ${oneOf('F', 'G')}(x) ${soup} ${oneOf('', '', 'STR(x)', 'p ## x', 'x %:%: 1', 'F', 'G')}`,
  text`define V(x, ...) ${soup} ${oneOf('__VA_ARGS__', '(x , ## __VA_ARGS__)', '__VA_OPT__(x+)', 'q ## __VA_OPT__(r)')}`,
);

function statements(level) {
  const include = directive(text`${oneOf('include ', 'include ', 'inc\\\nlude/**/')}${headerName(level)}`);
  return fc.letrec((tie) => ({
    block: fc.array(tie('statement'), { maxLength: 5 }).map((all) => all.join('')),
    statement: fc.oneof(
      { maxDepth: 2 },
      oneOf('at __FILE_NAME__ __LINE__ A B N\n', 'level __INCLUDE_LEVEL__\n', 'x /*\n*/ # include "no.h"\n'),
      { weight: 3, arbitrary: include },
      directive(text`define ${oneOf('A', 'B')} ${fc.oneof(literal, anyNumber)}`),
      directive(text`undef ${oneOf('A', 'B', '__wide', 'GUARD2')}`),
      directive(oneOf('define N 1', 'define N 2', 'define NAME <leaf1.h>', 'define NAME XSTR(leaf2.h)')),
      directive(text`pragma ${oneOf('push', 'pop')}_macro("${ownNumber}")`),
      oneOf('#line 100\n', '#line N "other.c"\n', '# 7 "marked.c"\n', '_Pragma("push_macro(\\"N\\")")\n'),
      fc.array(directive(soupDefinition), { minLength: 2, maxLength: 4 }).map((all) => all.join('')),
      text`#line 1 XSTR((${soup}))\n#include <leaf1.h>\n__FILE__\n`,
      text`#if 0\n#include ${oneOf('"no.h"', '__FILE__', '"binary.h"', 'nonsense(')}\n#endif\n`,
      { weight: 4, arbitrary: tie('group') },
    ),
    group: text`${fc.oneof(directive(text`if ${condition}`), directive(text`${oneOf('ifdef', 'ifndef')} ${anyMacro}`))}${tie('block')}${fc.oneof(
      fc.constant(''),
      text`${directive(text`elif ${condition}`)}${tie('block')}`,
    )}${fc.oneof(fc.constant(''), text`${directive('else')}${tie('block')}`)}${directive('endif')}`,
  })).block;
}

function header(level, folder) {
  const mark = `${folder}${level} __LINE__\n`;
  const body =
    level < 3 ? text`${statements(level)}${fc.constant(mark)}` : oneOf(mark, `#define A 1\n${mark}`);
  const again = `#include "h${level}.h"\n`;
  const depth = `DEPTH_${folder}${level}`;
  return fc.oneof(
    body,
    body.map((all) => `#ifndef GUARD${level}\n#define GUARD${level}\n${all}#endif\n`),
    text`${oneOf('#pragma once\n', '_Pragma("once")\n', '#define ONCE _Pragma(STR(once))\nONCE\n')}${body}`,
    text`#if ${condition}\n#pragma once\n#endif\n${body}`,
    body.map(
      (all) =>
        `#if ${depth} < VENDOR\n#if ${depth}\n#define ${depth} 2\n#else\n#define ${depth} 1\n#endif\n${again}#endif\n${all}`,
    ),
    body.map((all) => `#if __COUNTER__ < 2\n${again}#endif\n__COUNTER__ ${all}`),
    body.map((all) =>
      folder === 'a'
        ? `#if __has_include_next(<h${level}.h>) && !defined ${depth}\n#define ${depth} 2\n#include_next <h${level}.h>\n#endif\n${all}`
        : all,
    ),
  );
}

/** The files by their paths. The include folders are `a` and `b`. */
export const randomFiles = fc.record({
  'main.cl': text`${statements(0)}${statements(0)}#include "h1.h"\nend __LINE__ A B N\n`,
  'a/h1.h': header(1, 'a'),
  'a/h2.h': header(2, 'a'),
  'b/h1.h': header(1, 'b'),
  'b/h2.h': header(2, 'b'),
  'b/h3.h': header(3, 'b'),
  'a/only-a.h': fc.constant(''),
  'b/binary.h': fc.constant('\0\0\0'),
  'b/leaf1.h': fc.constant('leaf1\n'),
  'b/leaf2.h': fc.constant('leaf2\n'),
});
