// The direct model before it is text: variables, channels, and a graph of actions for each
// proctype. `expand/` makes it from the step graph, `simplify/` makes it small, `print/` writes it.
#ifndef INICHECK_PROMELA_CODE_H
#define INICHECK_PROMELA_CODE_H

#include "promela/question.h"
#include "promela/term.h"

typedef struct Proctype Proctype;

typedef struct {
    int64_t low, high; // empty if low > high
} Range;

// The processes that use a variable in some way.
typedef struct {
    const Proctype *only; // NULL if there is none
    bool are_several;
} Users;

// A variable of the model. It has `length` elements for each instance of `per`.
struct Storage {
    const char *name, *owner; // the printer puts the second in front on a clash
    Span span;
    Style style;
    const Proctype *per; // or NULL
    int32_t length;
    bool is_array;
    bool is_source;    // it holds a value of the program's own
    bool is_temporary; // it only carries a value to the next few actions
    bool is_latch;     // once its own process could pass a test of it, nobody can change that
    bool is_fixed;     // it keeps its value for as long as its call lasts
    bool is_given;     // a claim sets it, within `range`
    bool is_field;     // of a message: sending writes it and receiving reads it
    int32_t *initial;  // by instance, then element; NULL for zeros
    Range range;
    int32_t most; // if not 0, it is known to stay within 0 and this

    // Set by code_survey. Those that are `open` leave out actions that are private or tidy.
    Users users, writers, open_users, open_writers;
    bool is_observed;
    size_t number, stamp;

    Users known_writers; // the open ones, as far as the expansion has come
    bool is_needed;
    const char *printed;
    bool is_local; // declared in its proctype
    bool is_read;  // somewhere in the text
};

// An array of `count` queues.
struct Chan {
    const char *name;
    Span span;
    int32_t count, capacity;
    TermList fields; // set by code_survey
    size_t number, stamp;
    const char *printed;
};

// A Cue whose numbers are still terms.
typedef struct {
    CueKind kind;
    IrId id, event;
    int32_t occurrence;
    const Proctype *other;
} Mark;

typedef enum {
    ACTION_SKIP,
    ACTION_STEP,    // others may move here; strong fairness owes it nothing while `value` holds
    ACTION_MARK,    // `value` is the way that is taken, or the instance of `mark.other`
    ACTION_ASSIGN,  // its one pair
    ACTION_SEND,    // to queue `value` of `chan`; the pairs' targets are fields
    ACTION_RECEIVE, // likewise; the pairs' values are fields
    ACTION_BRANCH,
    ACTION_ASSERT, // `value`. With a `limit`, `needed` may say what size would have done
    ACTION_PRINT,  // `texts`, each followed by the value of a pair if there is one
    ACTION_PROBE,  // `number` is met
    ACTION_ACCESS, // cell `needed` of `cell` is read or written if `value` holds
    ACTION_BLOCK,  // the step that gets here is not possible
    ACTION_HALT,   // nothing matters after this
    ACTION_END,
} ActionKind;

typedef struct {
    const Term *target, *value;
} Pair;

typedef ARRAY(Pair) Pairs;

typedef struct {
    const Term *guard;
    Action *next;
    bool is_else; // it is open exactly when no other is
    Span span;
} Arm;

