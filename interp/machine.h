// The interpreter of the step graph. `run`, the search inside pan and the replay of a trail all
// take their steps here.
//
// The whole state is in the heap: a step is tried between heap_mark and heap_rewind, and a step
// that ends in STOP_BLOCKED, STOP_ASSUMED or STOP_CUT must be rewound.
#ifndef INICHECK_INTERP_MACHINE_H
#define INICHECK_INTERP_MACHINE_H

#include "interp/move.h"
#include "ir/goal.h"

enum {
    MACHINE_MAXIMUM_DEPTH = 200000, // of calls; one more is an error
    MACHINE_MAXIMUM_OVERLAP = 1000,
    ACTOR_CLOCK = -1,
    ACTOR_FIRST_SENDER = -2, // and down from here, by input: the open channels
};

typedef enum {
    ACTOR_IS_PROCESS,
    ACTOR_IS_RUN,
    ACTOR_IS_TIMER,    // the start of @every or @cron
    ACTOR_IS_READER,   // the start of @consume or an asynchronous @update
    ACTOR_IS_EXTERNAL, // the start of an external event, or a send on an open channel
    ACTOR_IS_CLOCK,
} ActorKind;

typedef struct {
    ActorId id;
    ActorKind kind;
} Actor;

typedef ARRAY(Actor) ActorList;

typedef struct Machine Machine;

typedef struct {
    bool starts; // a process starts another, or makes its events active
    bool process_ends, run_ends;
    bool closes; // an activation leaves its events, once they are spent
    bool (*sends)(void *context, Machine *machine, Value name); // on this channel; may be NULL
    void *context;
} LocalControl;

typedef enum {
    SIGHT_RESULT,     // `first` is the expression's value
    SIGHT_ENTRY_USED, // the container and the key of an IR_INDEX, before it is looked up
    SIGHT_ENTRY_MADE, // likewise, if a missing entry would be made
    SIGHT_CHANGE,     // the old and the new value that an @update compares; no expression
    SIGHT_GUESS,      // the last choice was made for IR_GUESSES or IR_STAMPS
} SightKind;

typedef struct {
    SightKind kind;
    const IrExpression *expression;
    Value first, second;
} Sight;

// How the machine meets the world. Each may be NULL.
typedef struct {
    void *context;
    // Picks one of `count` ways. Without it, `choices` is followed and then the first way taken.
    uint64_t (*choose)(void *context, uint64_t count);
    bool hears_of_one_way; // `choose` is called even if there is nothing to pick
    // The value of an input that has no `input` line; it may call runtime_stop. Without it the
    // value is unknown. A step that is only tried asks too: see `is_probing`.
    Value (*input)(void *context, const IrInput *input);
    // A call of an external whose result is not used.
    void (*skip)(void *context, const char *name, Span span);
    // A message enters or leaves a queue.
    void (*message)(void *context, Ref queue, Value value, bool is_sent);
    // The value that `choose` gives, or an input that has an `input` line.
    void (*picked)(void *context, Value value);
    // What a step computes. Results are shown only for IR_IS_SHOWN.
    void (*sees)(void *context, Sight sight);
} World;

// Is told of each instruction just before it is executed.
typedef struct {
    void (*note)(void *context, const IrInstruction *instruction); // may be NULL
    void *context;
} Watcher;

typedef struct {
    uint64_t taken, count;
} Choice;

// A read or a write of a cell, or of the missing entry `key` of a dictionary.
typedef struct {
    Ref object;
    Value key;
    bool is_write;
    Span span;
} Access;

// What the last step did, beside what it left in the runtime: stop, message, undefined_use, ….
typedef struct {
    const IrInstruction *first;   // of a thread's step
    const IrInstruction *outcome; // the last IR_GUARD_HELD or IR_GUARD_FAILED that it passed
    const IrExpression *check;    // the IR_CHECK that failed
    const IrEvent *started;       // the event of a start
    bool waits;                   // for the outside, as the check `loops` counts it
    bool sleeps;
    bool idles; // a quiet thread has guessed that a guard is false, and nothing remembers that
    bool guesses_forgotten; // it has made a choice for IR_GUESSES
    bool is_next_round;     // a quiet activation only went back to its rules
    bool caught;            // an error was raised and goes to @error rules
    Ref awaits_room;        // STOP_BLOCKED on this full channel
    size_t choices_before_wait;
    IrWait wait;  // STOP_BLOCKED at an IR_BLOCK
    int64_t jump; // of the clock, or -1 when no deadline limits it
    Span stop_span, undefined_span, overflow_span, guess_span;
} Step;

