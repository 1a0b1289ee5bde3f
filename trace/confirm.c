#include "trace/confirm.h"

#include "hosted/monitor.h"
#include "hosted/space.h"
#include "interp/inspect.h"
#include "interp/layout.h"
#include "interp/schedule.h"
#include "trace/endless.h"
#include "trace/findings.h"

#include <inttypes.h>
#include <string.h>

// Writing a state down takes time in proportion to its size, and serves only to shorten the trace.
enum { MOST_WORK_FOR_STATES = 32 << 20 };

// An actor that could move somewhere on the cycle.
typedef struct {
    ActorId id;
    IrId event; // of a start, in Program.events; else IR_NONE
    size_t chances;
    bool has_moved, has_vanished;
    bool was_kept_out, lost_cause; // of a start, in some state of the cycle
    bool awaits; // it is a thread, and stood at an `await` when it first could move
} Candidate;

typedef struct {
    const Unit *unit;
    const Result *result;
    IrId property;
    Confirmation *confirmation;
    Executor plain, reduced;
    bool follows; // the reduced program has taken the same steps so far
    Codec codec;
    bool keeps_states;
    KeptState cycle_start, reduced_cycle_start;
    ARRAY(Candidate) candidates;
    bool has_listed_starts; // of the cycle's first state: any other is missing from that state
    size_t first_judged;    // the state in which observation begins
    ARRAY(Valuation) word;
    ARRAY(Valuation) unreadable;
    ARRAY(int64_t) jumps; // after each state of the word
} Confirmer;

static bool on_cycle(const Confirmer *confirmer, size_t state) {
    size_t loop_start = confirmer->result->trace.loop_start;
    return loop_start && state + 1 >= loop_start;
}

static KeptState encode(Confirmer *confirmer, Executor *executor) {
    KeptState state;
    confirmer->confirmation->work +=
        codec_encode(&confirmer->codec, &executor->machine, state.words);
    return state;
}

static void read_state(Confirmer *confirmer, size_t state) {
    size_t loop_start = confirmer->result->trace.loop_start;
    confirmer->keeps_states &= confirmer->confirmation->work < MOST_WORK_FOR_STATES;
    confirmer->follows &= confirmer->keeps_states || loop_start;
    if (confirmer->follows && confirmer->keeps_states)
        ARRAY_PUSH(&confirmer->confirmation->states, encode(confirmer, &confirmer->reduced));
    if (state + 1 == loop_start) {
        confirmer->cycle_start = encode(confirmer, &confirmer->plain);
        confirmer->reduced_cycle_start = encode(confirmer, &confirmer->reduced);
    }
    if (confirmer->property == IR_NONE)
        return;
    Reading reading = space_read_property(&confirmer->plain.machine, confirmer->property);
    if (confirmer->follows)
        confirmer->follows =
            reading.true_atoms ==
            space_read_property(&confirmer->reduced.machine, confirmer->property).true_atoms;
    if (!confirmer->word.count && !reading.is_ready)
        return;
    confirmer->first_judged = confirmer->word.count ? confirmer->first_judged : state;
    ARRAY_PUSH(&confirmer->word, reading.true_atoms);
    ARRAY_PUSH(&confirmer->jumps, 0);
    ARRAY_PUSH(&confirmer->unreadable, reading.unreadable_atoms);
}

static Candidate *candidate_for(Confirmer *confirmer, ActorId id) {
    for (size_t i = 0; i < confirmer->candidates.count; i++)
        if (confirmer->candidates.items[i].id == id)
            return &confirmer->candidates.items[i];
    Machine *machine = &confirmer->plain.machine;
    Value event = inspect_event(machine, id);
    IrId index = value_is_defined(event)
                     ? (IrId)(layout_event_info(machine, event) - machine->program->events.items)
                     : IR_NONE;
    ARRAY_PUSH(&confirmer->candidates, (Candidate){.id = id,
                                                   .event = index,
                                                   .has_vanished = confirmer->has_listed_starts,
                                                   .awaits = inspect_awaits(machine, id)});
    return &ARRAY_LAST(&confirmer->candidates);
}

static void list_starts(Confirmer *confirmer) {
    Machine *machine = &confirmer->plain.machine;
    for (EventCursor cursor = {0}; layout_next_event(machine, &cursor);)
        candidate_for(confirmer, layout_event_actor(machine, cursor.event));
    confirmer->has_listed_starts = true;
}

