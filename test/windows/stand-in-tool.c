// Stands in for clang.exe and llvm-spirv.exe. It writes the file that STAND_IN_OUTPUT names to where `-o`
// says. As with the real llvm-spirv, a file is binary and standard output is text.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int count, char** words) {
  FILE* output = NULL;
  for (int i = 1; i < count; i++) {
    if (strcmp(words[i], "--version") == 0) return puts("LLVM version 17.0.0") < 0;
    if (strcmp(words[i - 1], "-o") == 0) output = strcmp(words[i], "-") == 0 ? stdout : fopen(words[i], "wb");
  }
  FILE* source = fopen(getenv("STAND_IN_OUTPUT"), "rb");
  if (!output || !source) return 1;
  while (getchar() != EOF) continue;
  for (int byte; (byte = fgetc(source)) != EOF;) fputc(byte, output);
  return fclose(output) != 0;
}
