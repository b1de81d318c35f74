// A guest for tests of the command line. Its first argument picks what it does.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void copy(FILE *from) {
  char buffer[4096];
  for (size_t n; (n = fread(buffer, 1, sizeof buffer, from)) > 0;) fwrite(buffer, 1, n, stdout);
}

int main(int argc, char **argv) {
  const char *mode = argc > 1 ? argv[1] : "";
  if (!strcmp(mode, "echo")) {
    fputs("ready\n", stderr);
    copy(stdin);
  } else if (!strcmp(mode, "show")) {
    for (int i = 2; i < argc; i++) copy(fopen(argv[i], "r"));
    printf("%s", getenv("GREETING"));
  } else if (!strcmp(mode, "write")) {
    for (int i = 2; i < argc; i++) {
      FILE *file = fopen(argv[i], "w");
      fprintf(file, "written as %s", argv[i]);
      fclose(file);
    }
  } else if (!strcmp(mode, "flood")) {
    static char block[65536];
    for (int i = 0; i < atoi(argv[2]); i++) {
      block[0] = i;
      if (write(1, block, sizeof block) < 0) return 1;
    }
  } else if (!strcmp(mode, "spin")) {
    fputs("ready\n", stderr);
    for (volatile long i = 0;; i++) continue;
  } else if (!strcmp(mode, "fault")) {
    return *(volatile int *)8;
  } else if (!strcmp(mode, "exit")) {
    return atoi(argv[2]);
  }
  return 0;
}
