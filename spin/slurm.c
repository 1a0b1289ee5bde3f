// The array goes by the name of the workspace's folder, which is known before sbatch has answered.
// So it can be cancelled whenever inicheck ends.
#include "spin/slurm.h"

#include "base/embed.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

EMBED(task_script, "spin/slurm_task.sh");

#define SCRIPT_FILE "slurm_task.sh"
#define ENDED_FOLDER "ended"    // has the exit status of each task that has ended, by its index
#define QUEUED_FILE "is-queued" // is there while some of the array may be in the queue

enum {
    POLL_MICROSECONDS = 100000,
    ABSENCES_OF_THE_LOST = 2, // a shared folder may show a file later than the queue its end
    MOST_FAILED_LISTINGS = 5,
    SHELL_SIGNAL_BASE = 128,
    LONGEST_QUOTE = 400,
};

// The controller is asked less often as the search goes on.
#define SHORTEST_PAUSE 1.0
#define LONGEST_PAUSE 30.0
#define CANCEL_SECONDS 10.0

static const char *path_of(const Slurm *slurm, const char *name) {
    Workspace *workspace = slurm->builds->workspace;
    return workspace_path(workspace, workspace->folder, name);
}

static const char *name_option(const Slurm *slurm, const char *option) {
    const Workspace *workspace = slurm->builds->workspace;
    return arena_format(workspace->arena, "%s=%s", option, strrchr(workspace->folder, '/') + 1);
}

static const char *user_option(const Slurm *slurm) {
    return arena_format(slurm->builds->workspace->arena, "--user=%u", (unsigned)getuid());
}

// What a tool said, on one line.
static const char *quote(const Slurm *slurm, const Child *child) {
    static const char tag[] = ": error: "; // after the tool's name
    Arena *arena = slurm->builds->workspace->arena;
    Text all = {0};
    char *rest = arena_string(arena, text_string(&child->text));
    for (const char *line; (line = strsep(&rest, "\n"));) {
        const char *tagged = strstr(line, tag);
        if (*line)
            text_format(&all, "%s%s", all.length ? "; " : "", tagged ? tagged + strlen(tag) : line);
    }
    for (size_t i = 0; i < all.length; i++)
        if (!isprint((unsigned char)all.bytes[i]))
            all.bytes[i] = '?';
    if (all.length > LONGEST_QUOTE)
        text_truncate(&all, LONGEST_QUOTE);
    return all.length ? text_move(&all, arena) : "it gave no reason";
}

static bool fail_on_tool(Slurm *slurm, const char *what, const Child *child) {
    Workspace *workspace = slurm->builds->workspace;
    slurm->builds->problem = workspace_is_over(workspace) ? NULL
                                                          : arena_format(workspace->arena, "%s: %s",
                                                                         what, quote(slurm, child));
    return false;
}

static bool fail_on_file(Slurm *slurm) {
    Workspace *workspace = slurm->builds->workspace;
    slurm->builds->problem =
        arena_format(workspace->arena,
                     "cannot write to the shared folder %s: %s (set " SLURM_FOLDER_VARIABLE ")",
                     workspace->folder, strerror(errno));
    return false;
}

const char *slurm_cancel(Slurm *slurm) {
    if (access(path_of(slurm, QUEUED_FILE), F_OK) != 0)
        return NULL;
    const char *name = name_option(slurm, "--name"), *problem = NULL;
    const char *const arguments[] = {slurm->scancel, name, user_option(slurm), NULL};
    Child child;
    if (!child_run(&child, arguments, "/", CANCEL_SECONDS))
        problem = arena_format(slurm->builds->workspace->arena,
                               "the job array may still be running, so try `scancel %s`; scancel "
                               "failed: %s",
                               name, quote(slurm, &child));
    text_free(&child.text);
    remove(path_of(slurm, QUEUED_FILE));
    return problem;
}

static void cancel_at_last(void *slurm) {
    slurm_cancel(slurm);
}

// A user's defaults for these could hide the array from us, or make a tool wait.
static void drop_harmful_variables(Arena *arena) {
    static const char *const prefixes[] = {"SQUEUE_", "SCANCEL_", "SBATCH_WAIT="};
    ARRAY(const char *) names = {0};
    for (char **entry = environ; *entry; entry++)
        for (size_t i = 0; i < COUNT_OF(prefixes); i++)
            if (strncmp(*entry, prefixes[i], strlen(prefixes[i])) == 0)
                ARENA_PUSH(arena, &names, arena_copy(arena, *entry, strcspn(*entry, "=")));
    for (size_t i = 0; i < names.count; i++)
        unsetenv(names.items[i]);
}

