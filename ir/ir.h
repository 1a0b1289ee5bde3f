// The step graph: the meaning of a program, made explicit once.
//
// A program is a set of routines: functions, processes, lambdas and event handlers. A routine is a
// graph of instructions over the slots of its frame. A step runs from one instruction that has a
// role up to the next. Expressions are trees without calls of INI functions.
// The tables hold no pointers, so that they can be written to a file for pan.
#ifndef INICHECK_IR_IR_H
#define INICHECK_IR_IR_H

#include "base/source.h"
#include "runtime/builtin_list.h"
#include "runtime/runtime.h"

#include <stdio.h>

// An index into one of the program's tables.
typedef int32_t IrId;
enum { IR_NONE = -1 };

// A run of Program.lists.
typedef struct {
    int32_t first, count;
} IrList;

// Below, a, b and c are expressions, `list` is a list of them, and `id` is explained.
typedef enum {
    // Places. Each is also read as an expression.
    IR_LOCAL,  // slot `id` itself
    IR_CELL,   // the cell that slot `id` refers to
    IR_GLOBAL, // the cell of global `id`
    IR_INDEX,  // a[b]; writing makes `a` a dictionary if it is undefined
    IR_FIELD,  // a.id, a string; writing fails if `a` has no such field

    IR_CONSTANT,        // constant `id`
    IR_OBSERVED,        // in an atom: the variable or the label of observer `id`
    IR_ASSIGN,          // a = b, and gives that value; `id` is NUMBER_LIKE_OLD or NUMBER_AS_IS
    IR_INCREMENT,       // adds `id` to the place a, and gives the old value
    IR_REFERENCE,       // the cell of the place a, or a new cell with a's value if it has none;
                        // a missing entry is made, empty, if `id` is 1
    IR_BIND,            // makes slot `id` refer to the cell that the IR_REFERENCE a gives
    IR_IS_BOUND,        // slot `id` refers to a cell: false for a parameter that was left out
    IR_WIDEN,           // a as NumberType `id`
    IR_NOT,             // !a
    IR_AND,             // a && b
    IR_OR,              // a || b
    IR_CONDITIONAL,     // a ? b : c
    IR_SEQUENCE,        // a, then b, and gives b
    IR_NEGATE,          // -a
    IR_ARITHMETIC,      // a Operator `id` b, with & among them
    IR_COMPARE,         // a Operator `id` b
    IR_IS_DEFINED,      // a has a value
    IR_LIST,            // [list]
    IR_RANGE,           // [a..b]
    IR_SLICE,           // a[b..c]
    IR_RECORD,          // constructor `id`; `list` holds pairs of a field's position and its value.
                        // The record is appended to the place a, its instance set, unless IR_NONE
    IR_HAS_CONSTRUCTOR, // a was built by constructor `id`
    IR_HAS_TYPE,        // a has run-time type `id`
    IR_REGEXP,          // a matches the pattern b; the groups go to the places in `list`
    IR_CLOSURE,         // routine `id` as a value, with the slots that it captures from this frame
    IR_CHANNEL,         // declared channel `id`, at index a unless IR_NONE
    IR_BUILTIN,         // Builtin `id` on `list`; swap and clear take places
    IR_NATIVE,          // native `id` on `list`
    IR_EXTERNAL,        // evaluates `list`, then gives input `id`; IR_NONE when that is not used.
                        // The constant a is its name
    IR_CHECK,           // fails for good unless a is true; `id` is an IrCheck
    IR_SELECT,          // see IrSelection `id`: binds the next tuple, or is false after the last
    IR_QUANTIFIER,      // Quantifier `id` over the set a, with the condition b, which has no
                        // effects. `list` has an IR_BOUND for each variable; the first changes
                        // fastest. `all` and `some` stop at the first tuple that decides
    IR_BOUND,           // the variable whose IR_BOUND in a quantifier's `list` is expression `id`
    IR_ACTIVATIONS,     // in an atom, as a quantifier's set: those that observer `id` stands for
    IR_MEMBER, // in an atom: the variable of observer `id` in the activation a, an IR_BOUND

    // On the activation of this routine, or of the function whose handler it is
    IR_EVENT,       // event `id` of the activation in the IR_LOCAL a, as a value
    IR_RECONFIGURE, // gives the events in a the period b, or the other setting c; each may be none
    IR_ACTIVATE,    // evaluates the settings of its events, captures the slots that their
                    // handlers share, and makes them active
    IR_MAY_RUN,     // no rule in the `$(…)` of event `id` has a run under way
    IR_ENTER,       // a run of the plain rule or synchronous @update `id` begins
    IR_LEAVE,       // and ends
    IR_FINISHED,    // all its asynchronous events are finished
    IR_CLOSE,       // stops its asynchronous events for good
    IR_NO_RUNS,     // none of them has a run under way
} IrExpressionKind;

