// What the files of the readable translation share.
//
// Each routine is a proctype with a static pool of members, and each member has its next step in
// `at[_pid]`. A call or a start fills in a free member and sets its `at`, so it takes no step of
// its own, and one INI step is one atomic sequence.
#ifndef INICHECK_PROMELA_TRANSLATION_H
#define INICHECK_PROMELA_TRANSLATION_H

#include "base/text.h"
#include "promela/promela.h"

enum {
    KIND_UNDEFINED = 1 << 0,
    KIND_BOOLEAN = 1 << 1,
    KIND_INT = 1 << 2,
    KIND_STRING = 1 << 3,  // a literal, by its number
    KIND_UNKNOWN = 1 << 4, // an input without an `input` line
    KIND_OTHER = 1 << 5,   // only a placeholder is kept, so nothing may depend on it
};

// What a value may be.
typedef struct {
    unsigned kinds;
    uint64_t inputs; // where its unknown values come from
} Sort;

typedef enum {
    STORAGE_UNDECIDED,
    STORAGE_PLAIN,   // a variable of the model
    STORAGE_ALIAS,   // a parameter that is always the same variable
    STORAGE_FIXED,   // a cell of its own, because a pointer may refer to it
    STORAGE_POINTER, // the number of a counted cell
} Storage;

// There is one for each slot, then for each global, each routine's result and each channel.
typedef struct {
    IrId routine; // or IR_NONE
    IrId home;    // for a captured slot, the parent's; else itself
    IrId alias;
    IrId group; // holders that may be one variable share a group
    Storage storage;
    const char *name;
    bool is_used, is_observed;
    int32_t rule_count; // of a counter of failed tests
    Sort sort;          // of its group
    bool is_tested;     // somewhere, its group is compared with UNDEFINED
} Holder;

typedef ARRAY(IrId) IdList;

// Of one routine.
typedef struct {
    const char *name;
    bool is_reached;
    IdList callees;        // the routines that it may run in its own thread
    IdList calls;          // the IR_CALL instructions that lead to it
    int32_t activations;   // in one execution, at most; saturates
    int32_t size;          // members
    bool is_guess;         // the size is a bound, not a fact
    bool is_listed;        // some macro names each member, so the size cannot be changed
    bool serves_process;   // it may run in a process's own thread
    bool is_guarded;       // a caller may have @error rules
    bool gives_result;     // a caller uses it
    IrId activation;       // its IR_ACTIVATE instruction, or IR_NONE
    const char *can_step;  // what its blocking steps wait for, as `&& ...`
    const char *can_go_on; // likewise, without the steps that wait for the outside
} Pool;

// Of one instruction.
typedef struct {
    bool *assigned; // by slot: it has been given a value on every way here. NULL if never reached
    const char *label;
    bool begins_step;
    bool is_rehearsed;
    bool is_split;             // its step is written as several branches
    bool can_wait;             // for another thread or for the outside
    int32_t ways_in;           // from other steps
    bool needs_label;          // some way in cannot just run on into it
    const IrInstruction *call; // whose result it takes, or NULL
} Point;

// Of one input.
typedef struct {
    ARRAY(int64_t) samples; // unknown values, one for each outcome of the tests on it
    unsigned tested_as;
} Samples;

// The sections of support.pml.
#define PROMELA_FEATURES(X)                                                                        \
    X(CALLS)                                                                                       \
    X(POOLS)                                                                                       \
    X(ENDINGS)                                                                                     \
    X(CELLS)                                                                                       \
    X(RESULTS)                                                                                     \
    X(CATCHING)                                                                                    \
    X(INTERRUPTS)                                                                                  \
    X(EVENTS)                                                                                      \
    X(QUEUES)                                                                                      \
    X(PAIRS)                                                                                       \
    X(BACKLOG)                                                                                     \
    X(MISSES)                                                                                      \
    X(RANGES)                                                                                      \
    X(EXTREMES)                                                                                    \
    X(UNDEFINED)                                                                                   \
    X(BOUNDS)                                                                                      \
    X(WIDE_INTS)                                                                                   \
    X(CUTS)                                                                                        \
    X(FAIRNESS)                                                                                    \
    X(STRONG_FAIRNESS)

typedef enum {
#define X(feature) WITH_##feature,
    PROMELA_FEATURES(X)
#undef X
        WITH_COUNT
} Feature;

typedef struct {
    const char *text;
    Span span;
    int depth;
} Line;

typedef ARRAY(Line) Lines;

// A member of a pool: its routine, and Promela for its index.
typedef struct {
    IrId routine;
    const char *index;
} Member;

