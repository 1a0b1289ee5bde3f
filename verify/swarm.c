#include "verify/swarm.h"

#include <inttypes.h>
#include <string.h>
#include <sys/wait.h>

void swarm_begin(Swarm *swarm, Session *session, Slurm *slurm) {
    const VerifyOptions *options = &session->options;
    *swarm = (Swarm){.session = session,
                     .slurm = slurm,
                     .plan_count = session->tasks.count,
                     .size = session->tasks.count * (size_t)options->swarm,
                     .at_once = 1};
    while (!slurm && swarm->at_once < swarm->size && swarm->at_once < (size_t)options->jobs &&
           swarm->at_once < TASK_MOST_AT_ONCE &&
           options->memory / (swarm->at_once + 1) >= TUNING_SWARM_SMALLEST_SHARE)
        swarm->at_once++;
    swarm->share = options->memory / swarm->at_once;
    for (size_t i = 0; i < swarm->plan_count; i++) {
        Task *plan = session->tasks.items[i];
        plan->state = TASK_DONE;
        // There is no second round in which to put right a cycle that is only weakly fair.
        if (plan->job.kind == JOB_CYCLE)
            plan->job.fairness = session->program->settings.semantics.fairness;
    }
}

// The next member's part of the time that is left, or 0 for no limit.
static double next_turn(const Swarm *swarm) {
    const Workspace *workspace = &swarm->session->workspace;
    if (workspace->timeout <= 0)
        return 0;
    double left = workspace->started + workspace->timeout - workspace_now();
    size_t rounds = swarm->slurm ? 1 : (swarm->size - swarm->made - 1) / swarm->at_once + 1;
    return left / (double)rounds > TUNING_SWARM_SHORTEST_TURN ? left / (double)rounds
                                                              : TUNING_SWARM_SHORTEST_TURN;
}

// A table takes at most a quarter of the memory, and is no larger than the time can fill.
static int table_bits_for(const Swarm *swarm, double turn) {
    double useful = (turn > 0 ? turn : TUNING_SWARM_LONGEST_TURN) * TUNING_SWARM_BITS_PER_SECOND;
    int bits = TUNING_SWARM_SMALLEST_TABLE_BITS;
    while (bits < TUNING_SWARM_LARGEST_TABLE_BITS && (double)(UINT64_C(1) << bits) < useful &&
           (UINT64_C(2) << bits) / 8 <= swarm->share / 4)
        bits++;
    return bits;
}

// A shallow search covers the start well, and only a deep one gets far from it.
static uint64_t depth_for(const Swarm *swarm, int seed) {
    static const uint64_t depths[] = {10000, 1000000, 1000, 100000, 100};
    uint64_t depth = depths[(size_t)(seed - 1) % COUNT_OF(depths)];
    uint64_t most = swarm->share / 4 / TUNING_SWARM_BYTES_PER_LEVEL;
    return depth < most ? depth : most;
}

// Every plan gets its first member before any gets its second.
static Task *add_member(Swarm *swarm) {
    Session *session = swarm->session;
    Task *member = task_new_member(session->tasks.items[swarm->made % swarm->plan_count],
                                   (int)(swarm->made / swarm->plan_count) + 1, session->arena);
    member->budget = next_turn(swarm);
    member->table_bits = table_bits_for(swarm, member->budget);
    member->depth = depth_for(swarm, member->seed);
    swarm->made++;
    ARENA_PUSH(session->arena, &session->tasks, member);
    ARENA_PUSH(session->arena, &swarm->live, member);
    return member;
}

static bool advance_here(Swarm *swarm) {
    Session *session = swarm->session;
    while (swarm->live.count < swarm->at_once && swarm->made < swarm->size)
        if (!task_start(add_member(swarm), &session->builds, swarm->share))
            return false;
    task_await_output(swarm->live, NULL, 0);
    for (size_t i = 0; i < swarm->live.count; i++) {
        Task *member = swarm->live.items[i];
        if (task_poll(member, &session->workspace) && swarm->made < swarm->size &&
            member->budget > 0 && member->seconds > member->budget)
            task_stop(member, &session->workspace);
    }
    return true;
}

static bool advance_on_cluster(Swarm *swarm) {
    if (swarm->made)
        return slurm_poll(swarm->slurm);
    while (swarm->made < swarm->size)
        if (workspace_is_over(&swarm->session->workspace) ||
            !slurm_add(swarm->slurm, add_member(swarm)))
            return false;
    return slurm_submit(swarm->slurm, swarm->share);
}

static bool has_trail(const Task *member) {
    return member->status->trail_count || member->output.found_cycle;
}

