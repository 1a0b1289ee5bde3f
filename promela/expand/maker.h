// The state of one expansion, shared by the files of this folder.
//
// The program is expanded again and again, until a pass learns nothing new about its values and
// calls. Only the code of that last pass is kept. So each operation is written once, and serves
// both the analysis and the translation.
#ifndef INICHECK_PROMELA_EXPAND_MAKER_H
#define INICHECK_PROMELA_EXPAND_MAKER_H

#include "promela/expand/data.h"

typedef struct Activation Activation;
typedef struct Thread Thread;
typedef struct Round Round;

// The channels whose names can meet in one expression: one array of queues.
struct Line {
    Line *merged;
    SymbolSet names;
    Home *message;
    Storage *is_end_mark; // a field, in the 2019 dialect
    Chan *chan;
    int32_t key; // of its bound
};

typedef struct {
    Activation *activation;
    const IrEvent *info;
    IrId number;
    Storage *is_active, *is_stopped, *runs;
    Storage *period, *time_left, *has_come; // under --timed
    Home *channel;                          // of a @consume
    Storage *marks_left;
    const Spot *watched; // of an @update
    Home *old_value, *new_value;
    Chan *pairs;
    Thread *thread; // that takes its runs
} Event;

struct Activation {
    Frame *frame;
    Storage *is_open;
    Event *events;
};

// An event of one instance.
typedef struct {
    Event *event;
    const Term *instance;
} EventOf;

typedef ARRAY(EventOf) EventList;

// A write that may have set off a synchronous @update, whose run comes after the step.
typedef struct {
    Event *event;
    Storage *is_due, *instance;
    Home *old_value, *new_value;
} Trigger;

typedef struct Pending {
    Trigger *trigger;
    const struct Pending *rest;
} Pending;

// Where a thread is. It is a key in maps, and so has no padding.
typedef struct {
    Frame *frame;
    const Pending *pending;
    IrId at;
    IrId entered; // the event whose run it has entered, or IR_NONE
    int32_t atomics, may_be_asleep;
} Position;

// What a slot stands for.
typedef struct {
    const Spot *spot;
    Activation *activation;
    const Term *instance; // of that
    bool is_given;        // a parameter that the call has an argument for
    Operand *set;         // of a selection
    size_t pass;          // in which that was last set aside
} Bond;

// One call of a routine, at one place in one chain of calls.
struct Frame {
    IrId id;
    const IrRoutine *routine;
    Thread *thread;
    Position caller; // at its call, or at the step that an @update comes before; no frame in a root
    Bond *bonds;
    Home **homes;
    ARRAY(Storage *) keys;  // that its references have kept
    ARRAY(Sort *) referred; // that they lead into, for as long as `refers` is set
    Storage *refers;
    Activation *activation;
    Round *round;
    Storage *was_entered, *is_live;
    bool lends; // something may use its variables after it has ended
    bool is_observed, has_guard_faults, has_guard_waits;
    size_t pass; // in which it was last reached
};

// A proctype while it is made.
struct Thread {
    Proctype proctype;
    Frame *root;
    Event *event;  // whose runs it takes, or NULL
    Action *idle;  // where an instance waits to be started
    IrId site;     // the first call that starts it
    Home **shared; // of a process: for each argument, what it refers to or NULL
    int32_t argument_count;
    Sort *future;
    Storage *future_box;
    Storage *delay,
        *has_sent; // under --timed: of its sleep; of an open channel, since the last jump
    bool lends;
    size_t pass;
};

// Where a formula finds a name.
typedef struct {
    ARRAY(Frame *) frames;
    Storage *newest, *instance; // NULL unless a formula of the question has the name
} Observer;

typedef struct {
    IrId binder;
    Operand value;
    Frame *frame; // of an activation, whose instance is `value.low`
} Quantified;

struct Maker {
    Code *code;
    Arena *arena;
    Terms *terms;
    const Program *program, *reduced;
    const Bounds *bounds;

