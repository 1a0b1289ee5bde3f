#include "verify/task.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

static bool fail(Builds *builds, const char *what) {
    builds->problem = arena_format(builds->workspace->arena, "cannot %s in %s: %s", what,
                                   builds->workspace->folder, strerror(errno));
    return false;
}

bool task_prepare(Task *task, Builds *builds) {
    Workspace *workspace = builds->workspace;
    task->build = build_for_job(builds, &task->job);
    if (!task->build)
        return false;
    task->folder = workspace_new_folder(workspace);
    FILE *stream =
        task->folder ? fopen(workspace_path(workspace, task->folder, JOB_FILE), "wbe") : NULL;
    if (!stream)
        return fail(builds, "write");
    job_write(&task->job, &task->reduction.program, stream);
    bool is_whole = !ferror(stream);
    return (fclose(stream) == 0 && is_whole) || fail(builds, "write");
}

const char *const *task_arguments(const Task *task, Arena *arena) {
    ARRAY(const char *) arguments = {0};
    ARENA_PUSH(arena, &arguments, task->build->pan);
    ARENA_PUSH(arena, &arguments, "-E"); // the engine decides what a deadlock is
    ARENA_PUSH(arena, &arguments, "-n");
    ARENA_PUSH(arena, &arguments, arena_format(arena, "-w%d", task->table_bits));
    ARENA_PUSH(arena, &arguments, arena_format(arena, "-m%" PRIu64, task->depth));
    if (job_seeks_cycle(&task->job)) {
        ARENA_PUSH(arena, &arguments, "-a");
    } else {
        ARENA_PUSH(arena, &arguments, "-e"); // a trail for each violation, and on to the next
        ARENA_PUSH(arena, &arguments, "-c0");
    }
    if (task->job.is_swarm) {
        enum { HASH_FUNCTIONS = 100 };
        ARENA_PUSH(arena, &arguments, arena_format(arena, "-RS%d", task->seed));
        ARENA_PUSH(arena, &arguments, arena_format(arena, "-h%d", task->seed % HASH_FUNCTIONS));
    }
    ARENA_PUSH(arena, &arguments, NULL);
    return arguments.items;
}

bool task_start(Task *task, Builds *builds, uint64_t memory) {
    Workspace *workspace = builds->workspace;
    if (!task_prepare(task, builds))
        return false;
    if (!workspace_start(workspace, &task->child, task_arguments(task, workspace->arena),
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

    if (file < 0)
        return;
    JobStatus *status = task->status;
    size_t size = job_status_size(&task->reduction.program);
    if (read(file, status, size) != (ssize_t)size || status->trail_count > JOB_MAXIMUM_TRAILS)
        memset(status, 0, size);
    close(file);
    status->cut_reason[sizeof status->cut_reason - 1] = '\0';
    status->growth.name[sizeof status->growth.name - 1] = '\0';
}

bool task_poll(Task *task, Workspace *workspace) {
    double now = workspace_now();
    task->seconds += now - task->counted_until;
    task->counted_until = now;
    bool goes_on = child_read(&task->child);
    pan_output_read(&task->output, &task->child.text, !goes_on);
    if (goes_on)
        task->memory = child_memory(task->child.pid);
    else
        task_end(task, workspace);
    task_read_status(task);
    return goes_on;
}

void task_end(Task *task, Workspace *workspace) {
    workspace_end(workspace, &task->child);
    task->state = TASK_DONE;
}

void task_free(Task *task) {
    text_free(&task->child.text);
    reduce_free(&task->reduction);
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
