#include "spin/task.h"

#include "base/system.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

enum { TICK_MILLISECONDS = 15, HASH_FUNCTIONS = 100, MOST_BITS_PER_STATE = 3 };

static bool fail(Builds *builds, const char *what) {
    builds->problem = arena_format(builds->workspace->arena, "cannot %s in %s: %s", what,
                                   builds->workspace->folder, strerror(errno));
    return false;
}

Task *task_new_member(const Task *plan, int seed, Arena *arena) {
    Task *member = ARENA_NEW(arena, Task);
    *member = (Task){.job = plan->job,
                     .reduction = plan->reduction,
                     .questions = plan->questions,
                     .seed = seed,
                     .status = memory_allocate(job_status_size(&plan->reduction.program))};
    member->job.seed = (uint32_t)seed;
    return member;
}

bool task_prepare(Task *task, Builds *builds, const char *folder) {
    Workspace *workspace = builds->workspace;
    task->build = build_for_job(builds, &task->job);
    if (!task->build)
        return false;
    task->folder = folder ? folder : workspace_new_folder(workspace);
    FILE *stream =
        task->folder ? fopen(workspace_path(workspace, task->folder, JOB_FILE), "wbe") : NULL;
    if (!stream)
        return fail(builds, "write");
    job_write(&task->job, &task->reduction.program, stream);
    bool is_whole = !ferror(stream);
    return (fclose(stream) == 0 && is_whole) || fail(builds, "write");
}

// pan's path and options, with a NULL at the end.
static const char *const *arguments_of(const Task *task, Arena *arena) {
    ARRAY(const char *) arguments = {0};
    ARENA_PUSH(arena, &arguments, task->build->pan);
    ARENA_PUSH(arena, &arguments, "-E"); // the engine decides what a deadlock is
    ARENA_PUSH(arena, &arguments, "-n");
    ARENA_PUSH(arena, &arguments, arena_format(arena, "-w%d", task->table_bits));
    ARENA_PUSH(arena, &arguments, arena_format(arena, "-m%" PRIu64, task->depth));
    if (job_is_depth_first(&task->job)) {
        ARENA_PUSH(arena, &arguments, "-a");
    } else {
        ARENA_PUSH(arena, &arguments, "-e"); // a trail for each violation, and on to the next
        ARENA_PUSH(arena, &arguments, "-c0");
    }
    if (task->job.is_swarm) {
        // With fewer bits for each state a table holds more of them, but mistakes one for another
        // sooner.
        ARENA_PUSH(arena, &arguments,
                   arena_format(arena, "-k%d",
                                MOST_BITS_PER_STATE - (task->seed - 1) % MOST_BITS_PER_STATE));
        ARENA_PUSH(arena, &arguments, arena_format(arena, "-h%d", task->seed % HASH_FUNCTIONS));
    }
    ARENA_PUSH(arena, &arguments, NULL);
    return arguments.items;
}

bool task_write_arguments(const Task *task, Workspace *workspace, const char *folder) {
    Text lines = {0};
    for (const char *const *argument = arguments_of(task, workspace->arena) + 1; *argument;
         argument++)
        text_format(&lines, "%s\n", *argument);
    bool is_written = workspace_write(workspace_path(workspace, folder, TASK_ARGUMENTS_FILE),
                                      lines.bytes, lines.length);
    text_free(&lines);
    return is_written;
}

bool task_start(Task *task, Builds *builds, uint64_t memory) {
    Workspace *workspace = builds->workspace;
    if (!task_prepare(task, builds, NULL))
        return false;
    if (!workspace_start(workspace, &task->child, arguments_of(task, workspace->arena),
                         task->folder, memory))
        return fail(builds, "start pan");
    task->state = TASK_RUNNING;
    task->turn_began = task->counted_until = workspace_now();
    return true;
}

void task_pause(Task *task, bool is_paused) {
    child_pause(&task->child, is_paused);
    task->state = is_paused ? TASK_PAUSED : TASK_RUNNING;
    task->turn_began = task->counted_until = workspace_now();
}

void task_read_status(Task *task) {
    Text path = {0};
    text_format(&path, "%s/%s", task->folder, JOB_STATUS_FILE);
    int file = open(path.bytes, O_RDONLY | O_CLOEXEC);
    text_free(&path);

    // An earlier reading must not pass for the last, which may tell of a path that was cut.
    JobStatus *status = task->status;
    size_t size = job_status_size(&task->reduction.program);
    if (file < 0 || read(file, status, size) != (ssize_t)size ||
        status->trail_count > JOB_MAXIMUM_TRAILS)
        memset(status, 0, size);
    if (file >= 0)
        close(file);
    status->cut_reason[sizeof status->cut_reason - 1] = '\0';
    status->growth.name[sizeof status->growth.name - 1] = '\0';
}

void task_await_output(TaskList tasks, const Child *const *others, size_t other_count) {
    struct pollfd outputs[TASK_MOST_AT_ONCE];
    nfds_t count = 0;
    for (size_t i = 0; i < tasks.count && count < TASK_MOST_AT_ONCE; i++)
        if (tasks.items[i]->state == TASK_RUNNING)
            outputs[count++] = (struct pollfd){tasks.items[i]->child.output, POLLIN, 0};
    for (size_t i = 0; i < other_count && count < TASK_MOST_AT_ONCE; i++)
        outputs[count++] = (struct pollfd){others[i]->output, POLLIN, 0};
    if (count)
        poll(outputs, count, TICK_MILLISECONDS);
}

bool task_poll(Task *task, Workspace *workspace) {
    double now = workspace_now();
    task->seconds += now - task->counted_until;
    task->counted_until = now;
    bool goes_on = child_read(&task->child);
    pan_output_read(&task->output, &task->child.text, !goes_on);
    if (goes_on)
        task->memory = system_memory_of(task->child.pid);
    else
        task_end(task, workspace);
    task_read_status(task);
    return goes_on;
}

void task_end(Task *task, Workspace *workspace) {
    workspace_end(workspace, &task->child);
    task->state = TASK_DONE;
}

void task_stop(Task *task, Workspace *workspace) {
    task_end(task, workspace);
    task->was_stopped = true;
    if (task->folder)
        task_read_status(task);
}

void task_free(Task *task) {
    text_free(&task->child.text);
    free(task->status);
}

const char *task_trail_path(const Task *task, Workspace *workspace, uint32_t number) {
    return number
               ? arena_format(workspace->arena, "%s/%s%u.trail", task->folder, BUILD_MODEL, number)
               : workspace_path(workspace, task->folder, BUILD_MODEL ".trail");
}

uint32_t task_finding(const Task *task, const Question *question) {
    const Job *job = &task->job;
    for (uint32_t i = 0; question->obligation && i < job->invariant_count; i++)
        if (job->goal.properties[job->invariants[i].property] == question->property &&
            job->invariants[i].atom == question->obligation->atom)
            return 1U << (FINDING_FIRST_INVARIANT + i);
    return 1U << question->check;
}
