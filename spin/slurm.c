// The arrays go by the name of the workspace's folder, which is known before sbatch has answered.
// So they can be cancelled whenever inicheck ends.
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
#define ENDED_FOLDER "ended" // has the exit status of each task that has ended, by its number
// It is there while some task may be in the queue, and tells the janitor on which clusters.
#define QUEUED_FILE "is-queued"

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

// NULL for the default cluster, so it has to be the last argument.
static const char *cluster_option(const Slurm *slurm, const char *clusters) {
    return clusters && *clusters
               ? arena_format(slurm->builds->workspace->arena, "--clusters=%s", clusters)
               : NULL;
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

static const char *cancel_arrays(const Slurm *slurm) {
    Arena *arena = slurm->builds->workspace->arena;
    Text clusters = {0};
    bool is_queued = workspace_read(path_of(slurm, QUEUED_FILE), &clusters);
    const char *cluster = cluster_option(slurm, text_move(&clusters, arena));
    if (!is_queued)
        return NULL;
    const char *name = name_option(slurm, "--name"), *problem = NULL;
    const char *const arguments[] = {slurm->scancel, name, user_option(slurm), cluster, NULL};
    Child child;
    if (!child_run(&child, arguments, "/", CANCEL_SECONDS))
        problem =
            arena_format(arena,
                         "the job array may still be running, so try `scancel %s%s%s`; scancel "
                         "failed: %s",
                         name, cluster ? " " : "", cluster ? cluster : "", quote(slurm, &child));
    text_free(&child.text);
    remove(path_of(slurm, QUEUED_FILE));
    return problem;
}

static void cancel_at_last(void *slurm) {
    cancel_arrays(slurm);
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

// Renamed, so that the janitor never reads half of it.
static bool note_clusters(const Slurm *slurm, const char *clusters) {
    const char *draft = path_of(slurm, QUEUED_FILE ".new");
    return workspace_write(draft, clusters, strlen(clusters)) &&
           rename(draft, path_of(slurm, QUEUED_FILE)) == 0;
}

// sbatch may warn before it prints "NUMBER" or "NUMBER;CLUSTER". Gives 0 if it prints neither.
static unsigned long read_answer(Slurm *slurm, const char *text) {
    for (; *text; text += strcspn(text, "\n"), text += *text == '\n') {
        const char *end = text + strspn(text, "0123456789");
        if (end == text || !strchr(";\n", *end))
            continue;
        if (*end == ';')
            slurm->cluster =
                arena_copy(slurm->builds->workspace->arena, end + 1, strcspn(end + 1, "\n"));
        return strtoul(text, NULL, 10);
    }
    return 0;
}

static const char *const *submission(const Slurm *slurm, size_t count) {
    const Workspace *workspace = slurm->builds->workspace;
    Arena *arena = workspace->arena;
    // The time is in minutes, and ends the tasks even if this machine goes down. Later arrays go to
    // the cluster of the first.
    const char *const words[] = {
        slurm->sbatch,
        "--parsable",
        name_option(slurm, "--job-name"),
        arena_format(arena, "--array=0-%zu", count - 1),
        "--ntasks=1",
        "--no-requeue",
        "--output=/dev/null",
        workspace->timeout > 0
            ? arena_format(arena, "--time=%ld", (long)(workspace->timeout / 60) + 1)
            : NULL,
        cluster_option(slurm, slurm->cluster),
        SCRIPT_FILE,
        workspace->folder,
        arena_format(arena, "%" PRIu64, slurm->memory >> 10),
        arena_format(arena, "%zu", slurm->sent)};
    ARRAY(const char *) arguments = {0};
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (words[i])
            ARENA_PUSH(arena, &arguments, words[i]);
    ARENA_PUSH(arena, &arguments, NULL);
    return arguments.items;
}

// A cluster does not say how large an array may be, only that this one is too large.
static bool submit_array(Slurm *slurm) {
    Workspace *workspace = slurm->builds->workspace;
    size_t left = slurm->tasks.count - slurm->sent;
    size_t count = left < slurm->array_size ? left : slurm->array_size;
    Child child;
    bool has_run = workspace_run(workspace, &child, submission(slurm, count), workspace->folder);
    unsigned long job = has_run ? read_answer(slurm, text_string(&child.text)) : 0;
    bool is_too_large = !job && !slurm->sent && count > 1 &&
                        strstr(text_string(&child.text), "Invalid job array specification");
    if (is_too_large)
        slurm->array_size = (count + 1) / 2;
    else if (!job)
        fail_on_tool(slurm, "sbatch did not take the job array", &child);
    text_free(&child.text);
    for (size_t i = 0; job && i < count; i++) {
        slurm->tasks.items[slurm->sent].job = job;
        slurm->tasks.items[slurm->sent++].index = i;
    }
    slurm->submitted = workspace_now();
    slurm->next_listing = slurm->submitted + SHORTEST_PAUSE;
    return (job || is_too_large) &&
           (!slurm->cluster || note_clusters(slurm, slurm->cluster) || fail_on_file(slurm));
}

bool slurm_submit(Slurm *slurm, uint64_t memory) {
    const char *clusters = getenv("SBATCH_CLUSTERS");
    slurm->memory = memory;
    slurm->array_size = slurm->tasks.count;
    if (!workspace_write(path_of(slurm, SCRIPT_FILE), task_script, strlen(task_script)) ||
        mkdir(path_of(slurm, ENDED_FOLDER), 0700) != 0 ||
        !note_clusters(slurm, clusters ? clusters : ""))
        return fail_on_file(slurm);
    return submit_array(slurm);
}

static size_t number_in(const char *text) {
    return isdigit((unsigned char)*text) ? strtoul(text, NULL, 10) : SIZE_MAX;
}

// NULL unless it is submitted and has not ended.
static SlurmTask *find_task(const Slurm *slurm, size_t number) {
    return number < slurm->sent && !slurm->tasks.items[number].has_ended
               ? &slurm->tasks.items[number]
               : NULL;
}

// The line is "INDEX JOB". One array needs no number to tell it from others.
static SlurmTask *find_listed_task(const Slurm *slurm, const char *line) {
    size_t index = number_in(line), length = strcspn(line, " \n");
    size_t job = line[length] == ' ' ? number_in(line + length + 1) : SIZE_MAX;
    for (size_t first = 0; index < slurm->array_size && first < slurm->sent;
         first += slurm->array_size)
        if (slurm->tasks.items[first].job == job || slurm->sent <= slurm->array_size)
            return find_task(slurm, first + index);
    return NULL;
}

// False if it has no output, and so has never begun.
static bool end_task(const Slurm *slurm, SlurmTask *entry) {
    Task *task = entry->task;
    // Opening the folder makes a network file system forget which files it found missing there.
    DIR *folder = opendir(task->folder);
    if (folder)
        closedir(folder);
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
        SlurmTask *entry = find_task(slurm, number_in(file->d_name));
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
                                     entry->job, entry->index, how);
}

// The listing has a line for each task that waits or runs, and may have one that names the cluster.
static void take_listing(Slurm *slurm, const char *line) {
    for (; *line; line += strcspn(line, "\n"), line += *line == '\n') {
        SlurmTask *entry = find_listed_task(slurm, line);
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
    const char *const arguments[] = {slurm->squeue,
                                     "--noheader",
                                     "--all",
                                     "--array",
                                     "--format=%K %F",
                                     name_option(slurm, "--name"),
                                     user_option(slurm),
                                     cluster_option(slurm, slurm->cluster),
                                     NULL};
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
    bool has_unsent = slurm->sent < slurm->tasks.count;
    if (!has_unsent)
        usleep(POLL_MICROSECONDS);
    read_exits(slurm);
    if (has_unsent)
        return submit_array(slurm);
    return workspace_now() < slurm->next_listing || list_queue(slurm);
}

const char *slurm_cancel(Slurm *slurm) {
    const char *problem = cancel_arrays(slurm);
    read_exits(slurm);
    return problem;
}