typedef enum { IR_CHECK_ASSERT, IR_CHECK_REQUIRES, IR_CHECK_ENSURES, IR_CHECK_INVARIANT } IrCheck;

enum {
    // IR_INDEX or IR_INCREMENT: counting in an entry, so an undefined value is read as 0.
    IR_COUNTS = 1 << 0,
    // The rest are set by reduce/.
    // The result (for IR_INCREMENT, the value stored) is replaced by the plainest value of its
    // kind: 0, false or "". Undefined and unknown values, and objects, stay as they are.
    IR_FORGETS = 1 << 1,
    // Likewise, but a Byte, Int or Long is brought into low..high, by a multiple of `period`.
    IR_CLAMPS = 1 << 2,
    // IR_CELL or IR_GLOBAL: once the cell has a value, no write to it can matter to anyone, so
    // using it does not make the step visible to other threads.
    IR_UNSEEN = 1 << 3,
    // Nothing reads what this list or record holds. An IR_INDEX is not written, and the result is
    // an empty list.
    IR_HOLLOW = 1 << 8,
    // A place: this write counts as a change, whatever was there before.
    IR_ALWAYS_CHANGES = 1 << 9,
    // The next three allow more than the program can do. First: the result, or what an IR_INCREMENT
    // stores, is a number of group `low`, whose gaps above `high` are kept up to `period`. It is at
    // most `amount` from an operand.
    IR_STAMPS = 1 << 10,
    // Its operands are of such a group, and their distance matters up to `amount`.
    IR_MEASURES = 1 << 13,
    // An operand is forgotten, so the result is guessed: `low` has a bit for each ValueKind that it
    // may have. As a place, it is never written.
    IR_GUESSES = 1 << 11,
    // Set by trace/: World.sees is told of it.
    IR_IS_SHOWN = 1 << 12,
};

enum {
    IR_WIDE_GAP = 1 << 20,        // stands for any gap above the limit
    IR_FIRST_GAP_GROUP = 1 << 24, // above the index of any other number in a state
};

typedef struct {
    IrExpressionKind kind;
    uint32_t flags;
    IrId id, a, b, c;
    IrList list;
    int32_t low, high, period, amount;
    Span span;
} IrExpression;

// The scan of a set selection. `cursor` and `start` are undefined before the first IR_SELECT.
typedef struct {
    IrId set, cursor, start; // slots; `set` holds a range or a list
    IrList places;           // one for each variable; the first changes fastest
    bool any_start;          // begin at any tuple, and go round
} IrSelection;

typedef enum {
    IR_DO,     // evaluates `expression`, unless that is IR_NONE
    IR_TEST,   // to `next` if `expression` is true, else to `other`
    IR_MISS,   // counts a failed test in `slot`; to `other` (slot cleared) at the `id`th in a row
    IR_CHOICE, // to any of the instructions in `list`
    IR_BLOCK,  // the step is not possible; `id` is an IrWait
    IR_CALL,   // calls routine `id`, or the value of `expression`, with the IR_REFERENCEs in
               // `list`; starts a thread for a process. The result goes to `slot` unless IR_NONE
    IR_RETURN, // ends the frame, with the value of `expression` unless IR_NONE; in a
               // handler (2019 only), that value sets the future of its process
    IR_RAISE,  // raises again the error that the routine's @error rules did not take
    IR_ATOMIC, // `id` 1 opens an atomic block, -1 closes it
} IrInstructionKind;

