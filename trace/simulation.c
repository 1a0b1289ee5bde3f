// Going back tells the moves that are left again, from the start. Whether they break anything is
// decided by the code that confirms a search's counterexamples, so the two cannot disagree.
#include "trace/simulation.h"

#include "base/hash.h"
#include "interp/schedule.h"
#include "trace/confirm.h"
#include "trace/replay.h"
#include "trace/ways.h"

#include <string.h>

enum { MOST_STEPS_WITH_PREVIEWS = 5000, MOST_DRAWS = 32 };

static void open_draft(Draft *draft, const Unit *unit) {
    arena_free(&draft->arena);
    *draft = (Draft){.sources = *unit->sources, .unit = *unit};
    draft->sources.arena = draft->unit.arena = &draft->arena;
    draft->unit.sources = &draft->sources;
}

void simulation_close(Telling *telling) {
    if (!telling)
        return;
    teller_free(&telling->teller);
    arena_free(&telling->draft.arena);
    free(telling);
}

// NULL if the moves are not possible.
static Telling *tell(const Simulation *simulation) {
    Telling *telling = memory_allocate(sizeof *telling);
    Goal goal = teller_goal_of_all(simulation->program);
    open_draft(&telling->draft, simulation->unit);
    telling->result = (Result){.name = "simulation", .trace.is_simulated = true};
    teller_init(&telling->teller, &telling->draft.unit, simulation->program, &goal,
                &telling->result.trace);
    for (size_t i = 0; i < simulation->moves.count; i++) {
        if (teller_take(&telling->teller, simulation->moves.items[i])) {
            simulation_close(telling);
            return NULL;
        }
    }
    return telling;
}

static Executor *executor_of(const Simulation *simulation) {
    return &simulation->past->teller.executor;
}

static bool listens_to_outside(const Program *program) {
    for (size_t i = 0; i < program->events.count; i++)
        if (program->events.items[i].kind == IR_EVENT_EXTERNAL)
            return true;
    return program->inputs.count && program->inputs.items[0].kind == IR_INPUT_CHANNEL;
}

// With no deadline the clock can always jump, but only an external event could notice.
static bool is_idle_jump(Machine *machine, ActorId actor) {
    return actor == ACTOR_CLOCK && schedule_next_deadline(machine) < 0 &&
           (machine_has_ended(machine) || machine_has_stopped(machine) ||
            !listens_to_outside(machine->program));
}

static void list_offers(Simulation *simulation) {
    Executor *executor = executor_of(simulation);
    Arena *arena = &simulation->now.arena;
    open_draft(&simulation->now, simulation->unit);
    memset(&simulation->offers, 0, sizeof simulation->offers);
    executor_look(executor);
    for (size_t i = 0; i < executor->actors.count && !executor->has_halted; i++) {
        ActorId actor = executor->actors.items[i].id;
        if (is_idle_jump(&executor->machine, actor))
            continue;
        Ways ways = ways_of(arena, &executor->machine, actor, SIMULATION_MOST_WAYS);
        for (size_t way = 0; way < ways.moves.count; way++)
            ARENA_PUSH(arena, &simulation->offers,
                       (Offer){ways.moves.items[way], way, ways.moves.count, ways.has_more, NULL});
    }
}

static Result suspect(const Simulation *simulation, Check check, IrId property) {
    const Property *formula = property == IR_NONE ? NULL : simulation->properties.items[property];
    size_t count = simulation->moves.count;
    return (Result){.check = check,
                    .name = formula ? formula->name : check_names[check],
                    .property = formula,
                    .trace = {.moves = {simulation->moves.items, count, count},
                              .stops = formula && !simulation->offers.count &&
                                       !executor_of(simulation)->has_halted}};
}

static void try_violation(Simulation *simulation, Check check, IrId property) {
    Result result = suspect(simulation, check, property);
    if (!replay_result(&simulation->now.unit, simulation->program, property, &result))
        ARENA_PUSH(&simulation->now.arena, &simulation->violations.results, result);
}

static const char *ending_of(Simulation *simulation) {
    const Teller *teller = &simulation->past->teller;
    Machine *machine = &executor_of(simulation)->machine;
    if (simulation->offers.count || machine_has_stopped(machine))
        return NULL;
    if (teller->stop == STOP_ASSUMED)
        return "An `assume` is false, so the path ends here and does not count.";
    if (teller->stop == STOP_CUT)
        return arena_format(&simulation->now.arena, "The path cannot be followed: %s.",
                            teller->cut);
    return machine_has_ended(machine) ? "The program has ended." : "Nothing more can happen.";
}

