/*
 * Region-of-interest markers for C and C++. Fetchline measures what lies between the two calls.
 *
 * Each marker is a system call that Linux does not have, so QEMU and real machines refuse it and go on.
 * For any architecture but RISC-V the markers are empty.
 */
#ifndef FETCHLINE_H
#define FETCHLINE_H

#if defined(__riscv)

static __inline__ void fetchline_marker_(long number) {
  __asm__ __volatile__("mv a7, %0\n\tecall" : : "r"(number) : "a0", "a7", "memory");
}

static __inline__ void fetchline_roi_begin(void) {
  /* An ELF note (owner "Fetchline", type 1) tells the simulator before the run that a region will come. */
  __asm__ __volatile__(".pushsection .note.fetchline, \"\", @note\n\t"
                       ".balign 4\n\t"
                       ".4byte 10, 0, 1\n\t"
                       ".asciz \"Fetchline\"\n\t"
                       ".balign 4\n\t"
                       ".popsection");
  fetchline_marker_(0x464c00);
}

static __inline__ void fetchline_roi_end(void) { fetchline_marker_(0x464c01); }

#else

static __inline__ void fetchline_roi_begin(void) {}
static __inline__ void fetchline_roi_end(void) {}

#endif
#endif