static const char *find_tool(Builds *builds, const char *name) {
    const char *path = child_find(builds->workspace->arena, name);
    if (!path)
        builds->problem =
            arena_format(builds->workspace->arena,
                         "`%s` is not on the PATH, and --slurm needs it; run inicheck "
                         "on a login node of the cluster, or leave --slurm out",
                         name);
    return path;
}

bool slurm_init(Slurm *slurm, Builds *builds) {
    *slurm = (Slurm){.builds = builds};
    drop_harmful_variables(builds->workspace->arena);
    builds->workspace->last_act = cancel_at_last;
    builds->workspace->last_act_context = slurm;
    return (slurm->sbatch = find_tool(builds, "sbatch")) &&
           (slurm->squeue = find_tool(builds, "squeue")) &&
           (slurm->scancel = find_tool(builds, "scancel"));
}

const char *slurm_folder(void) {
    const char *folder = getenv(SLURM_FOLDER_VARIABLE);
    return folder && *folder ? folder : ".";
}

bool slurm_add(Slurm *slurm, Task *task) {
    Workspace *workspace = slurm->builds->workspace;
    Arena *arena = workspace->arena;
    const char *folder = path_of(slurm, arena_format(arena, "task-%zu", slurm->tasks.count));
    if (mkdir(folder, 0700) != 0)
        return fail_on_file(slurm);
    if (!task_prepare(task, slurm->builds, folder))
        return false;
    ARENA_PUSH(arena, &slurm->tasks, (SlurmTask){.task = task});
    return (symlink(task->build->pan, workspace_path(workspace, folder, "pan")) == 0 &&
            task_write_arguments(task, workspace, folder)) ||
           fail_on_file(slurm);
}

// sbatch may warn before it prints "NUMBER" or "NUMBER;CLUSTER". Gives 0 if it prints neither.
static unsigned long read_job_number(const char *text) {
    for (; *text; text += strcspn(text, "\n"), text += *text == '\n') {
        size_t digits = strspn(text, "0123456789");
        if (digits && strchr(";\n", text[digits]))
            return strtoul(text, NULL, 10);
    }
    return 0;
}

static const char *const *submission(const Slurm *slurm, uint64_t memory) {
    const Workspace *workspace = slurm->builds->workspace;
    Arena *arena = workspace->arena;
    const char *const options[] = {slurm->sbatch,
                                   "--parsable",
                                   name_option(slurm, "--job-name"),
                                   arena_format(arena, "--array=0-%zu", slurm->tasks.count - 1),
                                   "--ntasks=1",
                                   "--no-requeue",
                                   "--output=/dev/null"};
    ARRAY(const char *) arguments = {0};
    for (size_t i = 0; i < COUNT_OF(options); i++)
        ARENA_PUSH(arena, &arguments, options[i]);
    // In minutes. It ends the tasks even if this machine goes down.
    if (workspace->timeout > 0)
        ARENA_PUSH(arena, &arguments,
                   arena_format(arena, "--time=%ld", (long)(workspace->timeout / 60) + 1));
    ARENA_PUSH(arena, &arguments, SCRIPT_FILE);
    ARENA_PUSH(arena, &arguments, workspace->folder);
    ARENA_PUSH(arena, &arguments, arena_format(arena, "%" PRIu64, memory >> 10));
    ARENA_PUSH(arena, &arguments, NULL);
    return arguments.items;
}

bool slurm_submit(Slurm *slurm, uint64_t memory) {
    Workspace *workspace = slurm->builds->workspace;
    if (!workspace_write(path_of(slurm, SCRIPT_FILE), task_script, strlen(task_script)) ||
        mkdir(path_of(slurm, ENDED_FOLDER), 0700) != 0 ||
        !workspace_write(path_of(slurm, QUEUED_FILE), "", 0))
        return fail_on_file(slurm);
    Child child;
    if (workspace_run(workspace, &child, submission(slurm, memory), workspace->folder))
        slurm->job = read_job_number(text_string(&child.text));
    if (!slurm->job)
        fail_on_tool(slurm, "sbatch did not take the job array", &child);
    text_free(&child.text);
    slurm->submitted = workspace_now();
    slurm->next_listing = slurm->submitted + SHORTEST_PAUSE;
    return slurm->job != 0;
}

