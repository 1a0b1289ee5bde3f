// From a trail of the direct model to the single steps of the program.
#ifndef INICHECK_TRACE_CUES_H
#define INICHECK_TRACE_CUES_H

#include "promela/promela.h"
#include "trace/confirm.h"

// Fills in the moves of the result's trace, with `loop_start`, `stops` and the model's lines, and
// confirms them as a counterexample to the claim. Gives NULL, or why they are none. The
// confirmation's states are freed already.
const char *cues_to_counterexample(const PromelaModel *model, const PromelaTrail *trail,
                                   PromelaClaim claim, Result *result, Confirmation *confirmation);

const SearchedModel *cues_searched_model(const PromelaModel *model);

#endif
