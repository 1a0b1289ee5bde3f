// The private folder in which the tools work, and the limits of the whole command.
// However inicheck ends, even by SIGKILL, its children are killed and the folder is removed.
#ifndef INICHECK_SPIN_WORKSPACE_H
#define INICHECK_SPIN_WORKSPACE_H

#include "base/child.h"

enum { WORKSPACE_MOST_OUTPUT = 1 << 22 }; // a tool that says more is ended

typedef struct {
    Arena *arena;
    const char *folder;
    double started, timeout; // seconds; a timeout of 0 is none
    uint64_t memory;         // bytes, for inicheck and its children together; 0 is no limit
    int janitor_pipe;
    pid_t janitor;
    int folder_count;
    // Set before it is opened, or NULL. However inicheck ends, this is called before the folder is
    // removed, in another process, which has the memory as it was at the opening.
    void (*last_act)(void *context);
    void *last_act_context;
} Workspace;

// False, with errno set, if there is no folder to be had. `parent` may be NULL for the default.
bool workspace_open(Workspace *workspace, const char *parent);
void workspace_close(Workspace *workspace);

double workspace_now(void);
void workspace_catch_signals(void);
int workspace_signal(void); // SIGINT, SIGTERM or SIGHUP once it has come, else 0
bool workspace_is_over(const Workspace *workspace); // by a signal or the timeout

// Whether the open workspace has no time or memory left for what only makes a trace shorter.
bool workspace_must_hurry(void);

const char *workspace_new_folder(Workspace *workspace); // NULL with errno set
const char *workspace_path(Workspace *workspace, const char *folder, const char *name);

// To follow the complaint of a tool that has failed: what is wrong with the folder, or "".
const char *workspace_advice(Workspace *workspace);

void workspace_remove(const char *folder); // with all that is in it

// These give false with errno set.
bool workspace_write(const char *path, const void *bytes, size_t length);
bool workspace_read(const char *path, Text *text);

bool workspace_start(Workspace *workspace, Child *child, const char *const *arguments,
                     const char *folder, uint64_t memory);
void workspace_end(Workspace *workspace, Child *child);

// Runs a child until it ends or the command is over. True if it succeeded. The caller frees its
// text.
bool workspace_run(Workspace *workspace, Child *child, const char *const *arguments,
                   const char *folder);

#endif
