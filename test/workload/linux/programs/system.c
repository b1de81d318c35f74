/* System calls whose results are the same on any Linux. The first argument picks a group. */
#define _GNU_SOURCE
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#define SHOW(call) (errno = 0, show(#call, (long)(call)))
enum { PAGE = 4096, RW = PROT_READ | PROT_WRITE, ANONYMOUS = MAP_PRIVATE | MAP_ANONYMOUS };

static void show(const char *call, long result) { printf("%s = %ld, errno %d\n", call, result, result < 0 ? errno : 0); }

static void memory(void) {
  char *area = mmap(0, 8 * PAGE, RW, ANONYMOUS, -1, 0);
  memset(area, 5, 8 * PAGE);
  SHOW(munmap(area + 2 * PAGE, PAGE));
  SHOW(mprotect(area, 4 * PAGE, RW));
  SHOW(*(char *)mmap(area + 2 * PAGE, PAGE, RW, ANONYMOUS | MAP_FIXED, -1, 0));
  SHOW(madvise(area + PAGE, PAGE, MADV_DONTNEED) + area[PAGE] + area[0]);
  SHOW(munmap(area + 1, PAGE));
  SHOW(mmap(0, 0, RW, ANONYMOUS, -1, 0));
  SHOW(mmap(0, 1L << 60, RW, ANONYMOUS, -1, 0));
  SHOW(mremap(area, PAGE, 2 * PAGE, 0));
  char *moved = mremap(area, PAGE, 64 * PAGE, MREMAP_MAYMOVE);
  SHOW(moved[PAGE - 1] * 10 + moved[63 * PAGE]);
  SHOW(write(1, area, 1));

  char *top = sbrk(3 * PAGE);
  top[2 * PAGE] = 9;
  sbrk(-3 * PAGE);
  SHOW(((volatile char *)sbrk(3 * PAGE))[2 * PAGE]);

  long *numbers = 0, sum = 0;
  for (long count = 1; count < 1 << 22; count *= 2) (numbers = realloc(numbers, 8 * count))[count - 1] = count;
  for (long count = 1; count < 1 << 22; count *= 2) sum += numbers[count - 1];
  SHOW(sum);

  unsigned *code = mmap(0, PAGE, RW | PROT_EXEC, ANONYMOUS, -1, 0);
  for (int value = 1; value < 3; value++) {
    code[0] = 0x513 | value << 20, code[1] = 0x8067; /* li a0, value; ret */
    __builtin___clear_cache((char *)code, (char *)(code + 2));
    SHOW(((int (*)(void))code)());
  }
}

static void files(void) {
  char text[64] = "";
  struct stat status;
  int in = open("data/../data/./in.txt", O_RDONLY), out = open("out.txt", O_RDWR | O_CREAT | O_EXCL, 0644);
  SHOW(read(in, text, 5));
  SHOW(lseek(in, -3, SEEK_END));
  SHOW(readv(dup(in), (struct iovec[]){{text + 5, 1}, {text + 6, 9}}, 2));
  SHOW(read(in, text, 5));
  SHOW(write(in, text, 1));
  SHOW(read(99, text, 1));
  SHOW(lseek(in, -99, SEEK_CUR));
  SHOW(writev(out, (struct iovec[]){{text, 8}, {"tail", 4}}, 2));
  SHOW(ftruncate(out, 10));
  SHOW(pwrite(out, "far", 3, 20));
  SHOW(lseek(out, 0, SEEK_CUR));
  SHOW(fstat(out, &status) + status.st_size);
  SHOW(open("out.txt", O_RDWR | O_CREAT | O_EXCL, 0644));
  SHOW(open("out.txt/x", O_RDONLY));
  SHOW(open("data", O_WRONLY));
  SHOW(access("absent", F_OK));
  SHOW(strlen(mmap(0, PAGE, RW, MAP_PRIVATE, in, 0)));

  int log = open("data/in.txt", O_WRONLY | O_APPEND);
  SHOW(write(log, "more", 4));
  SHOW(pread(in, text, 63, 2));
  SHOW(fcntl(log, F_GETFL) & (O_ACCMODE | O_APPEND));
  SHOW(mkdir("made", 0755));
  int gone = open("made/gone", O_RDWR | O_CREAT, 0644);
  SHOW(write(gone, "abc", 3));
  SHOW(rmdir("made"));
  SHOW(unlink("made/gone"));
  SHOW(pread(gone, text, 9, 0));
  SHOW(rename("out.txt", "made/kept.txt"));
  SHOW(rename("made", "made/inner"));
  SHOW(chdir("made") + stat("kept.txt", &status) + chdir("..") + S_ISREG(status.st_mode));
  struct dirent **names;
  for (int i = 0, count = scandir("data", &names, 0, alphasort); i < count; i++)
    printf("%s %d\n", names[i]->d_name, names[i]->d_type == DT_DIR);
  SHOW(read(open("/dev/zero", O_RDONLY), text, 9) + text[0]);
  SHOW(read(open("/dev/null", O_RDONLY), text, 9));
  fflush(stdout);
  dup2(open("redirected.txt", O_WRONLY | O_CREAT, 0644), 1);
  puts("to a file");
}

static void signals(void) {
  int ends[2];
  sigset_t set;
  SHOW(signal(SIGPIPE, SIG_IGN));
  SHOW(signal(SIGPIPE, SIG_IGN));
  SHOW(pipe2(ends, O_NONBLOCK) + read(ends[0], &set, 1));
  SHOW(close(ends[0]) + write(ends[1], "x", 1));
  SHOW(raise(SIGCHLD));
  sigemptyset(&set), sigaddset(&set, SIGTERM);
  SHOW(sigprocmask(SIG_BLOCK, &set, 0) + raise(SIGTERM));
  fflush(stdout);
  sigprocmask(SIG_UNBLOCK, &set, 0);
  puts("not reached");
}

int main(int count, char **arguments) {
  if (!strcmp(arguments[1], "memory")) memory();
  if (!strcmp(arguments[1], "files")) files();
  if (!strcmp(arguments[1], "signals")) signals();
  if (!strcmp(arguments[1], "input")) {
    double sum = 0;
    for (double number; scanf("%lf", &number) == 1;) sum += number;
    for (int i = 2; i < count; i++) printf("[%s]", arguments[i]);
    fprintf(stderr, "%g %s %lu\n", sum, getenv("COLOUR"), getauxval(AT_PAGESZ));
    return 256 + 42;
  }
}