static void look_around(Simulation *simulation) {
    Teller *teller = &simulation->past->teller;
    list_offers(simulation);
    simulation->waits = teller->executor.has_halted ? (WaitList){0} : waits_now(teller);
    simulation->ending = ending_of(simulation);
    simulation->violations = (Results){0};
    for (Check check = 0; check < CHECK_COUNT; check++)
        if (check_set_has(teller->faults, check) ||
            (check == CHECK_DEADLOCK && !simulation->offers.count))
            try_violation(simulation, check, IR_NONE);
    for (size_t i = 0; i < simulation->properties.count; i++)
        try_violation(simulation, CHECK_LTL, (IrId)i);
}

static void add_move(Simulation *simulation, Move move) {
    move.choices = move.choice_count ? arena_copy(&simulation->arena, move.choices,
                                                  move.choice_count * sizeof *move.choices)
                                     : NULL;
    ARENA_PUSH(&simulation->arena, &simulation->moves, move);
}

bool simulation_init(Simulation *simulation, const Move *moves, size_t count) {
    for (size_t i = 0; i < count; i++)
        add_move(simulation, moves[i]);
    simulation->past = tell(simulation);
    if (simulation->past)
        look_around(simulation);
    return simulation->past != NULL;
}

void simulation_free(Simulation *simulation) {
    simulation_close(simulation->past);
    arena_free(&simulation->now.arena);
    arena_free(&simulation->arena);
}

static void make_move(Simulation *simulation, size_t offer) {
    add_move(simulation, simulation->offers.items[offer].move);
    const char *problem = teller_take(&simulation->past->teller, ARRAY_LAST(&simulation->moves));
    if (problem)
        internal_error("a step that was offered cannot be taken: %s", problem);
}

void simulation_take(Simulation *simulation, size_t offer) {
    make_move(simulation, offer);
    look_around(simulation);
}

void simulation_go_back(Simulation *simulation, size_t steps) {
    simulation->moves.count -= steps < simulation->moves.count ? steps : simulation->moves.count;
    simulation_close(simulation->past);
    simulation->past = tell(simulation);
    look_around(simulation);
}

TraceStep simulation_foresee(Simulation *simulation, size_t offer, Stop *stop) {
    TraceStep step =
        teller_foresee(&simulation->past->teller, simulation->offers.items[offer].move);
    *stop = executor_of(simulation)->machine.runtime.stop;
    return step;
}

Telling *simulation_preview(const Simulation *simulation, size_t offer) {
    Telling *telling = simulation->moves.count < MOST_STEPS_WITH_PREVIEWS ? tell(simulation) : NULL;
    if (telling && teller_take(&telling->teller, simulation->offers.items[offer].move))
        internal_error("a step that was offered cannot be taken");
    return telling;
}

static size_t draw_below(Simulation *simulation, size_t count) {
    return hash_mix(hash_mix(1, ++simulation->random), 0) % count;
}

// Every actor is as likely as any other, however many ways it has.
static size_t draw_offer(Simulation *simulation) {
    const Offer *offers = simulation->offers.items;
    size_t actors = 0, first = 0;
    for (size_t i = 0; i < simulation->offers.count; i += offers[i].way_count)
        first = draw_below(simulation, ++actors) == 0 ? i : first;
    return first + draw_below(simulation, offers[first].way_count);
}

// A step that ends the path is taken only when there seems to be no other.
static size_t draw_useful_offer(Simulation *simulation) {
    for (int draws = 1;; draws++) {
        size_t offer = draw_offer(simulation);
        Stop stop;
        simulation_foresee(simulation, offer, &stop);
        if ((stop != STOP_ASSUMED && stop != STOP_CUT) || draws == MOST_DRAWS)
            return offer;
    }
}

// The first step after `start` that breaks a formula, or else the last of all.
static size_t first_breach(Simulation *simulation, size_t start) {
    size_t first = simulation->moves.count;
    for (IrId i = 0; i < (IrId)simulation->properties.count; i++) {
        Result result = suspect(simulation, CHECK_LTL, i);
        Confirmation found;
        result.trace.stops = false;
        if (!confirm_result(&simulation->now.unit, simulation->program, i, &result, &found) &&
            found.needed > start && found.needed < first)
            first = found.needed;
        confirm_free(&found);
    }
    return first;
}

void simulation_wander(Simulation *simulation, size_t steps) {
    size_t start = simulation->moves.count;
    for (size_t i = 0; i < steps && simulation->offers.count; i++) {
        make_move(simulation, draw_useful_offer(simulation));
        list_offers(simulation);
        if (simulation->past->teller.faults)
            break;
    }
    size_t surplus = simulation->moves.count - first_breach(simulation, start);
    if (surplus)
        simulation_go_back(simulation, surplus);
    else
        look_around(simulation);
}
