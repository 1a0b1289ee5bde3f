// --keep: each search gets a folder in which its pan can be built and run again by hand.
// The first that found a violation, or else the first of all, is at the top.
#include "verify/session.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define SCRIPT_FILE "search.sh"

static bool fail(Session *session) {
    diagnostics_error(session->unit->diagnostics, (Span){0}, "cannot-write",
                      "cannot keep the search in '%s': %s", session->options.keep, strerror(errno));
    return false;
}

// Removing comes first, so that a link is not followed, and no file of an earlier search stays.
static bool clear(const char *path) {
    return unlink(path) == 0 || errno == ENOENT;
}

static bool copy_file(Session *session, const char *from, const char *folder, mode_t mode) {
    Text bytes = {0};
    const char *to = workspace_path(&session->workspace, folder, strrchr(from, '/') + 1);
    bool is_copied =
        clear(to) && (workspace_read(from, &bytes)
                          ? workspace_write(to, bytes.bytes, bytes.length) && chmod(to, mode) == 0
                          : errno == ENOENT);
    text_free(&bytes);
    return is_copied;
}

static bool make_folder(const char *folder) {
    struct stat status;
    if ((mkdir(folder, 0777) != 0 && errno != EEXIST) || stat(folder, &status) != 0)
        return false;
    errno = ENOTDIR;
    return S_ISDIR(status.st_mode) && access(folder, W_OK | X_OK) == 0;
}

bool artifacts_make_folder(Session *session) {
    return make_folder(session->options.keep) || fail(session);
}

static bool keep_task(Session *session, const Task *task, const char *folder) {
    Workspace *workspace = &session->workspace;
    const char *const files[] = {workspace_path(workspace, task->build->folder, BUILD_MODEL),
                                 workspace_path(workspace, workspace->folder, BUILD_ENGINE),
                                 workspace_path(workspace, task->folder, JOB_FILE)};
    bool is_kept = make_folder(folder) && copy_file(session, task->build->pan, folder, 0755) &&
                   clear(workspace_path(workspace, folder, TASK_ARGUMENTS_FILE)) &&
                   task_write_arguments(task, workspace, folder);
    for (size_t i = 0; is_kept && i < COUNT_OF(files); i++)
        is_kept = copy_file(session, files[i], folder, 0644);
    for (uint32_t i = 0; is_kept && i <= JOB_MAXIMUM_TRAILS; i++)
        is_kept = copy_file(session, task_trail_path(task, workspace, i), folder, 0644);
    return is_kept;
}

static bool keep_search(Session *session, const Search *search, const char *folder) {
    Workspace *workspace = &session->workspace;
    const char *script = verifier_script(&search->verifier, &session->builds),
               *from = search->verifier.folder;
    const char *script_path = workspace_path(workspace, folder, SCRIPT_FILE);
    return make_folder(folder) &&
           copy_file(session, workspace_path(workspace, from, BUILD_MODEL), folder, 0644) &&
           copy_file(session, workspace_path(workspace, from, BUILD_MODEL ".trail"), folder,
                     0644) &&
           copy_file(session, workspace_path(workspace, from, "pan"), folder, 0755) &&
           clear(script_path) && workspace_write(script_path, script, strlen(script));
}

// A search of either model.
typedef struct {
    const Search *search;
    const Task *task;
} Kept;

static bool has_violation(Kept kept) {
    return kept.search ? kept.search->has_violation : kept.task->has_violation;
}

static bool keep(Session *session, Kept kept, const char *folder) {
    return kept.search ? keep_search(session, kept.search, folder)
                       : keep_task(session, kept.task, folder);
}

bool artifacts_keep(Session *session) {
    ARRAY(Kept) all = {0};
    for (size_t i = 0; i < session->direct.searches.count; i++) {
        const Search *search = session->direct.searches.items[i];
        if (search->verifier.folder && !search->meets_probes)
            ARENA_PUSH(session->arena, &all, (Kept){.search = search});
    }
    for (size_t i = 0; i < session->tasks.count; i++)
        if (session->tasks.items[i]->folder)
            ARENA_PUSH(session->arena, &all, (Kept){.task = session->tasks.items[i]});
    size_t first = 0;
    while (first < all.count && !has_violation(all.items[first]))
        first++;
    first = first < all.count ? first : 0;
    bool is_kept = true;
    for (size_t i = 0, number = 1; is_kept && i < all.count; i++)
        is_kept = keep(session, all.items[i],
                       i == first ? session->options.keep
                                  : arena_format(session->arena, "%s/search-%zu",
                                                 session->options.keep, ++number));
    return is_kept || fail(session);
}
