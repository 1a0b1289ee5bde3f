// What checking found, in the user's terms. It lives in the unit's arena.
#ifndef INICHECK_RESULT_RESULT_H
#define INICHECK_RESULT_RESULT_H

#include "interp/move.h"
#include "ir/goal.h"
#include "ltl/ltl.h"

typedef enum {
    SNAPSHOT_UNDEFINED,
    SNAPSHOT_BOOLEAN,    // integer
    SNAPSHOT_INTEGER,    // integer
    SNAPSHOT_REAL,       // real
    SNAPSHOT_STRING,     // text; a character too
    SNAPSHOT_LIST,       // parts, with the keys 0, 1, …
    SNAPSHOT_DICTIONARY, // parts
    SNAPSHOT_RECORD,     // name; parts, whose keys are strings
    SNAPSHOT_OTHER,      // unknown, a function, a channel, a way back into a cycle
} SnapshotKind;

typedef struct Snapshot Snapshot;
typedef struct SnapshotRow SnapshotRow;

typedef struct {
    const Snapshot *key, *value;
} SnapshotPart;

typedef ARRAY(SnapshotPart) SnapshotParts;

// How a list or a record came from an earlier snapshot: the parts that went, and those that came.
typedef struct {
    const Snapshot *base;
    SnapshotParts before, after;
} SnapshotEdit;

// A value as it was at one step. It shares with earlier ones the parts that have not changed.
// Read parts and their text through result/snapshots.h.
struct Snapshot {
    SnapshotKind kind;
    bool prints_bounds; // a list is followed by `(0..2)`
    uint8_t height;     // at least the levels of parts in it
    const char *text;   // as INI prints it; NULL if that has to be put together from the parts
    const char *name;
    int64_t integer;
    double real;
    const SnapshotRow *row;
    size_t count, weight;     // of its parts; and of those at all depths
    const SnapshotEdit *edit; // or NULL
};

typedef struct {
    const char *variable;  // "main.tally"; a second live activation is "worker#2.sum"
    const char *path;      // the part that changed, such as `["ash"]` or ".balance"; or ""
    const Snapshot *value; // of that part
    const Snapshot *whole; // of the variable
    bool is_queue; // `variable` is a channel's name or an @update's, and `whole` lists its items
    bool matters;  // the property or the finding names it
} Change;

// A message that a step puts into a queue or takes from it.
typedef struct {
    const char *queue;
    const Snapshot *value;
    size_t number; // the same for both ends of one message, from 1
    bool is_sent;
} Message;

// A value that a step found where another thread had left it.
typedef struct {
    const char *place; // the variable, entry or field, as the step's text spells it
    const Snapshot *value;
} SeenValue;

typedef enum {
    STEP_STATEMENT,
    STEP_GUARD_HELD,
    STEP_GUARD_FAILED,
    STEP_START,   // of a run of an event, or a send on an open channel
    STEP_CONTROL, // events become active, a rule set goes quiet, a contract is tested
    STEP_END,     // of a call, a run or a process
    STEP_CLOCK,   // the clock jumps
} StepKind;

// Why a reader may need a step, or can do without it.
enum {
    ROLE_CAUSE = 1 << 0,     // the violation depends on it
    ROLE_CHOICE = 1 << 1,    // it could have gone another way
    ROLE_ASKED_FOR = 1 << 2, // it changes a variable of --show
    ROLE_ATOMIC = 1 << 3,    // it is a whole block, so its first line does not say what it does
    ROLE_LISTENS = 1 << 4,   // it reads something that another thread writes
    ROLE_HELPER = 1 << 5,    // in a call that returns, it changes only that call's variables
    ROLE_SET_UP = 1 << 6,    // its process has not yet met another thread or made a choice
};

// From some state on, a thread or an event cannot move for this reason.
typedef struct {
    size_t state;       // the number of steps that lead there
    size_t thread;      // in Trace.threads
    const char *reason; // "waits for a message on "jobs""; NULL when it can move again
} Wait;

enum { TRUTH_FALSE = '0', TRUTH_TRUE = '1', TRUTH_NONE = '?', TRUTH_TOO_EARLY = '-' };

// A smallest part of a formula that is true or false.
typedef struct {
    const char *text;
    IrId property;
    ARRAY(char) truths; // by state: state n is the one after step n
} TraceCondition;