static void note_chances(Confirmer *confirmer, ActorId mover) {
    Executor *executor = &confirmer->plain;
    if (!confirmer->has_listed_starts)
        list_starts(confirmer);
    executor_look(executor);
    for (size_t i = 0; i < executor->actors.count; i++) {
        Actor actor = executor->actors.items[i];
        if (actor.kind != ACTOR_IS_EXTERNAL &&
            schedule_can_step(&executor->machine, actor.id,
                              confirmer->result->check == CHECK_LOOPS))
            candidate_for(confirmer, actor.id)->chances++;
    }
    candidate_for(confirmer, mover)->has_moved = true;
}

// A start that is gone in some state of the cycle belongs to a new activation each time round.
static void note_vanished(Confirmer *confirmer) {
    Machine *machine = &confirmer->plain.machine;
    for (size_t i = 0; i < confirmer->candidates.count; i++) {
        Candidate *candidate = &confirmer->candidates.items[i];
        Value event = inspect_event(machine, candidate->id);
        candidate->has_vanished |= !value_is_defined(event);
        if (!value_is_defined(event))
            continue;
        candidate->was_kept_out |= inspect_is_kept_out(machine, event);
        candidate->lost_cause |= layout_event_info(machine, event)->kind == IR_EVENT_CONSUME &&
                                 !inspect_has_cause(machine, event);
    }
}

static const char *take_move(Confirmer *confirmer, size_t state) {
    Machine *machine = &confirmer->plain.machine;
    Move move = confirmer->result->trace.moves.items[state];
    bool holds_clock = false;
    free(executor_collect(&confirmer->plain));
    free(executor_collect(&confirmer->reduced));
    if (on_cycle(confirmer, state)) {
        note_chances(confirmer, move.actor);
        holds_clock = move.actor != ACTOR_CLOCK && schedule_next_deadline(machine) >= 0;
    }
    const char *problem = executor_move(&confirmer->plain, move);
    if (problem)
        return problem;
    if (on_cycle(confirmer, state) && confirmer->result->check == CHECK_LOOPS &&
        machine_has_waited(machine) && (!holds_clock || machine->step.idles))
        return "a step of the loop waits for the outside";
    if (confirmer->jumps.count)
        ARRAY_LAST(&confirmer->jumps) = machine->step.jump;
    confirmer->follows = confirmer->follows && !executor_move(&confirmer->reduced, move) &&
                         confirmer->reduced.machine.runtime.stop == machine->runtime.stop;
    if (on_cycle(confirmer, state))
        note_vanished(confirmer);
    return NULL;
}

static const char *check_closed(Confirmer *confirmer) {
    KeptState end = encode(confirmer, &confirmer->plain);
    KeptState reduced_end = encode(confirmer, &confirmer->reduced);
    confirmer->confirmation->has_grown = memcmp(&end, &confirmer->cycle_start, sizeof end) != 0;
    bool is_closed = !confirmer->confirmation->has_grown ||
                     (confirmer->follows &&
                      memcmp(&reduced_end, &confirmer->reduced_cycle_start, sizeof end) == 0);
    return is_closed && !confirmer->plain.has_halted ? NULL
                                                     : "the cycle does not come back to its start";
}

static const char *check_fair(Confirmer *confirmer) {
    const Program *program = confirmer->plain.machine.program;
    const Trace *trace = &confirmer->result->trace;
    Fairness fairness = confirmer->result->check == CHECK_LOOPS
                            ? FAIRNESS_WEAK
                            : program->settings.semantics.fairness;
    for (size_t i = 0; i < confirmer->candidates.count && fairness != FAIRNESS_NONE; i++) {
        const Candidate *candidate = &confirmer->candidates.items[i];
        if (candidate->has_moved || !candidate->chances)
            continue;
        bool is_starved = candidate->event != IR_NONE && !candidate->has_vanished;
        if (is_starved && (candidate->was_kept_out || candidate->lost_cause)) {
            confirmer->confirmation->starved = candidate->event;
            confirmer->confirmation->starved_by = candidate->was_kept_out
                                                      ? "its `$(…)` keeps it out"
                                                      : "another reader takes its message";
        }
        confirmer->confirmation->starves_at_await |= candidate->awaits;
        if (candidate->chances > trace->moves.count - trace->loop_start ||
            ((is_starved || candidate->awaits) && fairness == FAIRNESS_STRONG)) {
            confirmer->confirmation->is_unfair = true;
            confirmer->confirmation->unfair_events |=
                is_starved ? job_event_bit(candidate->event) : 0;
        }
    }
    return confirmer->confirmation->is_unfair ? "the cycle is not fair" : NULL;
}

