// What a direct model is made for, and the limits that it is made within.
#ifndef INICHECK_PROMELA_QUESTION_H
#define INICHECK_PROMELA_QUESTION_H

#include "ir/goal.h"
#include "ltl/ltl.h"

// A size that is guessed, and raised when some execution needs more.
typedef enum {
    BOUND_NONE,    // no size helps
    BOUND_ENTRIES, // of a list
    BOUND_GAPS,    // 1 if a list may have gaps
    BOUND_OBJECTS, // of one kind, that are shared and changed
    BOUND_QUEUE,
    BOUND_POOL,      // processes that one call has under way
    BOUND_DEPTH,     // of a recursion
    BOUND_NUMBERS,   // that stand in a computed name, or that a quantifier goes through
    BOUND_SPELLED,   // 1 if a computed string is held
    BOUND_REFERRERS, // 1 if the model knows when a reference to a part of a list or an object lasts
    BOUND_WIDE,      // 1 if an array holds more than bytes
} BoundKind;

typedef struct {
    BoundKind kind;
    int32_t key, value;
} Bound;

typedef ARRAY(Bound) Bounds;

typedef struct {
    const Unit *unit;
    const Program *program;  // unreduced
    PropertyList properties; // all that the program was lowered with
    ARRAY(IrId) asked;       // those among them that the model is for
    CheckSet checks;         // without CHECK_LTL
    bool reduces;
    bool has_probes;         // the model also tells which assumptions and premises the search meets
    bool (*must_stop)(void); // asked before each new try with higher bounds; may be NULL
    Bounds first_bounds;     // that another model of the program has needed
} PromelaQuestion;

// Something that the model cannot hold.
typedef struct Limit {
    const char *reason; // "a real number that steers the program"
    Span span;
    Bound bound; // as it is in this model
} Limit;

// What a search can tell beside its verdict. A probe is one of these with a number.
typedef enum {
    PROBE_STATEMENT, // by statement: it is reached
    PROBE_BACKLOG,
    PROBE_OVERLAP,
    PROBE_EXTERNAL_LIMIT,
    PROBE_JUDGED,  // by property
    PROBE_DEFINED, // by property, and `detail` in Property.observed
    PROBE_PREMISE, // by property, and `detail` among its atoms
} ProbeKind;

typedef struct {
    ProbeKind kind;
    int32_t number, detail;
    bool is_met;     // in some execution
    bool is_in_text; // the model has a counter for it, as it is not met yet and might be
} Probe;

typedef ARRAY(Probe) Probes;

// A never claim or an `ltl` block. That of a formula without an obligation holds all its
// invariants.
typedef struct {
    const char *name;
    Check check; // CHECK_COUNT for the claim that meets probes
    IrId property;
    const Obligation *obligation;
} PromelaClaim;

typedef ARRAY(PromelaClaim) PromelaClaims;

#define PROMELA_PROBE_WORD "probe " // pan prints this and a number when it first meets one

// What the interpreter has to do to keep up with the model. `thread` and `other` number the
// threads of the model.
typedef enum {
    CUE_NONE,
    CUE_STEP,   // the thread takes the step at instruction `id`
    CUE_ARRIVE, // it fails tests until it stands at instruction `id`
    CUE_START,  // it is a run of event `event`, of call `value` of routine `id` in thread `other`
    CUE_SEND,   // on the open channel of input `id`
    CUE_CLOCK,
    CUE_CHOICE, // within the last step: it takes way `value`
    CUE_SPAWN,  // within the last step: it starts thread `other`
} CueKind;

typedef struct {
    CueKind kind;
    int32_t thread, other;
    IrId id, event;
    int32_t value;
    int32_t line; // of the model's text; 0 if the model begins after this
} Cue;

typedef ARRAY(Cue) Cues;

#endif
