/* Shared by the runtime's own files. */
#ifndef RUNTIME_INTERNAL_H
#define RUNTIME_INTERNAL_H

#include "runtime.h"

enum {
  SYS_WRITE = 64,
  SYS_EXIT = 93,
  SYS_EXIT_GROUP = 94,
  SYS_FUTEX = 98,
  SYS_SCHED_GETAFFINITY = 123,
  SYS_SCHED_YIELD = 124,
  SYS_CLONE = 220,
  SYS_MMAP = 222,
};

enum { EXIT_PASSED = 0, EXIT_FAILED = 1, EXIT_BAD_ARGUMENT = 2 };

/* Returns the result, or a negative errno. */
static inline long system_call(long number, long first, long second, long third, long fourth, long fifth) {
  register long a0 __asm__("a0") = first;
  register long a1 __asm__("a1") = second;
  register long a2 __asm__("a2") = third;
  register long a3 __asm__("a3") = fourth;
  register long a4 __asm__("a4") = fifth;
  register long a5 __asm__("a5") = 0;
  register long a7 __asm__("a7") = number;
  __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a3), "r"(a4), "r"(a5), "r"(a7) : "memory");
  return a0;
}

/* As print, to standard error. */
void print_error(const char *format, ...);

_Noreturn void exit_process(int status);

/* Sets the kernel's parameters from a null-terminated list of arguments, or exits. */
void read_parameters(char **arguments);
void print_parameters(void);

#endif