// The step that is being written.
typedef struct {
    Member member;
    IrId instruction; // IR_NONE in a start or a formula
    Span span;
    Lines statements;
    int depth, atomic_depth;
    int scratch_count;
    const char *path;     // the short circuits around this place, or NULL
    const char *failure;  // when what was evaluated since the last statement divides by zero
    const char *escape;   // the label at its end, once a caught error needs it
    bool suspends;        // it may start a call or a synchronous @update
    bool waits, may_wait; // for the outside: on every way, on some
} Step;

typedef struct {
    Arena *arena;
    const Unit *unit;
    const Program *program;
    PropertyList properties;
    const char *obstacle;

    IdList order; // the routines that are reached, each function before its handlers
    Holder *holders;
    Pool *pools;
    Point *points;
    Samples *samples;
    const char **event_names; // by Program.events
    bool *can_stop;           // likewise
    IdList strings;           // the literals in use; the channels come first
    size_t channel_count;
    Map names;
    bool has_liveness;

    // The text is written twice, as a step can depend on what later ones turn out to need.
    bool is_rehearsal;
    bool uses[WITH_COUNT];
    int scratch_count, escape_count;
    ARRAY(const char *) labels, string_names;
    Lines *output;
    Step step;
} Translation;

typedef enum {
    BINDS_ATOM,
    BINDS_UNARY,
    BINDS_PRODUCT,
    BINDS_SUM,
    BINDS_COMPARISON,
    BINDS_AND,
    BINDS_OR,
} Binds;

// A Promela expression without effects.
typedef struct {
    const char *text;
    Binds binds;
    Sort sort;
    bool is_constant;
    int64_t constant;
    const char *opposite; // of a comparison, or NULL
} Operand;

#define FORMAT(...) arena_format(translation->arena, __VA_ARGS__)

static inline const IrExpression *promela_expression(const Translation *translation, IrId id) {
    return &translation->program->expressions.items[id];
}

static inline const IrInstruction *promela_instruction(const Translation *translation, IrId id) {
    return &translation->program->instructions.items[id];
}

static inline const IrRoutine *promela_routine(const Translation *translation, IrId id) {
    return &translation->program->routines.items[id];
}

static inline IrId promela_routine_count(const Translation *translation) {
    return (IrId)translation->program->routines.count;
}

// output.c
void promela_refuse(Translation *translation, Span span, const char *what);
const char *promela_identifier(Translation *translation, const char *space, const char *text);
const char *promela_comment_text(Translation *translation, const char *text);
const char *promela_quote(Translation *translation, Span span); // "12: n++"
uint32_t promela_line_number(const Translation *translation, Span span);
void promela_line(Translation *translation, Span span, const char *format, ...) PRINTF_LIKE(3);
void promela_blank(Translation *translation);
void promela_begin_step(Translation *translation, Member member, IrId instruction, Span span);
void promela_say(Translation *translation, const char *format, ...) PRINTF_LIKE(2);
void promela_open_if(Translation *translation, const char *condition);
void promela_option(Translation *translation, const char *condition);
void promela_close_if(Translation *translation);
void promela_close_when(Translation *translation); // with an empty `else`
const char *promela_scratch(Translation *translation);
void promela_end_step(Translation *translation, const char *lead, const char *guard);
const char *promela_join(Translation *translation, const char *list, const char *separator,
                         const char *item); // either may be NULL

// graph.c
typedef void (*ExpressionVisitor)(Translation *translation, IrId instruction,
                                  const IrExpression *expression);
void promela_visit_all(Translation *translation, ExpressionVisitor visitor);
bool promela_has_effects(const Translation *translation, IrId expression);
IrId promela_successor(const Translation *translation, IrId id, int32_t position);
const IrEvent *promela_event_of(const Translation *translation, IrId handler);
bool promela_is_thread(const Translation *translation, IrId routine);
IrId promela_function_of(const Translation *translation, IrId routine);

// holders.c
void promela_find_holders(Translation *translation);
void promela_choose_storage(Translation *translation);
IrId promela_slot_holder(const Translation *translation, IrId routine, IrId slot);
IrId promela_place_holder(const Translation *translation, IrId routine, const IrExpression *place);
IrId promela_referent(const Translation *translation, IrId routine, IrId reference);
IrId promela_result_holder(const Translation *translation, IrId routine);
IrId promela_channel_holder(const Translation *translation, size_t channel);
IrId promela_holder_count(const Translation *translation);
IrId promela_root(const Translation *translation, IrId holder); // past captures and aliases
Holder *promela_group(const Translation *translation, IrId holder);
IrId promela_watched(const Translation *translation, IrId handler); // IR_NONE unless an @update
IrId promela_followed(const Translation *translation, IrId routine, IrId observer);
IrId promela_sole_target(const Translation *translation, IrId observer);

// pools.c
void promela_find_routines(Translation *translation);
void promela_size_pools(Translation *translation);

