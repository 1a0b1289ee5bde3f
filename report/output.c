#include "report/output.h"

#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool refuse(Unit *unit, const char *path, const char *reason) {
    diagnostics_error(unit->diagnostics, (Span){0}, "output", "cannot write '%s': %s", path,
                      reason);
    return false;
}

// Where the file is or would be, with symbolic links followed.
static bool resolve(const char *path, char resolved[PATH_MAX]) {
    if (realpath(path, resolved))
        return true;
    if (errno != ENOENT || !*path)
        return false;
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    Text folder = {0};
    text_format(&folder, "%.*s.", (int)(name - path), path);
    bool has_folder = realpath(text_string(&folder), resolved) != NULL;
    text_free(&folder);
    if (!has_folder)
        return false;
    size_t room = PATH_MAX - strlen(resolved);
    errno = ENAMETOOLONG;
    return (size_t)snprintf(resolved + PATH_MAX - room, room, "/%s", name) < room;
}

bool output_same_file(const char *first, const char *second) {
    struct stat one, other;
    if (stat(first, &one) == 0 && stat(second, &other) == 0)
        return S_ISREG(one.st_mode) && one.st_dev == other.st_dev && one.st_ino == other.st_ino;
    char first_resolved[PATH_MAX], second_resolved[PATH_MAX];
    return resolve(first, first_resolved) && resolve(second, second_resolved) &&
           strcmp(first_resolved, second_resolved) == 0;
}

static bool is_source(const Unit *unit, const char *path) {
    for (size_t i = 0; i < unit->sources->files.count; i++) {
        const Source *source = unit->sources->files.items[i];
        bool is_on_disk = source->kind == SOURCE_MAIN || source->kind == SOURCE_IMPORT;
        if (is_on_disk && output_same_file(source->path, path))
            return true;
    }
    return false;
}

// A pipe, a device or our own redirected output cannot be replaced, only written to.
static bool is_stream(const char *path) {
    struct stat status, output;
    if (stat(path, &status) != 0 || S_ISDIR(status.st_mode))
        return false;
    return !S_ISREG(status.st_mode) ||
           (fstat(STDOUT_FILENO, &output) == 0 && output.st_dev == status.st_dev &&
            output.st_ino == status.st_ino);
}

static char *folder_of(Arena *arena, const char *resolved) {
    return arena_copy(arena, resolved, (size_t)(strrchr(resolved, '/') + 1 - resolved));
}

bool output_check(Unit *unit, const char *path) {
    if (is_source(unit, path))
        return refuse(unit, path, "it is a source file of the program");
    struct stat status;
    bool exists = stat(path, &status) == 0;
    if (exists && S_ISDIR(status.st_mode))
        return refuse(unit, path, "it is a folder");
    if (exists && access(path, W_OK) != 0)
        return refuse(unit, path, strerror(errno));
    if (is_stream(path))
        return true;
    char resolved[PATH_MAX];
    if (!resolve(path, resolved) || access(folder_of(unit->arena, resolved), W_OK | X_OK) != 0)
        return refuse(unit, path, errno == ENOENT ? "there is no such folder" : strerror(errno));
    return true;
}

// Gives 0 or an error number, and closes the file.
static int write_and_close(int file, const char *bytes, size_t length) {
    int problem = 0;
    while (length && !problem) {
        ssize_t written = write(file, bytes, length);
        if (written >= 0) {
            bytes += written;
            length -= (size_t)written;
        } else if (errno != EINTR) {
            problem = errno;
        }
    }
    return close(file) != 0 && !problem ? errno : problem;
}

static mode_t mode_for(const char *path) {
    struct stat status;
    if (stat(path, &status) == 0)
        return status.st_mode & 0777;
    mode_t mask = umask(0);
    umask(mask);
    return 0666 & ~mask;
}

static int replace_file(Arena *arena, const char *path, const void *bytes, size_t length) {
    char resolved[PATH_MAX];
    if (!resolve(path, resolved))
        return errno;
    char *temporary = arena_format(arena, "%s.inicheck-XXXXXX", folder_of(arena, resolved));
    int file = mkostemp(temporary, O_CLOEXEC);
    if (file < 0)
        return errno;
    (void)fchmod(file, mode_for(resolved)); // some file systems have no modes
    int problem = write_and_close(file, bytes, length);
    if (!problem && rename(temporary, resolved) != 0)
        problem = errno;
    if (problem)
        unlink(temporary);
    return problem;
}

bool output_write(Unit *unit, const char *path, const void *bytes, size_t length) {
    if (!output_check(unit, path))
        return false;
    int problem;
    if (is_stream(path)) {
        int file = open(path, O_WRONLY | O_APPEND | O_CLOEXEC);
        problem = file < 0 ? errno : write_and_close(file, bytes, length);
    } else {
        // Ctrl-C has to wait, or it would leave the temporary file behind.
        sigset_t all, before;
        sigfillset(&all);
        sigprocmask(SIG_BLOCK, &all, &before);
        problem = replace_file(unit->arena, path, bytes, length);
        sigprocmask(SIG_SETMASK, &before, NULL);
    }
    return !problem || refuse(unit, path, strerror(problem));
}
