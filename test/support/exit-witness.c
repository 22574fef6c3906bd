// Stands for another native library: it has an exit handler, and a file that it never flushes.
#include <stdio.h>
#include <stdlib.h>

static FILE* file;

static void at_exit(void) {
  fputs(" and its handler", file);
}

void start_witness(const char* path) {
  file = fopen(path, "w");
  fputs("its text", file);
  atexit(at_exit);
}
