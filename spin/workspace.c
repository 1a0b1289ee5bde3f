#include "spin/workspace.h"

#include "base/array.h"
#include "base/system.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum {
    OPEN_FOLDERS = 8,
    REMOVAL_ATTEMPTS = 50,
    TICK_MILLISECONDS = 20,
    ROOM_FOR_A_TOOL = 1 << 20,
};

#define GRACE_SECONDS 0.5 // for a violation that is found at the last moment

static const int ending_signals[] = {SIGINT, SIGTERM, SIGHUP};
static volatile sig_atomic_t caught_signal;
static Workspace *open_workspace; // for an exit that does not come through workspace_close

static void catch_signal(int number) {
    caught_signal = number;
}

void workspace_catch_signals(void) {
    for (size_t i = 0; i < COUNT_OF(ending_signals); i++) {
        struct sigaction old, action = {.sa_handler = catch_signal, .sa_flags = SA_RESTART};
        // One that is ignored stays so, as under nohup. A second signal ends inicheck at once.
        action.sa_flags |= (int)SA_RESETHAND;
        if (sigaction(ending_signals[i], NULL, &old) == 0 &&
            (old.sa_handler != SIG_IGN || ending_signals[i] != SIGHUP))
            sigaction(ending_signals[i], &action, NULL);
    }
    signal(SIGCHLD, SIG_DFL);
}

int workspace_signal(void) {
    return caught_signal;
}

double workspace_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

bool workspace_is_over(const Workspace *workspace) {
    return caught_signal ||
           (workspace->timeout > 0 && workspace_now() - workspace->started >= workspace->timeout);
}

// Asking for the memory takes a while, so the answer stands for a moment.
bool workspace_must_hurry(void) {
    static double asked_at;
    static bool is_full;
    const Workspace *workspace = open_workspace;
    if (!workspace)
        return false;
    double now = workspace_now();
    if (now - asked_at > TICK_MILLISECONDS / 1000.0) {
        asked_at = now;
        is_full = workspace->memory && system_own_memory() > workspace->memory / 2;
    }
    return caught_signal || is_full ||
           (workspace->timeout > 0 &&
            now - workspace->started > workspace->timeout + GRACE_SECONDS);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status, (void)kind, (void)walk;
    remove(path);
    return 0;
}