typedef enum {
    IR_WAIT_NEVER,     // not a wait: this way through an IR_CHOICE is no step
    IR_WAIT_RULE,      // for a rule in its `$(…)`
    IR_WAIT_EVENTS,    // quiet: for a guard to become true, or its events to finish
    IR_WAIT_RUNS,      // returning: for the runs of its events to end
    IR_WAIT_CONDITION, // of an `await`
} IrWait;

// What the step that begins at an instruction is, to the user.
typedef enum {
    IR_ROLE_NONE, // no step begins here
    IR_ROLE_STATEMENT,
    IR_ROLE_REST,       // what is left of a statement or a guard after a call, or after its reads
    IR_ROLE_RULE_GUARD, // of a plain rule; under `--rules any`, the choice of one
    IR_ROLE_GUARD,      // of an event or a `case` branch
    IR_ROLE_CONTRACT,
    IR_ROLE_ACTIVATE,
    IR_ROLE_QUIET, // waits, then fires a rule or leaves the rules
    IR_ROLE_CLOSE, // leaves the rules, before @end
    IR_ROLE_JOIN,  // waits for runs after `return`
    IR_ROLE_END,   // the end of a call, a process or a run
} IrRole;

enum {
    IR_IN_HANDLER = 1 << 0,    // an error here is not for this routine's @error rules
    IR_NEXT_ROUND = 1 << 1,    // passing here is a quiet activation's next round, which waits
    IR_IN_RULE_GUARD = 1 << 2, // belongs to the test of a plain rule, which does not race
    IR_GUARD_HELD = 1 << 3,    // the guard at `span` has just been found true
    IR_GUARD_FAILED = 1 << 4,  // or false
    // The IR_TEST that is the head of an `await`. `other` is an IR_BLOCK, and `next` is an
    // IR_ATOMIC if there is a block.
    IR_AWAITS = 1 << 5,
};

typedef struct {
    IrInstructionKind kind;
    IrRole role;
    uint32_t flags;
    IrId routine;
    IrId rule;      // the rule that it is part of, or IR_NONE
    IrId statement; // the statement that is reached here, or IR_NONE
    IrId expression, id, slot;
    IrId next, other;
    IrList list;
    IrList dead; // slots that are made undefined on the way here
    // Set by reduce/: slots whose cells may be emptied when a step ends here, or this call begins.
    IrList stale;
    Span span;
} IrInstruction;

typedef struct {
    StringId name;
    bool is_cell;      // it refers to a cell, and is used through IR_CELL
    bool is_temporary; // not a variable of the program
    bool is_captured;  // filled from another frame
    bool is_hidden;    // lowering's own variable: an activation, an instance set
    bool is_bounded;   // set by reduce/: as a number, it cannot grow without end
    IrId variable;     // Variable.id, the same in every routine that shares it; or IR_NONE
    IrId owner;        // the routine whose name the variable goes by
    Span span;
} IrSlot;

typedef ARRAY(IrId) SlotList; // in Program.slots

typedef enum { IR_FUNCTION, IR_PROCESS, IR_HANDLER } IrRoutineKind;

