#include "base/child.h"

#include "base/system.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    CANNOT_EXECUTE = 127,
    READ_SIZE = 1 << 16,
    GRACE_MILLISECONDS = 1000,
    TICK_MILLISECONDS = 20
};

enum { MEMORY_FOR_HUGE_PAGES = 256 << 20 };

const char *child_find(Arena *arena, const char *name) {
    const char *folders = getenv("PATH");
    for (folders = folders ? folders : "/usr/bin:/bin"; *folders; folders += *folders == ':') {
        int length = (int)strcspn(folders, ":");
        const char *path =
            arena_format(arena, "%.*s%s/%s", length, folders, length ? "" : ".", name);
        folders += length;
        struct stat status;
        if (stat(path, &status) != 0 || !S_ISREG(status.st_mode) || access(path, X_OK) != 0)
            continue;
        // Not realpath: a program may act on the name that it was called by.
        char *here = path[0] == '/' ? NULL : getcwd(NULL, 0);
        path = here ? arena_format(arena, "%s/%s", here, path) : path;
        free(here);
        return path;
    }
    return NULL;
}

static void set_limits(uint64_t memory) {
    struct rlimit limit = {0, 0};
    setrlimit(RLIMIT_CORE, &limit);
    // pan writes a trail by recursion, a level for each step.
    if (getrlimit(RLIMIT_STACK, &limit) == 0 && limit.rlim_cur < (rlim_t)1 << 30) {
        limit.rlim_cur = limit.rlim_max < (rlim_t)1 << 30 ? limit.rlim_max : (rlim_t)1 << 30;
        setrlimit(RLIMIT_STACK, &limit);
    }
    if (memory && getrlimit(RLIMIT_DATA, &limit) == 0 && memory < limit.rlim_cur) {
        limit.rlim_cur = memory;
        setrlimit(RLIMIT_DATA, &limit);
    }
}

static bool set_variables(uint64_t memory) {
    // pan's table is hit at random, which is quicker in huge pages. They would waste a small limit.
    system_tune_for_search(memory >= MEMORY_FOR_HUGE_PAGES);
    return setenv("TMPDIR", ".", 1) == 0 && setenv("LC_ALL", "C", 1) == 0;
}

static _Noreturn void become(const char *const *arguments, const char *folder, int output,
                             uint64_t memory) {
    signal(SIGPIPE, SIG_DFL);
    int nothing = open("/dev/null", O_RDONLY | O_CLOEXEC);
    if (nothing >= 0 && dup2(nothing, STDIN_FILENO) >= 0 && dup2(output, STDOUT_FILENO) >= 0 &&
        dup2(output, STDERR_FILENO) >= 0 &&
        (!folder || (chdir(folder) == 0 && set_variables(memory)))) {
        set_limits(memory); // last, since this process may be over them already
        execv(arguments[0], (char *const *)arguments);
    }
    dprintf(output, "cannot run %s: %s\n", arguments[0], strerror(errno));
    _exit(CANNOT_EXECUTE);
}

// False if there is no process. Its `pid` is 0 in the child, where `output` is the end to write to.
static bool fork_child(Child *child) {
    int ends[2];
    if (!system_pipe(ends))
        return false;
    pid_t parent = getpid(), pid = fork();
    close(ends[pid == 0 ? 0 : 1]);
    if (pid < 0) {
        close(ends[0]);
        return false;
    }
    setpgid(pid, pid); // on both sides, so that the group is there whoever runs first
    if (pid == 0) {
        system_die_with_parent();
        if (getppid() != parent)
            _exit(CANNOT_EXECUTE);
    } else {
        fcntl(ends[0], F_SETFL, O_NONBLOCK);
    }
    *child = (Child){.pid = pid, .output = ends[pid == 0 ? 1 : 0]};
    return true;
}

bool child_start(Child *child, const char *const *arguments, const char *folder, uint64_t memory) {
    if (!fork_child(child))
        return false;
    if (child->pid == 0)
        become(arguments, folder, child->output, memory);
    return true;
}

bool child_start_copy(Child *child, bool (*work)(void *context, int output), void *context) {
    if (!fork_child(child))
        return false;
    if (child->pid == 0) {
        signal(SIGTTOU, SIG_IGN); // its group does not have the terminal
        _exit(work(context, child->output) ? EXIT_SUCCESS : EXIT_FAILURE);
    }
    return true;
}

bool child_read(Child *child) {
    static char buffer[READ_SIZE];
    ssize_t length = read(child->output, buffer, sizeof buffer);
    if (length > 0)
        text_add_bytes(&child->text, buffer, (size_t)length);
    child->has_closed = length == 0 || (length < 0 && errno != EAGAIN && errno != EINTR);
    return !child->has_closed;
}

// A child closes its output a moment before its status is there.
static void await_exit(const Child *child) {
    for (int waited = 0; waited < GRACE_MILLISECONDS * 10; waited++) {
        siginfo_t info = {0};
        if (waitid(P_PID, (id_t)child->pid, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid)
            return;
        usleep(100);
    }
}

void child_end(Child *child) {
    if (!child->pid)
        return;
    if (child->has_closed)
        await_exit(child);
    kill(-child->pid, SIGKILL);
    child->status = -1;
    while (waitpid(child->pid, &child->status, 0) < 0 && errno == EINTR)
        continue;
    close(child->output);
    child->pid = 0;
}

bool child_run(Child *child, const char *const *arguments, const char *folder, double seconds) {
    *child = (Child){.status = -1};
    if (!child_start(child, arguments, folder, 0))
        return false;
    for (int ticks = (int)(seconds * 1000 / TICK_MILLISECONDS); ticks > 0 && child_read(child);
         ticks--)
        poll(&(struct pollfd){child->output, POLLIN, 0}, 1, TICK_MILLISECONDS);
    child_end(child);
    return child_succeeded(child);
}

bool child_succeeded(const Child *child) {
    return child->status == 0;
}

void child_pause(const Child *child, bool is_paused) {
    if (child->pid)
        kill(-child->pid, is_paused ? SIGSTOP : SIGCONT);
}