    // What the passes have learnt
    Map memory;
    ARRAY(Symbol *) symbols;
    ARRAY(Thread *) threads;
    ARRAY(Frame *) frames;
    ARRAY(Event *) events;
    ARRAY(Line *) lines;
    Thread *clock;
    Home **globals;
    Observer *observers;
    bool has_learnt;
    bool has_open_sums, is_settled; // once all else is known, a sum of no known type is a number

    // This pass
    size_t pass;
    Map labels;
    ARRAY(Position) work;
    size_t first_action;
    Action *cursor; // the last action; the next is hung on it
    Position position;
    Span span;
    const Term *path; // on which the expression that is being expanded is evaluated at all
    ARRAY(Quantified) quantified;
    bool in_formula, hides_accesses;
};

// Where the expansion was, while it writes another thread.
typedef struct {
    Action *cursor;
    Position position;
    Span span;
} Aside;

// How the value of an expression is used.
typedef enum {
    USE_VALUE,
    USE_NOTHING,
    USE_TEXT, // at most it is printed
    USE_NAME, // as a key or a channel, so that a computed string has to be held
} Use;

enum { PLACE_IS_MADE = 1 << 0, PLACE_IS_WRITTEN = 1 << 1, PLACE_IS_READ = 1 << 2 };

static inline const IrExpression *maker_expression(const Maker *maker, IrId id) {
    return &maker->program->expressions.items[id];
}

static inline const IrInstruction *maker_instruction(const Maker *maker, IrId id) {
    return &maker->program->instructions.items[id];
}

static inline bool maker_is_timed(const Maker *maker) {
    return maker->program->settings.semantics.timed;
}

static inline bool maker_is_2019(const Maker *maker) {
    return maker->program->settings.dialect == DIALECT_2019;
}

static inline Proctype *maker_proctype(const Maker *maker) {
    return &maker->position.frame->thread->proctype;
}

static inline const Term *maker_self(Maker *maker) {
    return code_self(maker->code, maker_proctype(maker));
}

static inline const Term *maker_scalar(Maker *maker, Storage *storage, const Term *instance) {
    return code_read(maker->code, storage, instance, maker->terms->zero);
}

static inline const Term *both(Maker *maker, const Term *a, const Term *b) {
    return term_and(maker->terms, a, b);
}

static inline const Term *either(Maker *maker, const Term *a, const Term *b) {
    return term_or(maker->terms, a, b);
}

static inline const Term *negated(Maker *maker, const Term *a) {
    return term_not(maker->terms, a);
}

static inline const Term *number(Maker *maker, int64_t value) {
    return term_number(maker->terms, value);
}

static inline const Term *binary(Maker *maker, const Term *a, TermKind kind, const Term *b) {
    return term_binary(maker->terms, kind, a, b);
}

static inline const Term *compared(Maker *maker, const Term *a, TermKind kind, int64_t value) {
    return binary(maker, a, kind, number(maker, value));
}

// maker.c: what is remembered from pass to pass, and writing actions
typedef enum {
    MEMORY_SORT,
    MEMORY_FRAME,
    MEMORY_KEY,
    MEMORY_TRIGGER,
    MEMORY_PENDING,
    MEMORY_UNASSIGNED,
    MEMORY_SHARED,
    MEMORY_HANDED_OUT,
    MEMORY_READ_LATER,
    MEMORY_USED_LATER,
    MEMORY_MOVE,
    MEMORY_BY_REFERENCE,
    MEMORY_SENDER,
    MEMORY_CHANNEL,
    MEMORY_LIMIT,
    MEMORY_ATOMIC_TESTS,
} MemoryKind;

// A place for one pointer, which is NULL at first.
void **maker_memory(Maker *maker, MemoryKind kind, const void *one, const void *other,
                    int64_t first, int64_t second);
void maker_learn(Maker *maker, bool *fact);
int32_t maker_bound(const Maker *maker, BoundKind kind, int32_t key, int32_t least);
const Limit *maker_limit(Maker *maker, const char *reason, Bound bound); // at the current place
const Limit *maker_obstacle(Maker *maker, const char *reason);
const Term *maker_temporary(Maker *maker, Style style);
Storage *maker_storage(Maker *maker, const char *owner, const char *name, Style style,
                       const Proctype *per);