// Nothing is possible but a free jump of the clock, and external events.
static bool has_no_step(Executor *executor) {
    executor_look(executor);
    for (size_t i = 0; i < executor->actors.count; i++) {
        Actor actor = executor->actors.items[i];
        bool is_allowed = actor.kind == ACTOR_IS_CLOCK
                              ? schedule_next_deadline(&executor->machine) < 0
                              : actor.kind == ACTOR_IS_EXTERNAL;
        if (!is_allowed && schedule_can_step(&executor->machine, actor.id, false))
            return false;
    }
    return !executor->has_halted;
}

static const char *quote_atom(const Confirmer *confirmer, int32_t atom) {
    return source_first_line(confirmer->unit->sources,
                             confirmer->result->property->atoms.items[atom]->span);
}

static Judgement judge_deadline(const Confirmer *confirmer, const Deadline *deadline) {
    Monitor monitor = {0};
    Judgement judgement = {0};
    for (size_t i = 0; i < confirmer->word.count && !judgement.is_broken; i++) {
        if (confirmer->unreadable.items[i] & monitor_atoms(deadline))
            return judgement;
        int64_t left = monitor.left;
        judgement.position = i;
        judgement.is_broken = !monitor_read(&monitor, deadline, confirmer->word.items[i]);
        judgement.trigger = monitor.left > left ? i : judgement.trigger;
        if (!judgement.is_broken && !monitor_pass(&monitor, deadline, confirmer->jumps.items[i])) {
            judgement.is_broken = true;
            judgement.position = i + 1;
        }
    }
    judgement.sentence = arena_format(
        confirmer->unit->arena,
        deadline->kind == DEADLINE_WITHIN
            ? "`%s` has to be true within %" PRId64 " ms of %%2, but that time runs out at %%1."
            : "`%s` has to stay true for %" PRId64 " ms from %%2, but it is false after %%1.",
        quote_atom(confirmer, deadline->goal), deadline->bound);
    return judgement;
}

Valuation confirm_atoms(const Formula *formula) {
    if (!formula || formula->kind == FORMULA_ATOM)
        return formula ? (Valuation)1 << formula->atom : 0;
    return confirm_atoms(formula->left) | confirm_atoms(formula->right);
}

// An atom that has no value in some state is taken for true there if it is in `completion`.
static Judgement judge_completed(const Confirmer *confirmer, const Formula *formula,
                                 Valuation completion) {
    const Trace *trace = &confirmer->result->trace;
    size_t count = confirmer->word.count;
    Valuation *states = memory_allocate(count * sizeof *states);
    for (size_t i = 0; i < count; i++)
        states[i] = confirmer->word.items[i] | (confirmer->unreadable.items[i] & completion);
    Word word = {states, count, count};
    if (trace->stops) {
        word.loop_start = count - 1;
    } else if (trace->loop_start > confirmer->first_judged) {
        word.loop_start = trace->loop_start - 1 - confirmer->first_judged;
        word.count--; // the last state is the first of the cycle again
    }
    Judgement judgement = word.count ? ltl_judge(confirmer->unit, formula, word) : (Judgement){0};
    free(states);
    return judgement;
}

// The formula must be broken whichever way the atoms without a value are taken.
static Judgement judge(const Confirmer *confirmer, const Obligation *obligation) {
    enum { MOST_COMPLETIONS = 256 };
    if (obligation->kind == OBLIGATION_DEADLINE)
        return judge_deadline(confirmer, &obligation->deadline);
    Valuation open = 0;
    for (size_t i = 0; i < confirmer->word.count; i++)
        open |= confirmer->unreadable.items[i];
    open &= confirm_atoms(obligation->formula);
    Judgement latest = judge_completed(confirmer, obligation->formula, 0);
    Valuation completion = open;
    for (int i = 0; i < MOST_COMPLETIONS && completion && latest.is_broken; i++) {
        Judgement other = judge_completed(confirmer, obligation->formula, completion);
        latest = !other.is_broken || other.position > latest.position ? other : latest;
        completion = (completion - 1) & open;
    }
    return latest;
}

