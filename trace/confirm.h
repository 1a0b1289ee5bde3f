// Checks that a list of moves is a counterexample, on the unreduced program and without the
// automata, the merging and the fairness rounds of the search.
#ifndef INICHECK_TRACE_CONFIRM_H
#define INICHECK_TRACE_CONFIRM_H

#include "hosted/codec.h"
#include "result/result.h"

// What the reductions keep of a state.
typedef struct {
    uint32_t words[CODEC_PARTS];
} KeptState;

// States count from 0, and state n is the one after step n.
typedef struct {
    ARRAY(KeptState) states; // all of them, or none if they are too large or are not to be had
    size_t work;             // about how many bytes of state and program it went through; never 0
    size_t needed;           // steps after which the violation shows
    Judgement judgement;     // of a formula, with `position` and `trigger` as states
    IrId starved;            // in Program.events: `$(…)` keeps it out of the cycle; or IR_NONE
    const char *starved_by;  // what makes it impossible in between
    bool starves_at_await;   // so does a thread
    SlotList counters;       // that the proof of an endless loop takes not to wrap
    bool has_grown;          // the cycle does not end in the very state in which it began
    bool is_unfair;          // the only problem is that the cycle is not fair
    uint64_t unfair_events;  // by job_event_bit: those to whose starts it is not
} Confirmation;

// Gives NULL, or why the result's trace is no counterexample. Free the confirmation either way.
const char *confirm_result(const Unit *unit, const Program *program, IrId property,
                           const Result *result, Confirmation *confirmation);
void confirm_free(Confirmation *confirmation);

Valuation confirm_atoms(const Formula *formula); // those that it has

#endif