// A child that is being killed may still add a file, so this tries again.
void workspace_remove(const char *folder) {
    for (int i = 0; i < REMOVAL_ATTEMPTS; i++) {
        nftw(folder, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
        if (access(folder, F_OK) != 0)
            return;
        usleep(TICK_MILLISECONDS * 1000);
    }
}

// It is told of each child as it starts, and of its negative as it ends. When inicheck is gone, for
// whatever reason, the pipe closes.
static void kill_children_at_the_end(void) {
    ARRAY(pid_t) groups = {0};
    pid_t told;
    while (read(STDIN_FILENO, &told, sizeof told) == sizeof told) {
        if (told > 0)
            ARRAY_PUSH(&groups, told);
        for (size_t i = 0; i < groups.count; i++)
            if (groups.items[i] == -told)
                groups.items[i] = groups.items[--groups.count];
    }
    for (size_t i = 0; i < groups.count; i++)
        kill(-groups.items[i], SIGKILL);
    ARRAY_FREE(&groups);
}

// The janitor makes the folder itself, once no signal for inicheck's group can reach it, so that
// there is never a folder without a janitor. It answers with errno and the folder's name.
static _Noreturn void be_janitor(Workspace *workspace, int pipe_end, char *folder) {
    setsid();
    for (size_t i = 0; i < COUNT_OF(ending_signals); i++)
        signal(ending_signals[i], SIG_IGN);
    // Whoever reads inicheck's output must not wait for the janitor, so it lets go of every file.
    dup2(pipe_end, STDIN_FILENO);
    system_close_from(STDIN_FILENO + 1);
    dup2(STDIN_FILENO, STDOUT_FILENO);
    dup2(STDIN_FILENO, STDERR_FILENO);
    int problem = mkdtemp(folder) ? 0 : errno;
    send(STDIN_FILENO, &problem, sizeof problem, MSG_NOSIGNAL);
    send(STDIN_FILENO, folder, strlen(folder), MSG_NOSIGNAL);
    if (problem)
        _exit(0);
    workspace->folder = folder;
    kill_children_at_the_end();
    if (workspace->last_act)
        workspace->last_act(workspace->last_act_context);
    workspace_remove(folder);
    _exit(0);
}

static void tell_janitor(const Workspace *workspace, pid_t message) {
    send(workspace->janitor_pipe, &message, sizeof message, MSG_NOSIGNAL);
}

static void close_at_exit(void) {
    if (open_workspace)
        workspace_close(open_workspace);
}

static void end_janitor(const Workspace *workspace) {
    close(workspace->janitor_pipe);
    while (workspace->janitor > 0 && waitpid(workspace->janitor, NULL, 0) < 0 && errno == EINTR)
        continue;
}

// `folder` is a pattern for mkdtemp, and becomes the name.
static bool start_janitor(Workspace *workspace, char *folder) {
    int ends[2];
    if (!system_socket_pair(ends))
        return false;
    workspace->janitor = fork();
    if (workspace->janitor == 0)
        be_janitor(workspace, ends[0], folder);
    int problem = workspace->janitor < 0 ? errno : EPIPE;
    close(ends[0]);
    workspace->janitor_pipe = ends[1];
    size_t length = strlen(folder);
    if (recv(ends[1], &problem, sizeof problem, MSG_WAITALL) == sizeof problem && !problem &&
        recv(ends[1], folder, length, MSG_WAITALL) == (ssize_t)length)
        return true;
    end_janitor(workspace);
    errno = problem ? problem : EPIPE;
    return false;
}

bool workspace_open(Workspace *workspace, const char *parent) {
    parent = parent ? parent : getenv("TMPDIR");
    workspace->folder = parent && *parent ? parent : "/tmp";
    char *absolute = realpath(workspace->folder, NULL);
    if (!absolute)
        return false;
    char *folder = arena_format(workspace->arena, "%s/inicheck-XXXXXX", absolute);
    free(absolute);
    if (!start_janitor(workspace, folder))
        return false;
    workspace->folder = folder;
    open_workspace = workspace;
    atexit(close_at_exit);
    return true;
}

void workspace_close(Workspace *workspace) {
    if (open_workspace != workspace)
        return;
    open_workspace = NULL;
    end_janitor(workspace);
    workspace_remove(workspace->folder); // in case the janitor was killed
}

const char *workspace_path(Workspace *workspace, const char *folder, const char *name) {
    return arena_format(workspace->arena, "%s/%s", folder, name);
}

const char *workspace_new_folder(Workspace *workspace) {
    const char *folder =
        arena_format(workspace->arena, "%s/%d", workspace->folder, ++workspace->folder_count);
    return mkdir(folder, 0700) == 0 ? folder : NULL;
}

// A tool that runs out of room seldom says so, and may have removed its half-written file.
const char *workspace_advice(Workspace *workspace) {
    const char *path = workspace_path(workspace, workspace->folder, "trial");
    int file = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    int problem = file < 0 ? errno : posix_fallocate(file, 0, ROOM_FOR_A_TOOL);
    if (file >= 0)
        close(file);
    remove(path);
    return problem ? arena_format(workspace->arena, " (is %s full? %s; set TMPDIR)",
                                  workspace->folder, strerror(problem))
                   : "";
}

bool workspace_write(const char *path, const void *bytes, size_t length) {
    FILE *stream = fopen(path, "wbe");
    if (!stream)
        return false;
    bool is_whole = length == 0 || fwrite(bytes, 1, length, stream) == length;
    return fclose(stream) == 0 && is_whole;
}

bool workspace_read(const char *path, Text *text) {
    FILE *stream = fopen(path, "rbe");
    if (!stream)
        return false;
    char buffer[BUFSIZ];
    for (size_t length = sizeof buffer; length == sizeof buffer;) {
        length = fread(buffer, 1, sizeof buffer, stream);
        text_add_bytes(text, buffer, length);
    }
    bool is_whole = !ferror(stream);
    fclose(stream);
    return is_whole;
}

bool workspace_start(Workspace *workspace, Child *child, const char *const *arguments,
                     const char *folder, uint64_t memory) {
    if (!child_start(child, arguments, folder, memory))
        return false;
    tell_janitor(workspace, child->pid);
    return true;
}

void workspace_end(Workspace *workspace, Child *child) {
    pid_t pid = child->pid;
    child_end(child);
    if (pid)
        tell_janitor(workspace, -pid);
}

bool workspace_run(Workspace *workspace, Child *child, const char *const *arguments,
                   const char *folder) {
    *child = (Child){.status = -1};
    if (!workspace_start(workspace, child, arguments, folder, 0)) {
        text_format(&child->text, "cannot start a process: %s", strerror(errno));
        return false;
    }
    while (!workspace_is_over(workspace) && child->text.length < WORKSPACE_MOST_OUTPUT &&
           child_read(child))
        poll(&(struct pollfd){child->output, POLLIN, 0}, 1, TICK_MILLISECONDS);
    workspace_end(workspace, child);
    return child_succeeded(child);
}