Action *emit(Maker *maker, Action action);
Action *emit_label(Maker *maker); // a place to come back to
void emit_jump(Maker *maker, Action *target);
void emit_assign(Maker *maker, const Term *target, const Term *value, uint32_t flags);
void emit_together(Maker *maker, Pairs pairs, uint32_t flags); // as if all at once
const Term *emit_aside(Maker *maker, const Term *term);
Action *emit_when(Maker *maker, const Term *condition); // what follows is only for then, up to…
void emit_join(Maker *maker, Action *after);            // …this
void emit_mark(Maker *maker, Mark mark, const Term *value);
void emit_reached(Maker *maker, IrId statement);
void emit_require(Maker *maker, const Term *condition, const Limit *limit, const Term *needed);
Operand emit_give_up(Maker *maker, const char *reason);
void emit_fault_unless(Maker *maker, Check check, const Term *condition);
const Term *emit_choice(Maker *maker, const Term *low, const Term *high); // low <= high
Action *emit_step(Maker *maker, uint32_t flags);

// stops.c: errors, cuts and waits
void stop_on_error(Maker *maker, const Term *condition, Operand message);
void stop_on_failure(Maker *maker, const Term *condition);
void stop_unless_assumed(Maker *maker, const Term *condition);
void stop_until(Maker *maker, const Term *condition, uint32_t flags);
void stop_if_updates_are_due(Maker *maker, const Pending *pending); // the model gives up then
void stop_if_waiting_is_off(Maker *maker, bool is_by_clock);

// expressions.c
Operand expand_operand(Maker *maker, IrId id, Use use); // a future stays one
Operand expand_value(Maker *maker, IrId id, Use use);
const Term *expand_truth(Maker *maker, IrId id);
Operand expand_before(Maker *maker, IrId id, Use use, IrId later); // safe from its effects
Operand expand_constant(Maker *maker, Value value, Use use);
Operand expand_capped(Maker *maker, IrId id, Operand operand);
bool expand_has_effects(const Maker *maker, IrId id);
bool expand_has_effects_from(const Maker *maker, IrList list, int32_t first);

// arithmetic.c
Operand arithmetic_apply(Maker *maker, IrId id, Use use);
Operand arithmetic_combine(Maker *maker, Operator operation, Operand left, Operand right);
Operand arithmetic_number(Maker *maker, Operand operand); // as an operand of arithmetic
Operand arithmetic_builtin(Maker *maker, const IrExpression *call);
const Term *arithmetic_compare(Maker *maker, Operator operation, Operand left, Operand right);

// texts.c
Operand text_concatenate(Maker *maker, IrId id, Operand left, Operand right, Use use);
bool text_is_spelled(const Maker *maker, IrId id, Use use);
Operand text_of_value(Maker *maker, IrId id, Use use); // a call of `to_string`
Operand text_of_error(Maker *maker, IrId id);
Operand text_length(Maker *maker, Operand string);
void text_print(Maker *maker, const IrExpression *call);

// collections.c
Operand collection_literal(Maker *maker, IrId id);
Operand collection_object(Maker *maker, IrId id);
Operand collection_from_to(Maker *maker, IrId id);
Operand collection_read(Maker *maker, Operand list, Operand key);
Operand collection_read_field(Maker *maker, Operand record, const char *name);
Operand collection_copy(Maker *maker, Operand original);
Operand collection_builtin(Maker *maker, const IrExpression *call);
bool collection_fits_key(Maker *maker, Sort *sort, Operand key);

// slices.c
bool slice_can_take(Maker *maker, Operand list); // the model gives up if not
Operand slice_of(Maker *maker, Operand list, const Term *low, const Term *high);
Operand slice_join(Maker *maker, IrId id, Operand left, Operand right);

