// The passes that make the direct model small. Each needs a fresh survey, and leaves one.
#ifndef INICHECK_PROMELA_SIMPLIFY_PASSES_H
#define INICHECK_PROMELA_SIMPLIFY_PASSES_H

#include "promela/code.h"

// facts.c: what is known of some terms at one place
typedef struct {
    const Term *term;
    Range range;
    const Term *same; // may stand for it; or NULL
} Fact;

typedef struct {
    const Fact *items;
    size_t count;
} Facts;

typedef struct {
    Code *code;
    Arena *arena;             // for facts
    const Proctype *proctype; // NULL in a claim
} Reasoner;

typedef struct {
    const Term *term; // simplified
    Range range;
} Estimate;

extern const Range range_of_all;
Range range_hull(Range one, Range other);
Estimate facts_estimate(const Reasoner *reasoner, Facts facts, const Term *term);
Facts facts_add(const Reasoner *reasoner, Facts facts, Fact fact);
Facts facts_assume(const Reasoner *reasoner, Facts facts, const Term *condition, bool truth);
Facts facts_forget(const Reasoner *reasoner, Facts facts, TermTest is_changed, void *context);
Facts facts_meet(Arena *arena, Facts one, Facts other, bool may_widen);

// constants.c: finds each variable's range, and folds what that decides
void constants_fold(Code *code);

// slice.c: drops the variables, fields and tests on which nothing depends
void slice_code(Code *code);

// dead.c: values that their process will not read again
void dead_drop_stores(Code *code);
void dead_add_resets(Code *code);

// opening.c: does the first steps beforehand, so that their results are initial values
void opening_take(Code *code);
void opening_take_local(Code *code); // of each process

// choices.c
bool choices_list(Code *code);    // gives each of a few values an arm. False if nothing has changed
void choices_advance(Code *code); // to the branch that their step begins with, once it is an option

// regions.c. A step's region is the actions from it up to the next steps.
void regions_list(Code *code, Action *step, Actions *region); // without the step and those ends
void regions_separate(Code *code);                            // no two share an action after this
void regions_separate_one(Code *code, Action *step, Actions *region);
Action *regions_copy_chain(Code *code, const Action *first, const Action *end, Action *next);
bool regions_lift_branch(Code *code, Action *step);        // true if it begins with one now
bool regions_are_local(Code *code, Action *step);          // it commutes with all others' steps
const Term *regions_guard(Code *code, const Action *step); // once the waits are guards

// foresight.c: what a region will do, as terms on the state before it
typedef struct {
    const Action *access;
    const Term *condition, *index;
} Touch;

typedef ARRAY(Touch) Touches;

typedef struct {
    const Term *goes_on;   // the region comes to no block
    const Limit *obstacle; // why that cannot be told; or NULL
} Forecast;

void foresight_mark(Actions region, bool with_accesses); // before the next, for a region
bool foresight_matters(const Action *action);
Forecast foresight_try(Code *code, const Proctype *proctype, Action *action, Touches *touches);

// For what the model cannot do without: a failure is its obstacle.
const Term *foresight_require(Code *code, const Proctype *proctype, Action *action,
                              Touches *touches);

// guards.c: a step waits only at its beginning after this
void guards_hoist(Code *code);

// waiting.c: TERM_BUSY, TERM_WAITING, and the duties of strong fairness
void waiting_drop_if_unused(Code *code);
void waiting_resolve(Code *code);

// races.c
void races_drop_private(Code *code);
void races_list(Code *code);

// joins.c: joins the steps between which no other process needs to move
void joins_make(Code *code);

// spinning.c: once the resets are in place
void spinning_drop(Code *code);

// options.c: a branch that a step begins with comes first, and its arms share no action
void options_make(Code *code, bool opens);

// indices.c: no array is written at an index that it is itself a part of
void indices_separate(Code *code);

// narrow.c: once the ranges are final
void narrow_arrays(Code *code);

// stations.c: replaces TERM_AT
void stations_number(Code *code);

// parts.c: gives each function a proctype of its own
void parts_split(Code *code);

#endif
