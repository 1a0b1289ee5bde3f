// Child processes. Each is started from an argument vector, in a process group of its own, and is
// killed when inicheck dies.
#ifndef INICHECK_BASE_CHILD_H
#define INICHECK_BASE_CHILD_H

#include "base/text.h"

#include <stdbool.h>
#include <sys/types.h>

typedef struct {
    pid_t pid;       // 0 when there is none
    int output;      // its standard output and error
    Text text;       // what was read from there and not consumed yet
    bool has_closed; // its output
    int status;      // as from waitpid, once it has ended
} Child;

// The absolute path of a program on the PATH, or NULL.
const char *child_find(Arena *arena, const char *name);

// It works in `folder`, which is also its TMPDIR; with NULL it keeps our folder and environment.
// `memory` limits its heap in bytes, unless 0.
// False, with errno set, if no process could be made.
bool child_start(Child *child, const char *const *arguments, const char *folder, uint64_t memory);

// Like child_start, for a copy of this process that ends when `work` returns. It writes to `output`
// and keeps our standard streams. It succeeds if `work` gives true.
bool child_start_copy(Child *child, bool (*work)(void *context, int output), void *context);

// Reads what there is to read without waiting. False at the end of its output.
bool child_read(Child *child);

// Kills what is left of its group, and waits for it. `text` stays.
void child_end(Child *child);

// Runs a child to its end, or for so many seconds. True if it succeeded. The caller frees its text.
bool child_run(Child *child, const char *const *arguments, const char *folder, double seconds);

bool child_succeeded(const Child *child);
void child_pause(const Child *child, bool is_paused);

#endif