static const char *check_formula(Confirmer *confirmer) {
    const Property *property = confirmer->result->property;
    Confirmation *confirmation = confirmer->confirmation;
    for (size_t i = 0; confirmer->word.count && i < property->obligations.count; i++) {
        Judgement judgement = judge(confirmer, &property->obligations.items[i]);
        judgement.position += confirmer->first_judged;
        judgement.trigger += confirmer->first_judged;
        if (judgement.is_broken && (!confirmation->judgement.is_broken ||
                                    judgement.position < confirmation->judgement.position))
            confirmation->judgement = judgement;
    }
    if (confirmation->judgement.position < confirmation->needed)
        confirmation->needed = confirmation->judgement.position;
    return confirmation->judgement.is_broken ? NULL : "the formula holds on these steps";
}

static const char *check_violation(Confirmer *confirmer, CheckSet faults) {
    const Result *result = confirmer->result;
    Executor *executor = &confirmer->plain;
    RaceSide pair[2];
    switch (result->check) {
    case CHECK_LTL:
        return check_formula(confirmer);
    case CHECK_LOOPS:
        return result->trace.loop_start ? NULL : "there is no cycle";
    case CHECK_DEADLOCK:
        executor_look(executor);
        return !executor->has_halted &&
                       schedule_may_be_stuck(&executor->machine, &executor->actors) &&
                       inspect_is_deadlock(&executor->machine)
                   ? NULL
                   : "the last state is no deadlock";
    case CHECK_RACES:
        return !executor->has_halted && findings_race(executor, pair)
                   ? NULL
                   : "the last state has no race";
    default:
        return check_set_has(faults, result->check) ? NULL : "the last step does nothing wrong";
    }
}

static const char *confirm(Confirmer *confirmer) {
    const Trace *trace = &confirmer->result->trace;
    if (trace->moves.count == 0 || trace->loop_start > trace->moves.count ||
        (trace->loop_start && trace->stops))
        return "the trace is malformed";
    const char *problem = NULL;
    CheckSet faults = 0;
    read_state(confirmer, 0);
    for (size_t i = 0; i < trace->moves.count; i++) {
        if ((problem = take_move(confirmer, i)))
            return problem;
        faults = machine_faults(&confirmer->plain.machine);
        read_state(confirmer, i + 1);
    }
    if (trace->stops && !has_no_step(&confirmer->plain))
        return "the program does not stop where the trace ends";
    if ((trace->loop_start && (problem = check_closed(confirmer))) ||
        (problem = check_violation(confirmer, faults)))
        return problem;
    return trace->loop_start ? check_fair(confirmer) : NULL;
}

const char *confirm_result(const Unit *unit, const Program *program, IrId property,
                           const Result *result, Confirmation *confirmation) {
    *confirmation = (Confirmation){.work = 1 + program->instructions.count * sizeof(IrInstruction),
                                   .needed = result->trace.moves.count,
                                   .starved = IR_NONE};
    if ((result->check == CHECK_LTL) != (property != IR_NONE))
        return "the trace is malformed";
    if (result->trace.never_repeats) {
        confirmation->has_grown = true;
        return endless_prove(program, &result->trace, ENDLESS_MOST_STEPS, &confirmation->counters)
                   ? NULL
                   : "the repeated part cannot be shown to go on for ever";
    }
    Confirmer confirmer = {.unit = unit,
                           .result = result,
                           .property = property,
                           .confirmation = confirmation,
                           .follows = true,
                           .keeps_states = true,
                           .codec.width = CODEC_PARTS};
    executor_init(&confirmer.plain, program, result->check, property, false);
    executor_init(&confirmer.reduced, program, result->check, property, true);
    const char *problem = confirm(&confirmer);
    if (!confirmer.follows || !confirmer.keeps_states)
        confirmation->states.count = 0;
    executor_free(&confirmer.plain);
    executor_free(&confirmer.reduced);
    codec_free(&confirmer.codec);
    ARRAY_FREE(&confirmer.candidates);
    ARRAY_FREE(&confirmer.word);
    ARRAY_FREE(&confirmer.unreadable);
    ARRAY_FREE(&confirmer.jumps);
    return problem;
}

void confirm_free(Confirmation *confirmation) {
    ARRAY_FREE(&confirmation->states);
    ARRAY_FREE(&confirmation->counters);
}
