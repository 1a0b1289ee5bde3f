// Merging takes a local step as early as it can. Two kinds of step are better taken late, because
// they multiply the states while they are pending: a local step that chooses, and the start of a
// timer or an external event. Such a lead-in, the local steps after it and its thread's next step
// make one transition. A timer whose guard is false then leaves the state as it was.
//
// Why every verdict is kept. A lead-in changes nothing that a formula reads, and makes no step of
// anyone else possible. So in any execution it can be moved later, past the steps of others, up to
// its thread's next step. That fails in these cases, in which the lead-in is also a transition of
// its own:
// - The next step never comes, as it is blocked, or as it waits and `loops` does not oblige it. The
//   lead-in is then moved to a state in which that is so.
// - A step on the way makes the start impossible: by `stop`, `return`, `$(…)` or a backlog. The
//   start is then moved to just before that step.
//
// A choice is also a transition of its own when the next step picks a rule. That is never wrong,
// and under `--rules any` it stores one state between two firings in place of one for each rule.
//
// And in these cases a step is no lead-in:
// - Races are looked for, which needs the state just before each access.
// - A formula asks which events are running, or names a variable of the run.
// - The run keeps another rule out, and fairness or the backlog could tell.
// - The thread is a process that holds timers back by standing before the step.
#include "hosted/lead_in.h"

#include "hosted/tuning.h"
#include "interp/inspect.h"
#include "interp/schedule.h"
#include "reduce/graph.h"

// bench/state_rate sets the variable.
void lead_in_init(LeadIns *lead_ins, const Merger *merger) {
    bool is_on = merger->is_on && !check_set_has(merger->checks, CHECK_RACES) &&
                 !getenv("INICHECK_NO_LEAD_INS");
    *lead_ins = (LeadIns){.merger = merger,
                          .puts_off_choices = is_on,
                          .puts_off_starts =
                              is_on && !graph_find_builtin(merger->ties.program, BUILTIN_RUNNING)};
}

void lead_in_free(LeadIns *lead_ins) {
    ARRAY_FREE(&lead_ins->starts);
    ARRAY_FREE(&lead_ins->actors);
}

static bool can_put_off(const LeadIns *lead_ins, const IrEvent *event) {
    const Merger *merger = lead_ins->merger;
    const EventTies *ties = ties_of(&merger->ties, event);
    return lead_ins->puts_off_starts && ties_comes_from_outside(event) && !ties->is_observed &&
           !ties->holds_up_thread && !(ties->is_awaited && merger->is_fair);
}

void lead_in_begin(LeadIns *lead_ins, Machine *machine, const ActorList *actors) {
    const Ties *ties = &lead_ins->merger->ties;
    lead_ins->starts.count = 0;
    for (size_t i = 0; lead_ins->puts_off_starts && i < actors->count; i++) {
        Actor actor = actors->items[i];
        if (actor.id < 0 || (actor.kind != ACTOR_IS_TIMER && actor.kind != ACTOR_IS_EXTERNAL))
            continue;
        Value value = inspect_event(machine, actor.id);
        const IrEvent *event = layout_event_info(machine, value);
        const EventTies *own = ties_of(ties, event);
        if (can_put_off(lead_ins, event) && (own->sway || own->waits || ties->can_have_backlog))
            ARRAY_PUSH(&lead_ins->starts,
                       (PutOffStart){actor.id, value, event->overlap == 1, false});
    }
}

static bool has_few_ways(const Machine *machine) {
    uint64_t ways = 1;
    for (size_t i = 0; i < machine->choices_made && ways <= TUNING_LEAD_IN_WAYS; i++)
        ways *= machine->choices.items[i].count < TUNING_LEAD_IN_WAYS
                    ? machine->choices.items[i].count
                    : TUNING_LEAD_IN_WAYS + 1;
    return ways <= TUNING_LEAD_IN_WAYS;
}

static bool is_local_choice(const LeadIns *lead_ins, Machine *machine) {
    const Merger *merger = lead_ins->merger;
    return lead_ins->puts_off_choices && !machine->runtime.stop && machine->choices_made &&
           machine->frame && !machine->step.idles && !layout_heap(machine)->touched &&
           has_few_ways(machine) && !(machine_faults(machine) & merger->checks) &&
           !value_is_defined(heap_peek(layout_heap(machine), machine->thread, THREAD_SLEEP)) &&
           !merge_holds_back(merger, machine, machine->thread);
}

bool lead_in_picks_rule(const LeadIns *lead_ins, Machine *machine) {
    return machine->step.first->role == IR_ROLE_RULE_GUARD && is_local_choice(lead_ins, machine);
}

bool lead_in_is_taken(const LeadIns *lead_ins, Machine *machine) {
    if (machine->runtime.stop)
        return false;
    if (!machine->step.started)
        return is_local_choice(lead_ins, machine);
    const IrEvent *event = machine->step.started;
    if (!can_put_off(lead_ins, event))
        return false;
    // No stored state may show the run, during which the limit on runs holds the event back.
    machine->met_overlap |= !event->runs_in_turn && !machine->program->settings.semantics.timed;
    return true;
}

static bool is_listed(const ActorList *actors, ActorId actor) {
    for (size_t i = 0; i < actors->count; i++)
        if (actors->items[i].id == actor)
            return true;
    return false;
}

// Once the program has stopped, it makes no difference which runs had started.
void lead_in_watch(LeadIns *lead_ins, Machine *machine, ActorId mover) {
    if (!lead_ins->starts.count || machine_has_stopped(machine))
        return;
    schedule_actors(machine, &lead_ins->actors);
    for (size_t i = 0; i < lead_ins->starts.count; i++) {
        PutOffStart *start = &lead_ins->starts.items[i];
        if (start->actor != mover || !start->excludes_itself)
            start->is_threatened |= !is_listed(&lead_ins->actors, start->actor) ||
                                    !value_same(inspect_event(machine, start->actor), start->event);
    }
}