// places.c
const Spot *place_of_slot(Maker *maker, IrId slot, unsigned use);
const Spot *place_expand(Maker *maker, IrId id, unsigned use);          // NULL if it is no place
Operand place_make_list(Maker *maker, const Spot *holder, IrId origin); // if it is undefined
// Making a list cannot change which place this is, as it does for `m[size(m)]`.
bool place_is_steady(const Maker *maker, IrId id);
Operand place_expand_assignment(Maker *maker, IrId id, Use use);
Operand place_expand_increment(Maker *maker, IrId id, Use use);
void place_expand_swap(Maker *maker, IrList places);
void place_expand_clear(Maker *maker, IrId id);

// assigned.c: of a slot of the current frame, at the current instruction
bool assigned_may_lack_value(Maker *maker, IrId slot);
bool assigned_may_be_shared(Maker *maker, IrId slot);
bool assigned_is_last_read(Maker *maker, IrId slot); // of the value that it has now
bool assigned_is_last_use(Maker *maker, IrId slot);  // of the variable, which nobody has been given

// moves.c
void move_note_assignment(Maker *maker, const IrExpression *assignment);
void move_note_join(Maker *maker, IrId id);
bool move_takes_value(Maker *maker, IrId id, Operand value);
bool move_takes_variable(Maker *maker, IrId id, const Spot *spot); // as an argument

// builtins.c
Operand builtin_expand(Maker *maker, IrId id, Use use);
Operand builtin_input(Maker *maker, IrId id);
Operand builtin_external(Maker *maker, const IrExpression *call);

// selections.c
bool selection_keep_set(Maker *maker, const IrExpression *assignment); // false if it is none
void selection_test(Maker *maker, const IrInstruction *test);
bool selection_has_positions(Maker *maker, Operand set); // the model gives up if not

// quantifiers.c
Operand quantifier_expand(Maker *maker, IrId id);
Quantified *quantifier_bound(Maker *maker, IrId binder);

// frames.c
Frame *frame_for(Maker *maker, IrId routine, Thread *thread, const void *key, Position caller);
const Spot *frame_own(Maker *maker, Frame *frame, IrId slot, const Term *instance);
const char *frame_name(const Maker *maker, const Frame *frame);
const Spot *frame_spot(Maker *maker, Frame *frame, IrId slot, const Term *instance); // or NULL
void frame_bind(Maker *maker, Frame *frame, IrId slot, const Spot *spot);
void frame_capture(Maker *maker, Frame *frame, Frame *origin, const Term *instance);
void frame_note_captures(Maker *maker, IrId routine);
void frame_lend(Maker *maker, Frame *frame); // may be NULL
bool frame_is_too_deep(Maker *maker, IrId routine);
bool frame_is_within(const Frame *frame, const Frame *outer);
void frame_begin(Maker *maker, Frame *frame, const Term *instance);
void frame_finish(Maker *maker, Position position, bool is_unwound);

// references.c
void reference_note(Maker *maker, Frame *frame, const Spot *spot, const Term *instance);
// The same place for as long as the frame lasts. `purpose` tells one such place from another.
const Spot *reference_keep(Maker *maker, Frame *frame, IrId purpose, const Spot *spot,
                           const Term *instance);
void reference_release(Maker *maker, const Frame *frame);
void reference_require_none(Maker *maker, Sort *sort, const Term *condition);

// calls.c
void call_expand(Maker *maker, const IrInstruction *call);
void call_bind(Maker *maker, const IrExpression *binding);
void call_return(Maker *maker, const IrInstruction *instruction);
Operand call_closure(Maker *maker, IrId routine);

// threads.c
Thread *thread_new(Maker *maker, ProctypeKind kind, const char *name, int32_t count, Span span);
Frame *thread_bare_frame(Maker *maker, Thread *thread);        // of one that runs no routine
bool thread_begin(Maker *maker, Thread *thread, Aside *aside); // false if this pass has done so
void thread_go_back(Maker *maker, Aside aside);
const Term *thread_take_instance(Maker *maker, Thread *thread);
Operand thread_launch(Maker *maker, Thread *thread, const Term *instance); // gives its future
const Term *thread_owner_instance(Maker *maker, const Thread *thread);     // of a run
void thread_give_result(Maker *maker, Operand result);
void thread_finish(Maker *maker);
void thread_make_future(Maker *maker, Thread *thread);
Operand thread_future_value(Maker *maker, Operand operand); // without waiting
Operand thread_await_future(Maker *maker, Operand operand);
const Term *thread_all_ended(Maker *maker);