enum {
    // Assignments
    ACTION_IS_PRIVATE = 1 << 0, // no other process has been given the variable yet
    ACTION_IS_TIDY = 1 << 1,    // nor will any use it again: it is cleared to make states equal
    ACTION_ENABLES = 1 << 2,    // it only lets new processes or events begin
    // Branches
    ACTION_CHOOSES = 1 << 3,  // several arms may be open
    ACTION_MAY_WAIT = 1 << 4, // perhaps none is
    // Assertions: the search cannot go on past it. Others tell of a fault, and no more.
    ACTION_IS_FATAL = 1 << 5,
    // Steps, and blocks
    ACTION_IS_STUCK = 1 << 6,     // waiting here for ever is a deadlock
    ACTION_IS_STRONG = 1 << 7,    // strong fairness speaks of it
    ACTION_NEVER_RACES = 1 << 8,  // the test of a plain rule
    ACTION_IS_ATOMIC = 1 << 9,    // it does not race with its like
    ACTION_IS_BOUNDARY = 1 << 10, // it is not joined to the step before
    ACTION_MATTERS = 1 << 11,     // on any action: see foresight.c
    // Accesses
    ACTION_WRITES = 1 << 12,
    // A choice among rules, of which some way is always a step. With ACTION_IS_ATOMIC it stands
    // in the middle of a step.
    ACTION_IS_TOTAL = 1 << 13,
    ACTION_IS_HANDOVER = 1 << 14, // a step at which a part of a thread waits for its turn
    ACTION_IS_BUSY = 1 << 15,     // a step at which others can tell that its thread does not wait
    ACTION_IS_RESET = 1 << 16,    // an assignment of 0 to what is dead at the step that follows
};

struct Action {
    ActionKind kind;
    uint32_t flags;
    Span span;
    Action *next;
    ARRAY(Arm) arms;
    Pairs pairs;
    const Term *value, *needed;
    Chan *chan;
    const Storage *cell;
    const Limit *limit;
    Check check; // of an assertion without a limit
    Mark mark;
    ARRAY(const char *) texts;
    ARRAY(Span) places; // of a print: what its values are in the source
    size_t number;      // of a probe
    // Of a step
    const char *function; // in whose code it stands
    const Proctype *proctype;
    const char *label;

    // Set by code_order
    size_t position, stamp;
    int32_t entries; // edges that lead here
    bool is_loop_head;
};

typedef ARRAY(Action *) Actions;

typedef enum { PROCTYPE_PROCESS, PROCTYPE_EVENT, PROCTYPE_SENDER, PROCTYPE_CLOCK } ProctypeKind;

struct Proctype {
    ProctypeKind kind;
    const char *name;
    Span span;
    int32_t count;
    int32_t overlap; // of an event: so many instances in a row serve one activation
    Action *entry;
    Storage *alive;        // of a process: 1 while the instance runs
    const Proctype *whole; // the thread whose function it is; itself if it is a thread
    int32_t first_thread;  // the number of its instance 0 in cues; instance 0 of all is `main`
    Actions order;         // set by code_order: each before those that it leads to, but for loops
    int32_t first_pid;
    const char *printed;
};

// A formula's conditions as terms.
typedef struct {
    IrId property;
    TermList atoms;
    const Term *ready;
    Storage *was_ready; // in an earlier state; the claim for probes sets it. May be NULL
} Judged;

// A condition on whole states.
typedef struct {
    const Term *condition;
    size_t probe;       // that it meets; or else
    const Limit *limit; // that a formula is past if it holds
    const Term *needed;
} Watch;

// A step that strong fairness speaks of. Any of `ways.count` instances may take it.
typedef struct {
    const Proctype *proctype;
    int32_t first_instance;
    TermList ways;      // by instance: it can take the step now
    const Term *excuse; // nothing is owed while this holds
} Duty;

typedef struct {
    Arena *arena;
    const PromelaQuestion *question;
    const Bounds *bounds;
    Terms terms;
    ARRAY(Proctype *) proctypes;
    ARRAY(Judged) judged;
    ARRAY(Watch) watches;
    ARRAY(Duty) duties;
    TermList races; // each is true in the states that have a certain race
    Probes probes;
    ARRAY(const char *) symbols; // by value, from 1
    Cues opening;                // what happens before the model's first state
    const Limit *obstacle;
    bool keeps_choices, has_changed_choices; // see simplify/choices.c

    // The model's own variables. A variable that nothing sets is never printed.
    Storage *halted, *cut;    // on an error; by `assume`
    Storage *only, *frozen;   // set by claims: who may move; that steps which wait may not
    Storage *silent;          // the outside will not act again
    Storage *jumped;          // for deadlines: how far the clock has just moved
    Storage *begun;           // the opening's sends are done
    const Term *has_deadline; // kept only while TERM_WAITING may turn out to need it

    // Set by code_survey
    ARRAY(Storage *) storages;
    ARRAY(Chan *) chans;
    size_t stamp, action_count;
    size_t estimate_count; // the work of simplifying it
    size_t state_bytes;    // set by print_code: at most so many
} Code;

