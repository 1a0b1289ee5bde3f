// What the parts of the machine ask of each other.
#ifndef INICHECK_INTERP_INTERNAL_H
#define INICHECK_INTERP_INTERNAL_H

#include "interp/layout.h"

static inline const IrExpression *machine_expression(const Machine *machine, IrId id) {
    return &machine->program->expressions.items[id];
}

static inline bool machine_is_timed(const Machine *machine) {
    return machine->program->settings.semantics.timed;
}

static inline bool machine_starts_locally(Machine *machine) {
    ActorId actor = heap_peek(layout_heap(machine), machine->thread, THREAD_ACTOR).integer;
    return machine->local_control.starts && layout_actor_event(actor) < 0;
}

// A macro, so that the sight is not built for a world that does not look.
#define MACHINE_SHOW(machine, ...)                                                                 \
    ((machine)->world.sees ? (machine)->world.sees((machine)->world.context, __VA_ARGS__) : (void)0)

// machine.c
uint64_t machine_choose(Machine *machine, uint64_t count);
void machine_wait(Machine *machine, const char *what); // the step waits for the outside

// evaluate.c
Value evaluate(Machine *machine, IrId id);
bool evaluate_truth(Machine *machine, IrId expression);
Value evaluate_forgotten(Value value);
Value evaluate_reduced(const IrExpression *expression, Value value); // IR_FORGETS and IR_CLAMPS
size_t evaluate_list(Machine *machine, IrList list); // onto the stack; gives where they begin
void evaluate_note_undefined(Machine *machine, const char *use, IrId operand);

// forgotten.c: IR_GUESSES
Value forgotten_evaluate(Machine *machine, const IrExpression *expression);
Value forgotten_value(Machine *machine, const IrExpression *expression);
void forgotten_set_field(Machine *machine, const IrExpression *field);
void forgotten_idle(Machine *machine); // after a step that a guess has blocked

// gaps.c: IR_STAMPS
Value gaps_stamp(Machine *machine, const IrExpression *expression, Value value);
void gaps_measure(Machine *machine, const IrExpression *expression, Value left, Value right);
void gaps_close(Machine *machine); // after a step that has `stamped`

// place.c
typedef enum { PLACE_CREATES = 1 << 0, PLACE_WRITES = 1 << 1 } PlaceUse;

typedef struct {
    IrId slot;       // a slot of the frame, or IR_NONE
    Value reference; // else a cell or a letter; if undefined, there is only `value`
    Value value;
    Value container, key; // of an entry; the first also of a field of an unknown value
    bool is_unseen, always_changes;
} Place;

// Fills the place where it is: a copy of one that was just built in pieces stalls the processor.
void place_find(Machine *machine, IrId id, unsigned use, Place *place);
Value place_load(Machine *machine, const Place *place);
void place_store(Machine *machine, const Place *place, Value value);
Value place_read_entry(Machine *machine, const IrExpression *expression);
Value place_reference(Machine *machine, const IrExpression *expression);
Value place_assign(Machine *machine, const IrExpression *expression);
Value place_increment(Machine *machine, const IrExpression *expression);

// effects.c
Value effects_builtin(Machine *machine, const IrExpression *expression);
Value effects_external(Machine *machine, const IrExpression *expression);
Value effects_input(Machine *machine, IrId id);

// handover.c: cuts the path if the stack, from `first` on, leads to a function with no callback.
// It leaves more on the stack.
void handover_check(Machine *machine, size_t first);

// matching.c
bool matching_has_type(Machine *machine, Value value, IrId type);
bool matching_regexp(Machine *machine, const IrExpression *expression);
bool matching_select(Machine *machine, const IrSelection *selection);

// quantifier.c
Value quantifier_evaluate(Machine *machine, const IrExpression *quantifier);
Value quantifier_variable(Machine *machine, IrId binder);
Value quantifier_member(Machine *machine, const IrExpression *member);

// queue.c
Value queue_new(Machine *machine, Value name);
Value queue_declared(Machine *machine, const IrChannel *channel, Value index);
Value queue_channel(Machine *machine, Value channel); // as a setting: a name or a channel
Ref queue_find(Machine *machine, Value channel);      // 0 for a name with no messages
int64_t queue_count(Machine *machine, Ref queue);
void queue_push(Machine *machine, Ref queue, Value value, Value second);
Ref queue_pop(Machine *machine, Ref queue); // gives the item
void queue_send(Machine *machine, Value channel, Value message);

// frame.c
Value frame_closure(Machine *machine, IrId routine);
Ref frame_new(Machine *machine, Value closure, const Value *arguments, size_t count, Value future);
void frame_follow(Machine *machine, Ref frame, IrId only_slot); // points observers at it
void frame_empty_cells(Machine *machine, Ref frame, IrList slots);
void frame_clear(Machine *machine, Ref frame, IrList slots);
void frame_leave_rule(Machine *machine, Ref frame); // ends the run that it has entered, if any
void frame_end(Machine *machine, Ref frame);

// thread.c
Ref thread_find(Machine *machine, ActorId actor); // or 0
void thread_start_process(Machine *machine, Ref frame, Value future);
void thread_start_run(Machine *machine, Ref frame, Value event);
void thread_step(Machine *machine, Ref thread);

// activation.c
Value activation_new(Machine *machine, IrId routine, Value future);
Value activation_evaluate(Machine *machine, const IrExpression *expression);
void activation_end(Machine *machine, Ref activation);
void activation_end_run(Machine *machine, Value event);
bool activation_calls_back(Machine *machine, Value function);
Ref activation_find(Machine *machine, int64_t number); // or 0

// event.c
void event_configure(Machine *machine, Value event, Value setting);
void event_stop(Machine *machine, Value event);
void event_restart(Machine *machine, Value event);
void event_count_run(Machine *machine, Value event, int change);
bool event_is_active(Machine *machine, Value event);
bool event_may_run(Machine *machine, Value event);
Ref event_queue(Machine *machine, Value event); // that it reads from, or 0
bool event_has_cause(Machine *machine, Value event);
void event_start(Machine *machine, Value event);
void event_notify(Machine *machine, const Place *place, Value old_value, Value new_value);
bool event_watches(Machine *machine, Value cell); // some @update does, if only once it is restarted
int64_t event_duration(Machine *machine, Value milliseconds);

#endif
