#include "base/system.h"

#include <dirent.h>
#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/statvfs.h>
#include <unistd.h>

// A container's limits are those of its control groups, in version 1 or 2 of their files.
// Gives the limit that a group's folder sets, or 0 for none.
typedef uint64_t LimitReader(Arena *arena, const char *folder);

// The number that is the file's first or second word; 0 if there is none, or it is "max" or -1.
static uint64_t read_number(Arena *arena, const char *folder, const char *name, bool is_second) {
    char line[64];
    FILE *stream = fopen(arena_format(arena, "%s/%s", folder, name), "re");
    if (!stream)
        return 0;
    const char *word = fgets(line, sizeof line, stream);
    fclose(stream);
    word = word && is_second ? strchr(word, ' ') : word;
    return word && *word != '-' ? strtoull(word, NULL, 10) : 0;
}

static uint64_t read_memory(Arena *arena, const char *folder) {
    uint64_t limit = read_number(arena, folder, "memory.max", false);
    return limit ? limit : read_number(arena, folder, "memory.limit_in_bytes", false);
}

static uint64_t read_cores(Arena *arena, const char *folder) {
    uint64_t quota = read_number(arena, folder, "cpu.max", false);
    uint64_t period = read_number(arena, folder, "cpu.max", true);
    if (!period) {
        quota = read_number(arena, folder, "cpu.cfs_quota_us", false);
        period = read_number(arena, folder, "cpu.cfs_period_us", false);
    }
    return period ? (quota + period - 1) / period : 0;
}

// A line is "NUMBER:CONTROLLERS:GROUP", and names no controller in version 2. Every group from the
// process's own up to the top may have a limit.
static uint64_t lowered_by_line(uint64_t limit, Arena *arena, const char *root, char *line,
                                LimitReader *read_limit) {
    strsep(&line, ":");
    const char *controllers = strsep(&line, ":");
    if (!line)
        return limit;
    line[strcspn(line, "\n")] = '\0';
    for (char *end = strchr(line, '\0'); end; end = strrchr(line, '/')) {
        *end = '\0';
        uint64_t found = read_limit(
            arena, arena_format(arena, "%s/sys/fs/cgroup/%s%s", root, controllers, line));
        limit = found && found < limit ? found : limit;
    }
    return limit;
}

static uint64_t lowered_by_groups(uint64_t limit, const char *root, LimitReader *read_limit) {
    Arena arena = {0};
    char line[4096];
    FILE *stream = fopen(arena_format(&arena, "%s/proc/self/cgroup", root), "re");
    while (stream && fgets(line, sizeof line, stream))
        limit = lowered_by_line(limit, &arena, root, line, read_limit);
    if (stream)
        fclose(stream);
    arena_free(&arena);
    return limit;
}

uint64_t system_memory(const char *root) {
    uint64_t machine = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE);
    return lowered_by_groups(machine, root, read_memory);
}

int system_cores(const char *root) {
    cpu_set_t cores;
    int allowed = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
    return (int)lowered_by_groups((uint64_t)allowed, root, read_cores);
}

static uint64_t resident_memory(pid_t process, bool with_files) {
    char line[128], *rest;
    snprintf(line, sizeof line, "/proc/%d/statm", (int)process);
    FILE *stream = fopen(line, "re");
    if (!stream)
        return 0;
    const char *second_word = fgets(line, sizeof line, stream) ? strchr(line, ' ') : NULL;
    fclose(stream);
    if (!second_word)
        return 0;
    uint64_t pages = strtoull(second_word, &rest, 10), of_files = strtoull(rest, NULL, 10);
    return (with_files ? pages : pages - of_files) * (uint64_t)sysconf(_SC_PAGESIZE);
}

uint64_t system_memory_of(pid_t process) {
    return resident_memory(process, true);
}

uint64_t system_own_memory(void) {
    return resident_memory(getpid(), false);
}

bool system_forbids_programs(const char *folder) {
    struct statvfs status;
    return statvfs(folder, &status) == 0 && (status.f_flag & ST_NOEXEC);
}

bool system_pipe(int ends[2]) {
    return pipe2(ends, O_CLOEXEC) == 0;
}

bool system_socket_pair(int ends[2]) {
    return socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0;
}

const char *system_own_program(Arena *arena) {
    char *real = realpath("/proc/self/exe", NULL);
    const char *path = real ? arena_string(arena, real) : NULL;
    free(real);
    return path;
}

void system_adopt_orphans(void) {
    prctl(PR_SET_CHILD_SUBREAPER, 1);
}

clockid_t system_steady_clock(void) {
    return CLOCK_BOOTTIME;
}

void system_die_with_parent(void) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
}

// For each new state, a breadth-first pan compares no bytes at a null pointer. The memcmp for
// AVX-512 does load from there, masked, and the processor takes a quarter of the search to see that
// this is no fault.
#define WITHOUT_MASKED_LOADS "glibc.cpu.hwcaps=-AVX512VL"

void system_tune_for_search(bool wants_huge_pages) {
    setenv("GLIBC_TUNABLES",
           wants_huge_pages ? WITHOUT_MASKED_LOADS ":glibc.malloc.hugetlb=1" : WITHOUT_MASKED_LOADS,
           0);
}

// closefrom came with glibc 2.34, and compilers with a system root of their own have an older one.
void system_close_from(int first_file) {
    DIR *files = opendir("/proc/self/fd");
    for (const struct dirent *entry; files && (entry = readdir(files));) {
        int file = (int)strtol(entry->d_name, NULL, 10);
        if (file >= first_file && file != dirfd(files))
            close(file);
    }
    if (files)
        closedir(files);
    for (int file = first_file; !files && file < FD_SETSIZE; file++)
        close(file);
}

bool system_await_input(int file, const struct timespec *patience, const sigset_t *mask) {
    return ppoll(&(struct pollfd){.fd = file, .events = POLLIN}, 1, patience, mask) > 0;
}