// The one that has not ended and whose index the text begins with, or NULL.
static SlurmTask *find_task(const Slurm *slurm, const char *text) {
    size_t index = isdigit((unsigned char)*text) ? strtoul(text, NULL, 10) : SIZE_MAX;
    return index < slurm->tasks.count && !slurm->tasks.items[index].has_ended
               ? &slurm->tasks.items[index]
               : NULL;
}

// False if it has no output, and so has never begun.
static bool end_task(const Slurm *slurm, SlurmTask *entry) {
    Task *task = entry->task;
    bool has_begun = workspace_read(
        workspace_path(slurm->builds->workspace, task->folder, "output"), &task->child.text);
    pan_output_read(&task->output, &task->child.text, true);
    task_read_status(task);
    task->state = TASK_DONE;
    entry->has_ended = true;
    return has_begun;
}

static void read_exit(const Slurm *slurm, SlurmTask *entry, const char *name) {
    Text text = {0};
    if (workspace_read(workspace_path(slurm->builds->workspace, path_of(slurm, ENDED_FOLDER), name),
                       &text)) {
        int code = (int)strtol(text_string(&text), NULL, 10) & UINT8_MAX;
        entry->task->child.status = code > SHELL_SIGNAL_BASE
                                        ? W_EXITCODE(0, code - SHELL_SIGNAL_BASE)
                                        : W_EXITCODE(code, 0);
        end_task(slurm, entry);
    }
    text_free(&text);
}

static void read_exits(const Slurm *slurm) {
    Text path = {0};
    text_format(&path, "%s/%s", slurm->builds->workspace->folder, ENDED_FOLDER);
    DIR *folder = opendir(path.bytes);
    text_free(&path);
    if (!folder)
        return;
    for (const struct dirent *file; (file = readdir(folder));) {
        SlurmTask *entry = find_task(slurm, file->d_name);
        if (entry)
            read_exit(slurm, entry, file->d_name);
    }
    closedir(folder);
}

static void lose_task(const Slurm *slurm, size_t index) {
    SlurmTask *entry = &slurm->tasks.items[index];
    const Workspace *workspace = slurm->builds->workspace;
    const char *how =
        end_task(slurm, entry)
            ? "before it had finished; it was cancelled, met a limit, or its node failed"
            : "without having begun; it was cancelled, or its node does not share the folder "
              "(set " SLURM_FOLDER_VARIABLE ")";
    entry->task->loss = arena_format(workspace->arena, "Slurm task %lu_%zu left the queue %s",
                                     slurm->job, index, how);
}

// The listing has a line for each task that waits or runs: its index.
static void take_listing(Slurm *slurm, const char *line) {
    for (; *line; line += strcspn(line, "\n"), line += *line == '\n') {
        SlurmTask *entry = find_task(slurm, line);
        if (entry)
            entry->is_listed = true;
    }
    read_exits(slurm);
    for (size_t i = 0; i < slurm->tasks.count; i++) {
        SlurmTask *entry = &slurm->tasks.items[i];
        entry->absences = entry->is_listed ? 0 : entry->absences + 1;
        entry->is_listed = false;
        if (!entry->has_ended && entry->absences >= ABSENCES_OF_THE_LOST)
            lose_task(slurm, i);
        else if (!entry->has_ended)
            task_read_status(entry->task);
    }
}

// A controller that does not answer for a while loses no task.
static bool list_queue(Slurm *slurm) {
    Workspace *workspace = slurm->builds->workspace;
    const char *const arguments[] = {
        slurm->squeue,      "--noheader",  "--all",
        "--array",          "--format=%K", name_option(slurm, "--name"),
        user_option(slurm), NULL};
    Child child;
    bool has_listed = workspace_run(workspace, &child, arguments, workspace->folder);
    slurm->failed_listings = has_listed ? 0 : slurm->failed_listings + 1;
    if (has_listed)
        take_listing(slurm, text_string(&child.text));
    bool goes_on = slurm->failed_listings < MOST_FAILED_LISTINGS ||
                   fail_on_tool(slurm, "squeue keeps failing", &child);
    text_free(&child.text);
    double pause = SHORTEST_PAUSE + (workspace_now() - slurm->submitted) / 20;
    slurm->next_listing = workspace_now() + (pause < LONGEST_PAUSE ? pause : LONGEST_PAUSE);
    return goes_on;
}

bool slurm_poll(Slurm *slurm) {
    usleep(POLL_MICROSECONDS);
    read_exits(slurm);
    return workspace_now() < slurm->next_listing || list_queue(slurm);
}
