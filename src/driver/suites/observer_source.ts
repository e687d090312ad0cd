/**
 * The library that is loaded into a suite and its children, to note which files they ask for.
 *
 * It appends `LETTER TYPE TIME SIZE INODE PATH\0` to the file in `CAIRN_ACCESSES`, with the state of
 * the path just before the call. `accesses.ts` reads that, and explains the letters.
 */
export const OBSERVER_SOURCE = String.raw`
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>
#pragma weak dlvsym

#define HERE AT_FDCWD
#define MOST_BYTES (16 << 20)
static char file[4096];
static int has_moved, starts_elsewhere;

/* Not through the C library, which would come back here, and would set errno. */
static long raw(long number, long a, long b, long c, long d) {
  register long r10 __asm__("r10") = d;
  __asm__ volatile("syscall" : "+a"(number) : "D"(a), "S"(b), "d"(c), "r"(r10) : "rcx", "r11", "memory");
  return number;
}

static char *variable(const char *name) {
  size_t size = strlen(name);
  for (char **each = environ; each && *each; each++)
    if (!strncmp(*each, name, size) && (*each)[size] == '=') return *each + size + 1;
  return 0;
}

/* The file is opened anew each time, since programs close descriptors that they do not know. */
static void say(char letter, char type, struct stat *info, const char *folder, const char *path) {
  if (!*file) return;
  char line[strlen(folder) + strnlen(path, 4096) + 80];
  long time = info ? info->st_mtim.tv_sec * 1000 + info->st_mtim.tv_nsec / 1000000 : 0;
  int size = snprintf(line, sizeof line, "%c %c %ld %ld %lu %s%s%.4096s", letter, type, time,
    info ? info->st_size : 0, info ? info->st_ino : 0, folder, *folder ? "/" : "", path);
  long out = raw(SYS_openat, HERE, (long)file, O_WRONLY | O_APPEND | O_CLOEXEC, 0);
  /* Without the file, Cairn knows that it has not heard everything. */
  if (out < 0 || raw(SYS_write, out, (long)line, size + 1, 0) != size + 1 ||
      raw(SYS_lseek, out, 0, SEEK_CUR, 0) > MOST_BYTES) {
    raw(SYS_unlink, (long)file, 0, 0, 0);
    *file = 0;
  }
  if (out >= 0) raw(SYS_close, out, 0, 0, 0);
}
static void mark(char letter) { say(letter, '-', 0, "", ""); }

static char note(char letter, int at, long name) {
  const char *path = (const char *)name;
  struct stat info;
  if (!*file) return 0;
  long failure = raw(SYS_newfstatat, at, name, (long)&info, 0);
  if (failure == -EFAULT || !path || !*path) return 0;
  char type = failure ? 'a' : S_ISDIR(info.st_mode) ? 'd' : S_ISREG(info.st_mode) ? 'f' : 'o';
  char folder[4096], link[40] = "/proc/self/cwd";
  long size = 0;
  if (*path != '/' && (at != HERE || has_moved)) {
    if (at != HERE) snprintf(link, sizeof link, "/proc/self/fd/%d", at);
    size = raw(SYS_readlink, (long)link, (long)folder, sizeof folder - 1, 0);
    if (size < 0) return mark('?'), type;
  }
  folder[size] = 0;
  say(letter, type, failure ? 0 : &info, folder, path);
  return type;
}

static void opening(int at, long path, int flags) {
  int is_fresh = flags & (O_TRUNC | O_EXCL) || (flags & O_TMPFILE) == O_TMPFILE;
  if ((flags & O_ACCMODE) != O_WRONLY && !is_fresh) note('r', at, path);
}
static void opened(int at, long path, int flags, int result) {
  if (result >= 0 && flags & O_ACCMODE && (flags & O_TMPFILE) != O_TMPFILE) note('w', at, path);
}
static int flags_of(long text) {
  const char *mode = (const char *)text;
  return (strchr(mode, '+') ? O_RDWR : *mode == 'r' ? O_RDONLY : O_WRONLY) | (*mode == 'w' ? O_TRUNC : 0);
}

static void starting(long program, int searches) {
  const char *name = (const char *)program, *rest = variable("PATH");
  mark('x');
  if (starts_elsewhere && *name != '/' && (!searches || strchr(name, '/'))) mark('?');
  if (!searches || strchr(name, '/')) return (void)note('r', HERE, program);
  while (rest) {
    const char *end = strchr(rest, ':');
    int size = end ? end - rest : (int)strlen(rest);
    char path[4096];
    snprintf(path, sizeof path, "%.*s%s%s", size, rest, size ? "/" : "", name);
    if (note('r', HERE, (long)path) == 'f' && !raw(SYS_access, (long)path, X_OK, 0, 0)) return;
    rest = end ? end + 1 : 0;
  }
}

__attribute__((constructor)) static void begin(void) {
  const char *path = variable("CAIRN_ACCESSES"), *start = variable("CAIRN_ACCESSES_FROM");
  snprintf(file, sizeof file, "%s", path ? path : "");
  /* A child may have been started in another folder than the suite was. */
  struct stat here, first;
  has_moved = !start || raw(SYS_stat, (long)".", (long)&here, 0, 0) ||
    raw(SYS_stat, (long)start, (long)&first, 0, 0) ||
    here.st_ino != first.st_ino || here.st_dev != first.st_dev;
  mark('b');
  /* Go asks the kernel directly. */
  if (dlsym(RTLD_DEFAULT, "_cgo_topofstack")) mark('?');
  dlerror();
}

/* The address sanitizer would refuse to start behind another library. */
const char *__asan_default_options(void) { return "verify_asan_link_order=0"; }

char *own_getenv(const char *name) __asm__("getenv");
char *own_getenv(const char *name) { return say('v', '-', 0, "", name), variable(name); }

/* Every argument here is a number or a pointer, so six registers pass on any of these calls. */
typedef long (*call)(long, long, long, long, long, long);
#define VERSIONED(name, version, before, after) \
  long own_##name(long, long, long, long, long, long) __asm__(#name); \
  long own_##name(long a, long b, long c, long d, long e, long f) { \
    static call next; \
    if (!next && *version && dlvsym) next = (call)dlvsym(RTLD_NEXT, #name, version); \
    if (!next) next = (call)dlsym(RTLD_NEXT, #name); \
    if (!next) return errno = ENOSYS, -1; \
    before; \
    long result = next(a, b, c, d, e, f); \
    after; \
    return result; \
  }
#define WRAP(name, before, after) VERSIONED(name, "", before, after)
#define OPEN(name, at, path, flags) WRAP(name, opening(at, path, flags), opened(at, path, flags, result))
#define STREAM(name) WRAP(name, opening(HERE, a, flags_of(b)), opened(HERE, a, flags_of(b), result ? 0 : -1))
#define LOOK(name, at, path) WRAP(name, note('s', at, path), )
#define MAKE(name, at, path) WRAP(name, , if ((int)result >= 0) note('w', at, path))
#define REMOVE(name, at, path) WRAP(name, note('s', at, path), if (!(int)result) note('w', at, path))
#define MOVE(name, at, path, to_at, to) \
  WRAP(name, note('m', at, path), if (!(int)result) (note('w', at, path), note('w', to_at, to)))
#define EXEC(name, searches) WRAP(name, starting(a, searches), mark('n'))
#define SPAWN(name, searches) VERSIONED(name, "GLIBC_2.15", starting(b, searches), if ((int)result) mark('n'))
#define UNSEEN(name, version) VERSIONED(name, version, mark('?'), )

OPEN(open, HERE, a, b) OPEN(open64, HERE, a, b) OPEN(__open_2, HERE, a, b) OPEN(__open64_2, HERE, a, b)
OPEN(openat, a, b, c) OPEN(openat64, a, b, c) OPEN(__openat_2, a, b, c) OPEN(__openat64_2, a, b, c)
STREAM(fopen) STREAM(fopen64) STREAM(freopen) STREAM(freopen64)
LOOK(stat, HERE, a) LOOK(stat64, HERE, a) LOOK(lstat, HERE, a) LOOK(lstat64, HERE, a)
LOOK(__xstat, HERE, b) LOOK(__xstat64, HERE, b) LOOK(__lxstat, HERE, b) LOOK(__lxstat64, HERE, b)
LOOK(fstatat, a, b) LOOK(fstatat64, a, b) LOOK(__fxstatat, b, c) LOOK(__fxstatat64, b, c) LOOK(statx, a, b)
LOOK(access, HERE, a) LOOK(eaccess, HERE, a) LOOK(euidaccess, HERE, a) LOOK(faccessat, a, b)
LOOK(readlink, HERE, a) LOOK(readlinkat, a, b) LOOK(__realpath_chk, HERE, a)
VERSIONED(realpath, "GLIBC_2.3", note('s', HERE, a), )
WRAP(opendir, note('l', HERE, a), ) WRAP(fdopendir, note('l', a, (long)"."), )
WRAP(scandir, note('l', HERE, a), ) WRAP(scandir64, note('l', HERE, a), )
WRAP(chdir, note('s', HERE, a), has_moved = 1) WRAP(fchdir, , has_moved = 1)
MAKE(creat, HERE, a) MAKE(creat64, HERE, a) MAKE(mkdir, HERE, a) MAKE(mkdirat, a, b)
MAKE(mkstemp, HERE, a) MAKE(mkstemp64, HERE, a) MAKE(mkstemps, HERE, a) MAKE(mkostemp, HERE, a)
WRAP(mkdtemp, , if (result) note('w', HERE, a))
REMOVE(unlink, HERE, a) REMOVE(unlinkat, a, b) REMOVE(rmdir, HERE, a) REMOVE(remove, HERE, a)
MOVE(rename, HERE, a, HERE, b) MOVE(renameat, a, b, c, d) MOVE(renameat2, a, b, c, d)
EXEC(execv, 0) EXEC(execve, 0) EXEC(execvp, 1) EXEC(execvpe, 1) SPAWN(posix_spawn, 0) SPAWN(posix_spawnp, 1)
WRAP(system, mark('x'), ) WRAP(popen, mark('x'), )
UNSEEN(fexecve, "") UNSEEN(execveat, "") UNSEEN(chroot, "") UNSEEN(wordexp, "")
UNSEEN(link, "") UNSEEN(linkat, "") UNSEEN(symlink, "") UNSEEN(symlinkat, "")
UNSEEN(glob, "GLIBC_2.27") UNSEEN(glob64, "GLIBC_2.27") UNSEEN(nftw, "GLIBC_2.3.3") UNSEEN(nftw64, "GLIBC_2.3.3")
UNSEEN(ftw, "") UNSEEN(ftw64, "") UNSEEN(fts_open, "") UNSEEN(fts64_open, "")
/* The program's own path is then noted as seen from the wrong folder. */
WRAP(posix_spawn_file_actions_addchdir_np, starts_elsewhere = 1, )
WRAP(posix_spawn_file_actions_addopen, opening(HERE, c, d), )

/* This alone has seven arguments. The numbers are those of statx, io_uring_setup and openat2. */
long own_syscall(long, long, long, long, long, long, long) __asm__("syscall");
long own_syscall(long number, long a, long b, long c, long d, long e, long f) {
  static long (*next)(long, ...);
  if (!next) next = dlsym(RTLD_NEXT, "syscall");
  if (number == SYS_open || number == SYS_openat || number == SYS_execve ||
      number == SYS_getdents64 || number == 332 || number == 425 || number == 437) mark('?');
  return next(number, a, b, c, d, e, f);
}

#define LISTED(name, with, has_variables) \
  int own_##name(const char *, const char *, ...) __asm__(#name); \
  int own_##name(const char *program, const char *first, ...) { \
    va_list rest; \
    int count = 1; \
    va_start(rest, first); \
    while (first && va_arg(rest, char *)) count++; \
    va_end(rest); \
    const char *words[count + 1]; \
    words[0] = first; \
    va_start(rest, first); \
    for (int i = 1; first && i <= count; i++) words[i] = va_arg(rest, char *); \
    char **variables = has_variables ? va_arg(rest, char **) : environ; \
    va_end(rest); \
    return own_##with((long)program, (long)words, (long)variables, 0, 0, 0); \
  }
LISTED(execl, execve, 0) LISTED(execle, execve, 1) LISTED(execlp, execvpe, 0)
`;