// instructions.c
void instruction_go_to(Maker *maker, IrId target); // in the current frame
void instruction_enter(Maker *maker, Frame *frame);
void instruction_go(Maker *maker, Position position);
void instruction_branch(Maker *maker, const Term *condition, IrId then, IrId otherwise);
void instruction_begin_step(Maker *maker);
void instruction_mark(Maker *maker, CueKind kind, IrId at);
void instruction_clear_slots(Maker *maker, IrList slots);
const Term *instruction_counter(Maker *maker, IrId slot, const char *name); // lowering's own
void instruction_expand_all(Maker *maker);
IrId instruction_after_labels(const Maker *maker, IrId id);

// rounds.c
bool round_expand_test(Maker *maker); // false unless a plain round begins a test here
void round_expand_choice(Maker *maker, const IrInstruction *choice);

// events.c
Activation *event_new_activation(Maker *maker, Frame *frame);
Operand event_expand(Maker *maker, const IrExpression *expression);
bool event_resolve(Maker *maker, IrId id, EventList *events); // false if it names no events
void event_switch(Maker *maker, EventOf of, bool is_on);
const Term *event_ask(Maker *maker, EventOf event, Builtin builtin);
const Term *event_may_begin(Maker *maker, EventOf event);
void event_add_run(Maker *maker, EventOf event, int change);
void event_end_activation(Maker *maker, const Frame *frame, bool is_unwound);
EventOf event_of_frame(const Frame *frame, IrId number);
const Term *event_part(Maker *maker, EventOf event, Storage *storage);
const char *event_name(Maker *maker, const Event *event);

// starts.c
void start_expand(Maker *maker, Event *event);
void start_expand_senders(Maker *maker);

// updates.c
void update_watch(Maker *maker, EventOf of, IrId reference);
bool update_is_watched(const Maker *maker, const Spot *spot);
void update_notify(Maker *maker, const Spot *spot, Operand value, IrId site);
void update_run_trigger(Maker *maker);
void update_drop_pairs(Maker *maker, EventOf of);

// queues.c
typedef struct {
    Chan *chan; // NULL if there is none
    const Term *index, *is_there, *capacity;
    Line *line;  // NULL for the pairs of an @update
    int32_t key; // of its bound
} QueueOf;

QueueOf queue_named(Maker *maker, Operand name);
QueueOf queue_of_event(Maker *maker, EventOf of);
const Term *queue_length(Maker *maker, QueueOf queue);
const Term *queue_has_room(Maker *maker, QueueOf queue);
void queue_add(Maker *maker, QueueOf queue, Pairs fields);
void queue_produce(Maker *maker, Operand name, const Operand *message); // NULL for an end mark
Operand queue_declared_name(Maker *maker, IrId id);
Operand queue_new_local(Maker *maker, IrId id);
const Term *queue_holds_back(Maker *maker);

// receipts.c
const Term *receipt_take(Maker *maker, EventOf of, Frame *run); // gives "is an end mark"

// clock.c
void clock_sleep(Maker *maker, Operand milliseconds);
void clock_wake(Maker *maker);
const Term *clock_duration(Maker *maker, Operand milliseconds);
void clock_expand(Maker *maker);

// observers.c
void observer_note_frame(Maker *maker, Frame *frame); // before its arguments are bound
Operand observer_slot(Maker *maker, Frame *frame, IrId slot, const Term *instance);
void observer_follow(Maker *maker, Frame *frame, const Term *instance);
Operand observer_value(Maker *maker, IrId id);
const Term *observer_ask(Maker *maker, IrId id, Builtin builtin);
Operand observer_member(Maker *maker, const IrExpression *member);
void observer_prepare(Maker *maker);
void observer_expand_formulas(Maker *maker);

#endif
