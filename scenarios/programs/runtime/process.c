/* Start-up, exit and memory. */
#include "internal.h"

enum { PROT_READ_WRITE = 3, MAP_PRIVATE_ANONYMOUS = 0x22 };

/* Without norelax the linker would compute gp relative to gp. */
__asm__(".text\n"
        ".globl _start\n"
        ".type _start, @function\n"
        "_start:\n"
        "  .option push\n"
        "  .option norelax\n"
        "  lla gp, __global_pointer$\n"
        "  .option pop\n"
        "  addi a0, sp, 8\n"
        "  tail start_process\n"
        ".size _start, . - _start\n");

_Noreturn void start_process(char **argv) {
  read_parameters(argv + 1);
  print_parameters();
  bool passed = kernel_main();
  print("self-check %s\n", passed ? "passed" : "FAILED");
  exit_process(passed ? EXIT_PASSED : EXIT_FAILED);
}

_Noreturn void exit_process(int status) {
  for (;;) system_call(SYS_EXIT_GROUP, status, 0, 0, 0, 0);
}

void *allocate(uint64_t bytes) {
  long address = system_call(SYS_MMAP, 0, bytes, PROT_READ_WRITE, MAP_PRIVATE_ANONYMOUS, -1);
  if (address >= 0) return (void *)address;
  print_error("%s: cannot allocate %u bytes. Use a smaller problem.\n", kernel_name, bytes);
  exit_process(EXIT_FAILED);
}
