// The direct model: the program itself as plain Promela, made for one question.
#ifndef INICHECK_PROMELA_PROMELA_H
#define INICHECK_PROMELA_PROMELA_H

#include "promela/question.h"

typedef struct PromelaInside PromelaInside;

// Its texts, spans and obstacle live in the unit's arena; the rest goes with promela_free.
typedef struct {
    PromelaQuestion question;
    const Limit *obstacle; // why the program has no direct model; the rest is empty then
    const char *text;
    const Span *spans; // what each line of the text stands for; no place for some
    size_t line_count;
    PromelaClaims claims;
    Probes probes;
    size_t state_bytes;   // at most so many
    ARRAY(IrId) counters; // the slots that are taken not to wrap
    int32_t most_alike;   // instances of one proctype
    bool has_assertions;
    bool may_be_cut; // by `assume`
    Bounds bounds;
    PromelaInside *inside;
} PromelaModel;

// The question's lists have to outlive the model.
PromelaModel promela_make(const PromelaQuestion *question);
void promela_free(PromelaModel *model);

// What a trail of Spin does.
typedef struct {
    Cues cues;
    size_t cycle;       // how many of the cues come before its cycle; SIZE_MAX if it has none
    Check fault;        // of the assertion in a process that failed; else CHECK_COUNT
    const Limit *limit; // that it has reached, or NULL
    int32_t needed;
    bool fits; // it is an execution of the model
} PromelaTrail;

// A text with the same statements, each on its own line. Spin has to replay a trail on this one.
const char *promela_spread_text(PromelaModel *model);

// `steps` is what `spin -t -p` has printed. The result lives as long as the model does.
PromelaTrail promela_follow(PromelaModel *model, const char *steps);

// Another model for the question, with room for what the trail has reached; or an obstacle.
PromelaModel promela_raise(const PromelaModel *model, const PromelaTrail *trail);

#endif