typedef struct {
    Value handler, old_value, new_value;
} Trigger;

typedef struct {
    IrId binder;
    Value value;
} BoundValue;

struct Machine {
    Runtime runtime; // first, so that the runtime's callbacks can find the machine
    const Program *program;
    Ref root;
    World world;
    Watcher watcher;
    Goal goal;             // its properties decide which channels are counted
    bool prints;           // fill `output`
    bool checks_handovers; // see handover.c
    bool is_probing;       // the step is only tried, to see whether it is possible
    // The kinds of step that leave the heap's `touched` alone, though they change the root.
    LocalControl local_control;
    uint64_t fuel;    // instructions after which one step is cut; 0 for no limit
    uint8_t *reached; // if set: by statement, 1 once it was reached

    Step step;
    Text output;            // of the last step
    ARRAY(ActorId) spawned; // by the last step: processes and runs
    ARRAY(Access) accesses; // of the last step, while the heap `records_accesses`
    ARRAY(Choice) choices;  // of the last step
    size_t choices_made;
    bool has_bad_choice; // a given choice was out of range

    // Assumptions that have held something back so far
    bool met_backlog, met_overlap, met_external_limit;
    bool met_idling;     // some step has been one that `idles`
    bool met_doubt;      // a forgotten value has left it open whether a thread must step
    bool met_rule_order; // a rule has fired while the guard of another was true

    // While a thread takes a step
    Ref thread, frame;
    const IrInstruction *instruction;
    ARRAY(Value) stack;
    ARRAY(Trigger) triggers;
    ARRAY(const IrExpression *) stamped; // one IR_STAMPS for each group that the step has added to
    int64_t stamp_drift;                 // the sum of the amounts that it has added
    ARRAY(BoundValue) bound; // the variables of the quantifiers that are being evaluated
    ARRAY(int64_t) atomics;  // the depth of calls at which each open block began
    HeapMark step_start;
    bool has_updates, message_is_unknown;
    bool observes_frames; // a formula quantifies over activations
};

// Makes the first state. `goal` may be NULL.
void machine_init(Machine *machine, const Program *program, const Goal *goal,
                  char *const *arguments, size_t argument_count);
void machine_free(Machine *machine);

// Frees what the program can no longer reach. Marks and Refs from before are void.
void machine_collect(Machine *machine);

// Takes one step of an actor that schedule_actors listed, following `choices`.
// STOP_ERROR and STOP_FAILURE are errors that nothing took. The step has happened, and the thread
// still has its frames if the program has stopped; in the 2019 dialect an error ends one thread.
Stop machine_step(Machine *machine, ActorId actor);

// Takes the step of a thread object. False if the step must be rewound because it is not local:
// it stopped, chose, or used an object that has a HEAP_SHARED or HEAP_OBSERVED flag.
bool machine_step_if_local(Machine *machine, Ref thread);

// Moves `choices` on to the next way of taking the last step. False, and empty, after the last.
bool machine_next_choices(Machine *machine);

// Whether the last step waited, as the check `loops` counts it. Under --timed it is the clock's
// jump that waits for a timer or a sleep, and with a duration of 0 there is none.
bool machine_has_waited(const Machine *machine);

// Which of `errors`, `undefined` and `overflow` the last step violated.
CheckSet machine_faults(const Machine *machine);

bool machine_has_stopped(Machine *machine); // on an error
bool machine_has_ended(Machine *machine);

Value machine_observed(Machine *machine, IrId observer); // the value that it follows

// Evaluates an atom of a formula and leaves the state as it was. False if that is not possible:
// the runtime's `read_unknown` or `message` says why.
bool machine_test(Machine *machine, IrId expression, bool *truth);

#endif
