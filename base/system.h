// All that inicheck asks of Linux and of its C library beyond POSIX. A port replaces system.c.
#ifndef INICHECK_BASE_SYSTEM_H
#define INICHECK_BASE_SYSTEM_H

#include "base/arena.h"

#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>
#include <time.h>

// What this machine, or the container that inicheck runs in, has to offer.
// `root` is the folder that has proc/ and sys/; "" for the machine's own.
uint64_t system_memory(const char *root); // bytes
int system_cores(const char *root);

uint64_t system_memory_of(pid_t process); // resident bytes
uint64_t system_own_memory(void);         // likewise, without the files that it shares with others

// Whether the folder's file system lets no program run.
bool system_forbids_programs(const char *folder);

// The ends close when a program is executed. False with errno set.
bool system_pipe(int ends[2]);
bool system_socket_pair(int ends[2]);

// The path of this program, or NULL.
const char *system_own_program(Arena *arena);

// Makes this process the parent of its descendants when their own parents end.
void system_adopt_orphans(void);

// A clock that goes on while the computer is suspended.
clockid_t system_steady_clock(void);

// For a child, before it executes a program.
void system_die_with_parent(void);
void system_tune_for_search(bool wants_huge_pages);
void system_close_from(int first_file);

// Waits until the file can be read, with only the signals of `mask` blocked. NULL is no limit.
bool system_await_input(int file, const struct timespec *patience, const sigset_t *mask);

#endif
