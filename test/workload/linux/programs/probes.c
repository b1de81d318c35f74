/* Behaviour that is Fetchline's own: diagnoses, time, limits and markers. The first argument picks a probe. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <fetchline.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sysinfo.h>
#include <time.h>
#include <unistd.h>

#define PROBE(name) if (!strcmp(arguments[1], name))
#define KEPT __attribute__((noipa))

static pthread_mutex_t left = PTHREAD_MUTEX_INITIALIZER, right = PTHREAD_MUTEX_INITIALIZER;
static pthread_barrier_t both;
static const int constant = 1;

KEPT static void poke(volatile int *address) { *address = 2; }
KEPT static void *poke_nowhere(void *unused) { return poke((int *)0x18), unused; }
KEPT static int recurse(volatile char *outer) {
  volatile char frame[9000];
  frame[0] = *outer;
  return frame[0] ? recurse(frame) + frame[0] : 0;
}

KEPT static void *take_both(void *first) {
  pthread_mutex_lock(first);
  pthread_barrier_wait(&both);
  pthread_mutex_lock(first == &left ? &right : &left);
  return 0;
}

KEPT static void *outlive(void *main_thread) {
  pthread_join((pthread_t)main_thread, 0);
  puts("main has ended");
  return 0;
}

KEPT static void *tell_core(void *unused) { return (void *)(long)sched_getcpu(); }

static volatile struct { _Alignas(64) int value; } word, reserved, rewritten;
KEPT static void *rewrite(void *unused) {
  while (!reserved.value) {}
  for (long i = 1000; i > 0; i--) __asm__ volatile("");
  word.value = 0;
  rewritten.value = 1;
  return 0;
}

static void ignore(int number) {}

static long nanoseconds(clockid_t clock) {
  struct timespec now;
  clock_gettime(clock, &now);
  return now.tv_sec * 1000000000 + now.tv_nsec;
}

int main(int count, char **arguments) {
  static char buffer[1 << 16];
  pthread_t threads[3];
  PROBE("null") pthread_create(threads, 0, poke_nowhere, 0), pthread_join(threads[0], 0);
  PROBE("constant") poke((int *)&constant);
  PROBE("overflow") recurse("x");
  PROBE("illegal") __asm__ volatile("unimp");
  PROBE("abort") abort();
  PROBE("handler") signal(SIGUSR1, ignore), raise(SIGUSR1);
  PROBE("hog") for (;;) poke(malloc(4096));
  PROBE("outlive") pthread_create(threads, 0, outlive, (void *)pthread_self()), pthread_exit(0);
  PROBE("deadlock") {
    pthread_barrier_init(&both, 0, 2);
    pthread_create(threads, 0, take_both, &left);
    pthread_create(threads + 1, 0, take_both, &right);
    pthread_join(threads[0], 0);
  }
  PROBE("unknown") {
    long numbers[] = {999, 999, 435, 293, 258};
    for (int i = 0; i < 5; i++) printf("%d ", syscall(numbers[i], 0, 0, 0, 0) < 0 ? errno : 0);
  }
  PROBE("cores") {
    void *core;
    pthread_create(threads, 0, tell_core, 0), pthread_join(threads[0], &core);
    printf("%d %d %ld", get_nprocs(), sched_getcpu(), (long)core);
  }
  PROBE("time") {
    long start = nanoseconds(CLOCK_MONOTONIC);
    for (long i = 20000; i > 0; i--) __asm__ volatile("");
    long worked = nanoseconds(CLOCK_MONOTONIC);
    sleep(100);
    printf("%ld %ld %ld %ld", worked - start, nanoseconds(CLOCK_MONOTONIC) - worked,
           nanoseconds(CLOCK_PROCESS_CPUTIME_ID), time(0));
  }
  PROBE("reads") for (long got; (got = read(0, buffer, 6)) > 0;) printf("%ld ", got);
  PROBE("cat") for (int i = 2; i < count; i++) {
    int file = open(arguments[i], O_RDONLY);
    long got = file < 0 ? 0 : read(file, buffer, 8);
    printf("%d:", file < 0 ? errno : 0);
    for (long j = 0; j < got; j++) printf("%02x", buffer[j]);
    printf(" ");
  }
  PROBE("save") dprintf(creat(arguments[2], 0644), "%s", arguments[3]);
  PROBE("fill") for (int i = 0; i < 2; i++) {
    int file = creat("big", 0644), blocks = 0;
    while (write(file, buffer, sizeof buffer) > 0) blocks++;
    printf("%d %d ", blocks, errno);
    unlink("big"), close(file);
  }
  PROBE("region") {
    fetchline_roi_begin();
    for (long i = 1000; i > 0; i--) __asm__ volatile("");
    fetchline_roi_end();
    puts("done");
  }
  PROBE("rewrite") {
    /* So that no comparison of values can tell, the other thread stores what the word already holds. */
    long failed;
    pthread_create(threads, 0, rewrite, 0);
    __asm__ volatile("lr.w zero, (%0)" : : "r"(&word.value) : "memory");
    for (reserved.value = 1; !rewritten.value;) {}
    __asm__ volatile("sc.w %0, zero, (%1)" : "=r"(failed) : "r"(&word.value) : "memory");
    printf("%d", failed != 0);
  }
  PROBE("reservation") {
    /* A system call that writes the reserved word makes the store-conditional fail. */
    long failed;
    int zero = open("/dev/zero", O_RDONLY);
    __asm__ volatile("mv a0, %1; mv a1, %2; li a2, 4; li a7, 63; lr.w t0, (a1); ecall; sc.w %0, t0, (a1)"
                     : "=r"(failed) : "r"(zero), "r"(buffer) : "a0", "a1", "a2", "a7", "t0", "memory");
    printf("%d", failed != 0);
  }
}