enum { JUMPED_FREELY = INT32_MAX };

static inline bool code_checks(const Code *code, Check check) {
    return check_set_has(code->question->checks, check);
}

static inline const Semantics *code_semantics(const Code *code) {
    return &code->question->program->settings.semantics;
}

static inline int32_t storage_instances(const Storage *storage) {
    return storage->per ? storage->per->count : 1;
}

static inline int32_t storage_size(const Storage *storage) {
    return storage_instances(storage) * storage->length;
}

const Limit *code_limit(Code *code, const char *reason, Span span);
void code_refuse(Code *code, const char *reason, Span span); // the first obstacle counts
bool code_seeks_cycles(const Code *code);                    // some formula can fail on one
bool code_seeks_fair_cycles(const Code *code);
bool code_has_deadlines(const Code *code);

Storage *code_storage(Code *code, const char *name, Style style, const Proctype *per);
const Term *code_read(Code *code, Storage *storage, const Term *instance, const Term *element);
const Term *code_self(Code *code, const Proctype *proctype);
const Term *code_own(Code *code, Storage *storage); // the scalar of this instance, or the only one

Action *code_action(Code *code, Action action);
Action *code_assignment(Code *code, const Term *target, const Term *value, Action *next);
Action *code_test(Code *code, const Term *condition, Action *then, Action *otherwise);
void code_add_arm(Code *code, Action *branch, const Term *guard, Action *next);
const Term *code_arm_guard(Code *code, const Action *branch, size_t arm); // `else` spelled out
Action *code_copy(Code *code, const Action *action);
size_t code_probe(Code *code, ProbeKind kind, int32_t number, int32_t detail);

static inline size_t action_exit_count(const Action *action) {
    return action->kind == ACTION_BRANCH ? action->arms.count : action->kind < ACTION_BLOCK;
}

static inline Action **action_exit(Action *action, size_t position) {
    return action->kind == ACTION_BRANCH ? &action->arms.items[position].next : &action->next;
}

// Goes through the actions of every proctype, in the order of the last survey. It begins zeroed.
typedef struct {
    Proctype *proctype;
    Action *action;
    size_t proctype_position, next_position;
} ActionCursor;

bool code_next(const Code *code, ActionCursor *cursor); // false after the last
bool code_next_of_kind(const Code *code, ActionKind kind, ActionCursor *cursor);

// Calls `visit` for each term that the action evaluates: of a target, only the indices.
typedef const Term *(*TermVisit)(void *context, const Term *term);
void code_visit(Code *code, Action *action, TermVisit visit, void *context);
void code_visit_observers(Code *code, TermVisit visit, void *context); // what claims evaluate
void code_visit_all(Code *code, TermVisit visit, void *context);
void code_replace(Code *code, const Term *old, const Term *fresh);
bool code_has_kind(Code *code, TermKind kind);
const Term *code_for_instance(Code *code, const Term *term, int32_t instance);
const Term *code_at(Code *code, const Action *step, int32_t instance);

// survey.c
void code_order(Code *code, Proctype *proctype); // it also drops skips and arms that never open
void code_survey(Code *code);                    // orders each proctype, and finds who uses what
bool code_is_own(const Proctype *proctype, const Term *read); // no other instance means this one
void users_add(Users *users, const Proctype *proctype, bool is_own);
bool users_have_others(Users users, const Proctype *proctype, bool is_own);
bool code_uses(const Code *code, const Storage *storage);
bool code_is_exclusive(const Storage *storage); // to one process, and unseen by formulas

#endif