// Why a member that found nothing did not do its part, or NULL if it did.
static const char *loss_of(Arena *arena, const Task *member) {
    if (member->loss)
        return member->loss;
    if (has_trail(member))
        return "pan reported a violation, but its trail could not be read";
    if (member->was_stopped || member->output.ran_out_of_memory)
        return NULL;
    if (WIFSIGNALED(member->child.status))
        return arena_format(arena, "pan was ended by a signal (%s)",
                            strsignal(WTERMSIG(member->child.status)));
    if (member->output.strange_line[0])
        return arena_format(arena, "pan said: %s", member->output.strange_line);
    return member->output.has_totals ? NULL : "pan ended without a report";
}

static void count_member(Swarm *swarm, const Task *member) {
    Session *session = swarm->session;
    const char *loss = loss_of(session->arena, member);
    if (loss && !swarm->lost++)
        swarm->first_loss = arena_format(session->arena, "seed %d: %s", member->seed, loss);
    swarm->searched += !loss && member->status->expansions;
    swarm->starved += !loss && member->output.ran_out_of_memory;
    if (member->status->was_cut && !swarm->cut)
        swarm->cut = reasons_cut(session, member);
    uint64_t states = member->output.has_states ? member->output.states : member->status->states;
    for (size_t i = 0; i < member->questions.count; i++)
        member->questions.items[i]->states += states;
}

// Thousands of members must not fill the folder or the memory. The first stay, for --keep.
static void forget_member(Swarm *swarm, Task *member) {
    TaskList *tasks = &swarm->session->tasks;
    if (member->seed == 1)
        return;
    tasks->items[0]->status->states += member->status->states; // for the progress line
    size_t place = swarm->plan_count;
    while (tasks->items[place] != member)
        place++;
    tasks->items[place] = tasks->items[--tasks->count];
    if (member->folder && !swarm->slurm)
        workspace_remove(member->folder);
    task_free(member);
}

static void take_ended_members(Swarm *swarm) {
    size_t kept = 0;
    for (size_t i = 0; i < swarm->live.count; i++) {
        Task *member = swarm->live.items[i];
        if (member->state != TASK_DONE) {
            swarm->live.items[kept++] = member;
        } else if (!swarm->has_found) {
            if (has_trail(member) && !workspace_signal())
                outcome_of_end(swarm->session, member);
            swarm->has_found = member->has_violation;
            if (swarm->has_found)
                continue;
            count_member(swarm, member);
            forget_member(swarm, member);
        }
    }
    swarm->live.count = kept;
}

bool swarm_advance(Swarm *swarm) {
    Session *session = swarm->session;
    if (!(swarm->slurm ? advance_on_cluster(swarm) : advance_here(swarm))) {
        session->has_failed = session->builds.problem != NULL;
        return false;
    }
    take_ended_members(swarm);
    return !swarm->has_found && (swarm->live.count || swarm->made < swarm->size);
}

static const char *reason_of(const Swarm *swarm) {
    const Session *session = swarm->session;
    if (swarm->has_found)
        return "the swarm stopped at its first counterexample";
    Text text = {0};
    if (workspace_signal())
        text_add(&text, "the search was interrupted; ");
    else if (workspace_is_over(&session->workspace))
        text_format(&text, "the time ran out (%g s); ", session->options.timeout);
    text_format(&text, "%zu of the swarm's %zu searches ran and found no counterexample",
                swarm->searched, swarm->size);
    if (swarm->starved)
        text_format(&text, ", %zu ran out of memory (%" PRIu64 " MB each)", swarm->starved,
                    swarm->share >> 20);
    if (swarm->lost)
        text_format(&text, ", and %zu %s lost", swarm->lost, swarm->lost == 1 ? "was" : "were");
    text_add(&text, ". A swarm cannot show that there is none: raise --swarm, --timeout or "
                    "--memory, or leave --swarm out for an exhaustive search");
    if (swarm->cut)
        text_format(&text, ". Also, %s", swarm->cut);
    return text_move(&text, session->arena);
}

void swarm_end(Swarm *swarm) {
    Session *session = swarm->session;
    const char *problem = swarm->slurm ? slurm_cancel(swarm->slurm) : NULL;
    if (problem)
        diagnostics_warning(session->unit->diagnostics, (Span){0}, "not-cancelled", "%s", problem);
    for (size_t i = 0; i < swarm->live.count; i++)
        if (swarm->live.items[i]->state != TASK_DONE)
            task_stop(swarm->live.items[i], &session->workspace);
    take_ended_members(swarm);
    // A counterexample counts, whatever became of the cluster after it was found.
    session->has_failed &= !swarm->has_found;
    if (swarm->lost)
        diagnostics_warning(session->unit->diagnostics, (Span){0}, "lost-task",
                            "%zu of the swarm's %zu searches %s lost; %s", swarm->lost, swarm->size,
                            swarm->lost == 1 ? "was" : "were", swarm->first_loss);
    const char *reason = reason_of(swarm);
    for (size_t i = 0; i < session->results->results.count; i++)
        if (session->results->results.items[i].verdict != VERDICT_VIOLATED)
            session->results->results.items[i].reason = reason;
}