// sorts.c
void promela_infer_sorts(Translation *translation);
Sort promela_sort(const Translation *translation, IrId instruction, IrId id);
Sort promela_input_sort(const Translation *translation, IrId id);
IrId promela_channel_number(const Translation *translation, IrId id);

// variables.c
const char *promela_indexed(Translation *translation, const char *name, Member member);
const char *promela_pid(Translation *translation, Member member);
Member promela_owner(Translation *translation, Member member);
Member promela_member(Translation *translation, IrId routine, int32_t index);
const char *promela_variable(Translation *translation, Member member, IrId holder);
const char *promela_address(Translation *translation, Member member, IrId holder);
void promela_store(Translation *translation, Member member, IrId holder, Operand value);
void promela_check_width(Translation *translation, IrId holder, Operand value);
void promela_forget(Translation *translation, Member member, IrId id);
Operand promela_observed(Translation *translation, IrId observer);
Member promela_observed_owner(Translation *translation, IrId observer, IrId *event);

// operands.c
Operand promela_operand(const char *text, Binds binds, unsigned kinds);
Operand promela_boolean(bool truth);
Operand promela_placeholder(void);
Operand promela_constant(Translation *translation, Value value);
const char *promela_channel(Translation *translation, size_t channel);
const char *promela_within(Translation *translation, Operand operand, Binds loosest);
Operand promela_not(Translation *translation, Operand condition);
Operand promela_connect(Translation *translation, Operand left, Binds binds, Operand right);
Operand promela_truth(Translation *translation, Operand value, Span span);
Operand promela_number(Translation *translation, Operand value);
Operand promela_arithmetic(Translation *translation, const IrExpression *expression, Operand left,
                           Operand right);
Operand promela_compare(Translation *translation, const IrExpression *expression, Operand left,
                        Operand right);
void promela_require(Translation *translation, Operand value, unsigned kinds, Span span);

// expressions.c
Operand promela_evaluate(Translation *translation, IrId id);
Operand promela_condition(Translation *translation, IrId expression);
Operand promela_keep(Translation *translation, Operand value);
Operand *promela_evaluate_all(Translation *translation, IrList expressions);
void promela_discard(Translation *translation, IrList expressions);
void promela_write_place(Translation *translation, IrId place, Operand value);

// builtins.c
Operand promela_builtin(Translation *translation, const IrExpression *call);
Operand promela_input(Translation *translation, IrId id);

// frames.c
typedef struct {
    IrId holder; // passed by reference, or IR_NONE
    Operand value;
} Argument;
Argument promela_argument(Translation *translation, IrId reference);
void promela_bind(Translation *translation, Member member, IrId holder, Argument argument);
Member promela_take(Translation *translation, IrId routine);
void promela_enter(Translation *translation, Member member, const Argument *arguments, IrId count);
void promela_call(Translation *translation, const IrInstruction *call);
void promela_write_leave(Translation *translation, IrId id);
void promela_return(Translation *translation, IrId value);
void promela_leave_rules(Translation *translation);
void promela_raise(Translation *translation);
void promela_raise_if(Translation *translation, const char *condition);
void promela_unwind(Translation *translation);

// events.c
const char *promela_event_part(Translation *translation, const char *part, Member owner,
                               IrId event);
Operand promela_event_operation(Translation *translation, const IrExpression *expression);
Operand promela_event_builtin(Translation *translation, const IrExpression *call);
void promela_find_stops(Translation *translation);
const char *promela_is_active(Translation *translation, Member owner, IrId event);
const char *promela_event_channel(Translation *translation, Member owner, IrId id);
bool promela_is_watched(Translation *translation, IrId holder);
void promela_notify(Translation *translation, IrId holder, Operand old, Operand new);
Operand promela_may_run(Translation *translation, Member owner, const IrEvent *event);

// starts.c
const char *promela_start_guard(Translation *translation, IrId handler);
void promela_write_start(Translation *translation, IrId handler);
void promela_write_sender(Translation *translation, IrId id);
void promela_write_init(Translation *translation);

// steps.c
const char *promela_label(Translation *translation, IrId id);
const char *promela_entry_label(Translation *translation, IrId routine);
const char *promela_named_label(Translation *translation, const char *name);
void promela_write_routine(Translation *translation, IrId id);
void promela_open_proctype(Translation *translation, const char *kind, const char *name, IrId pool,
                           Span span);

// schedule.c
void promela_plan_schedule(Translation *translation);
bool promela_has_start(const Translation *translation, IrId routine);
void promela_write_schedule(Translation *translation);

// declarations.c
const char *promela_pool_size(Translation *translation, IrId routine);
void promela_write_opening(Translation *translation);

// claims.c
void promela_write_claim(Translation *translation);

#endif