// A frame begins with its parameters, then come captured and own slots in any order. A slot that
// `is_cell` and is neither, nor temporary, gets a new cell, as does a handler's output.
typedef struct {
    IrRoutineKind kind;
    StringId name;   // "main"; a handler is "main.label" or "main.@every:7"
    IrId parent;     // of a handler or a lambda
    IrId event;      // of a handler: its number among its parent's events
    IrId entry;      // instruction
    IrId catcher;    // the instruction at which its @error rules begin, or IR_NONE
    IrId error_slot; // there, this slot has the message, and the next one the failed instruction
    IrId activation_slot; // or IR_NONE; a handler's is its parent's activation
    IrId first_slot, slot_count;
    IrId parameter_count, required_count;
    IrId first_instruction, instruction_count;
    IrId first_event, event_count;
    IrList captures;  // pairs: a slot of the parent, a slot of this routine
    IrList observers; // pairs: an observer, the slot (or the event, for a label) that it follows
    bool expects_to_end;
    bool is_library;
    // A made-up function with one external event, whose handler calls its parameter. It takes no
    // step, and gives that event. Its activation outlives it, until the event is stopped.
    bool is_callback;
    bool is_service; // such a one of `start_web_service`
    Span span;
} IrRoutine;

typedef enum {
    IR_EVENT_RULE, // a plain rule, @init or the like, with a label or a `$(…)`
    IR_EVENT_EVERY,
    IR_EVENT_CRON,
    IR_EVENT_EXTERNAL,
    IR_EVENT_CONSUME,
    IR_EVENT_UPDATE,
    IR_EVENT_SYNCHRONOUS_UPDATE,
} IrEventKind;

typedef struct {
    IrEventKind kind;
    StringId name;     // its label, else "@every:7"
    IrId rule;         //
    IrId handler;      // a routine; IR_NONE for IR_EVENT_RULE
    IrId setting;      // period, pattern, channel or IR_REFERENCE of the variable; or IR_NONE
    IrId end_marks;    // 2019: the expression of `stop=n`, or IR_NONE
    IrList others;     // further settings, evaluated for their effects
    IrList waits_for;  // event numbers
    IrList inputs;     // of an external event: one for each output
    int32_t overlap;   // how many runs can be under way
    bool only_changes; // an @update that ignores a write of an equal value
    // Set by reduce/: bits for the outputs of an @update that its pending pairs do without, or
    // keep as IR_FORGETS does.
    uint8_t dropped_outputs, forgotten_outputs;
    bool reads_keyboard;
    bool runs_in_turn; // the program itself limits it to one run, so no assumption does
    Span span;
} IrEvent;

typedef struct {
    IrId routine; // that holds its code
    IrId event;   // its number among the function's events, or IR_NONE
    IrId test;    // the instruction at which its turn begins
    IrId body;    // and its body
    bool is_plain;
    Span span, head;
} IrRule;

// A statement of the source, for dead code. A parent comes before its children.
typedef struct {
    IrId parent;    // the `case` or `atomic` around it, or IR_NONE
    IrId function;  // Function.index
    IrId body;      // the same for the statements between one pair of braces
    bool is_exempt; // never reported as dead
    Span span;
} IrStatement;

typedef enum {
    IR_INPUT_CALL,
    IR_INPUT_TIME,
    IR_INPUT_KEYBOARD, // read_keyboard() and @read_keyboard
    IR_INPUT_OUTPUT,   // of an external event
    IR_INPUT_CHANNEL,  // an open channel
} IrInputKind;

typedef struct {
    IrInputKind kind;
    StringId name; // as an `input` line names it: "read_level", "alarm.level", "orders"
    bool is_declared, is_range;
    bool is_random; // Math.random, which a run can draw itself
    uint32_t sorts; // UnknownSorts: what its type allows; 0 if it has none
    IrList values;  // constants: the two bounds of a range, else every value
    Span span;
} IrInput;

typedef struct {
    StringId name;
    IrId initial; // a constant, or IR_NONE
    IrId variable;
} IrGlobal;

typedef struct {
    StringId queue_name;
    StringId element_type; // as it prints
    int32_t capacity;
} IrChannel;

typedef struct {
    StringId text;
    bool is_prefix;
    IrId property; // kept only while this property is checked; IR_NONE if a @consume reads it
} IrChannelPattern;

// A run-time type for IR_HAS_TYPE. VALUE_UNDEFINED fits any value.
typedef struct {
    ValueKind kind;
    IrId key, element;   // types, for a dictionary
    IrList constructors; // for a record
    IrList misfits;      // for a channel: each IrChannel.element_type that does not fit
} IrType;