typedef struct {
    StepKind kind;
    uint32_t roles;
    size_t thread;      // in Trace.threads
    size_t process;     // likewise: the thread itself, or the process whose event it runs
    const char *callee; // the function that it is in, if that was called; or NULL
    Span span;          // always a place
    const char *text;   // the part of `span` on its first line
    const char *note;   // "starts", "true", "events become active", "+400 ms", …; or NULL
    const char *guess;  // what was guessed about an unknown value, or NULL
    const char *output; // what it printed, or NULL
    Span next;          // where the thread is afterwards; no place once it has ended
    int64_t clock;      // milliseconds since the start, after the step; -1 unless timed
    bool in_library;
    ARRAY(Change) changes;
    ARRAY(Message) messages;
    ARRAY(const Snapshot *) picks; // what `choose` and inputs gave it
    ARRAY(SeenValue) readings;     // of a guard, or a statement without an effect
    ARRAY(size_t) spawned;         // the processes that it started, in Trace.threads
} TraceStep;

// A parameter goes by the name of the variable that was passed for it.
typedef struct {
    const char *parameter, *variable; // "push.stack", "main.stack"
} Alias;

// The Promela model in which Spin found a trace.
typedef struct {
    const char *text;
    const Span *spans; // the source that each of its first `span_count` lines stands for
    size_t span_count;
} SearchedModel;

// Steps are numbered from 1.
typedef struct {
    ARRAY(const char *) threads; // "main", "worker#2", "main.send", "clock"
    ARRAY(TraceStep) steps;
    size_t loop_start; // the number of the first step that repeats for ever, or 0
    bool stops;        // nothing has to happen after the last step, so its state lasts for ever
    ARRAY(Move) moves; // one for each step: all that is needed to replay it
    const SearchedModel *model; // or NULL
    // NULL, or for each move its line in `model`, from 1; 0 for a move that has none. Whatever
    // cuts or reorders the moves must do the same here, or drop the lines.
    const uint32_t *model_lines;
    bool is_simulated;         // its steps were picked by hand, and it need not be a counterexample
    bool never_repeats;        // no state comes back, and trace/endless.c proves that the steps do
    ARRAY(const char *) grows; // what each round of the repeated part leaves larger
    SlotList counters;         // what that proof takes not to wrap
    ARRAY(Alias) aliases;
    ARRAY(TraceCondition) conditions;
    ARRAY(Wait) waits;   // in the order of their states; in a long trace, only those of the last
    ARRAY(Wait) starved; // events that have a cause, and yet never start in the repeated part
} Trace;

typedef struct {
    const char *message;
    Span span;
} Finding;

typedef enum { VERDICT_HOLDS, VERDICT_VIOLATED, VERDICT_INCONCLUSIVE } Verdict;

// Which model a verdict comes from. With none, the program's text has settled it.
typedef enum { SEARCHED_HOSTED, SEARCHED_DIRECT, SEARCHED_NONE } Searched;

typedef struct Result {
    Check check;
    const char *name;         // the check's, or the property's
    const Property *property; // or NULL
    Verdict verdict;
    Searched model;
    Finding obstacle; // why there is no direct model; no message if there is one
    uint64_t states;
    bool is_exact;       // no step of the trace rests on a guess
    const char *reason;  // of an inconclusive verdict: what ran out, what grew, what to try
    const char *summary; // of a violation: the closing sentence, in plain words
    ARRAY(const char *) hints;
    const char *forgetting; // the hint that says what a proof has done without, or NULL
    bool was_shown;         // as soon as it was found, with the hints that it had then:
    size_t hints_shown;
    ARRAY(Finding) findings;
    Trace trace;         // of a violation, except for dead code; of `reach`, the witness
    struct Result *more; // under --more, the next counterexample; or NULL
} Result;

// While the search goes on, the witness of a `reach` stands as a violation too.
static inline bool result_is_counterexample(const Result *result) {
    return result->verdict == VERDICT_VIOLATED && !(result->property && result->property->is_reach);
}

typedef struct {
    ARRAY(Result) results;
    ARRAY(const char *) assumptions;
    bool picks_model; // inicheck has, and not the user
} Results;

#endif