// What a formula names. It follows the newest activation, or run, that has the variable.
// One with a `routine` is read in each frame of that routine instead, through a quantifier. For an
// IR_ACTIVATIONS, its slot is true once the @init rules are done, or is IR_NONE if there are none.
typedef struct {
    StringId name;
    IrId global;        // or IR_NONE
    IrId routine, slot; // or IR_NONE
    bool is_label;
    bool is_active; // false when this search has no use for it
} IrObserver;

typedef struct {
    IrList atoms;     // expressions
    IrId ready;       // an expression: observation begins when it is first true
    IrList observers; // by Property.observed
} IrProperty;

typedef enum { FAIRNESS_NONE, FAIRNESS_WEAK, FAIRNESS_STRONG } Fairness;

// The options that change what a program means.
typedef struct {
    bool any_rule;     // --rules any
    bool split_access; // --granularity access
    bool timed;
    int32_t overlap; // 0 for the defaults
    int32_t backlog;
    Fairness fairness;
    // Steps and guesses are those of saved traces of version 1, faults included. Only for replay.
    bool as_version_1;
} Semantics;

typedef struct {
    Semantics semantics;
    Dialect dialect;
    IrId start; // the routine of the first thread
    bool start_takes_arguments;
    bool changes_strings;
    int64_t calendar_cycle; // 0 without @cron
} IrSettings;

#define IR_TABLES(X)                                                                               \
    X(IrRoutine, routines)                                                                         \
    X(IrInstruction, instructions)                                                                 \
    X(IrExpression, expressions)                                                                   \
    X(IrId, lists)                                                                                 \
    X(IrSlot, slots)                                                                               \
    X(IrEvent, events)                                                                             \
    X(IrRule, rules)                                                                               \
    X(IrStatement, statements)                                                                     \
    X(IrSelection, selections)                                                                     \
    X(IrInput, inputs)                                                                             \
    X(IrGlobal, globals)                                                                           \
    X(IrChannel, channels)                                                                         \
    X(IrChannelPattern, kept_channels) /* messages to any other name lead outside */               \
    X(IrType, types)                                                                               \
    X(IrObserver, observers)                                                                       \
    X(IrProperty, properties)                                                                      \
    X(Value, constants) /* no objects */                                                           \
    X(ConstructorInfo, constructors)                                                               \
    X(StringId, field_names)                                                                       \
    X(StringId, function_texts)                                                                    \
    X(char, string_bytes)      /* distinct strings, each with a NUL after it */                    \
    X(uint32_t, string_starts) /* by StringId */

typedef struct {
    IrSettings settings;
#define X(Type, name) ARRAY(Type) name;
    IR_TABLES(X)
#undef X
} Program;

static inline IrId ir_item(const Program *program, IrList list, int32_t position) {
    return program->lists.items[list.first + position];
}

static inline const char *ir_string(const Program *program, StringId id) {
    return program->string_bytes.items + program->string_starts.items[id];
}

static inline const IrSlot *ir_slot(const Program *program, const IrRoutine *routine, IrId slot) {
    return &program->slots.items[routine->first_slot + slot];
}

static inline const IrEvent *ir_event(const Program *program, const IrRoutine *routine,
                                      IrId event) {
    return &program->events.items[routine->first_event + event];
}

static inline bool ir_event_is_asynchronous(const IrEvent *event) {
    return event->kind != IR_EVENT_RULE && event->kind != IR_EVENT_SYNCHRONOUS_UPDATE;
}

static inline bool ir_begins_atomic_step(const IrInstruction *instruction) {
    return instruction->kind == IR_ATOMIC || (instruction->flags & IR_AWAITS);
}

IrList ir_add_list(Program *program, const IrId *items, size_t count);
void ir_copy(Program *copy, const Program *program);
void ir_free(Program *program);

// For pan, which is built from the same sources: the format is the tables' memory.
void ir_write(const Program *program, FILE *stream);
bool ir_read(Program *program, FILE *stream);

#endif
