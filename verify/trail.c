// A trail that the user has made with Spin, from the model that `promela` prints.
#include "spin/verifier.h"
#include "trace/cues.h"
#include "trace/replay.h"
#include "trace/witness.h"
#include "verify/verify.h"

#include <errno.h>
#include <string.h>

static const char *try_as(const PromelaModel *model, const PromelaTrail *trail, PromelaClaim claim,
                          Result *result) {
    const PromelaQuestion *question = &model->question;
    const Property *property =
        claim.property == IR_NONE ? NULL : question->properties.items[claim.property];
    *result = (Result){.check = claim.check,
                       .name = property ? property->name : check_names[claim.check],
                       .property = property,
                       .verdict = VERDICT_VIOLATED,
                       .model = SEARCHED_DIRECT};
    const char *problem = cues_to_counterexample(model, trail, claim, result, &(Confirmation){0});
    if (problem)
        return problem;
    witness_tighten(question->unit, question->program, claim.property, result);
    return replay_result(question->unit, question->program, claim.property, result);
}

// The trail is told as a counterexample to the first question that it answers.
static const char *tell(const PromelaModel *model, const PromelaTrail *trail, Result *result) {
    Arena *arena = model->question.unit->arena;
    if (trail->fits && trail->limit)
        return arena_format(arena,
                            "ends at the model's limit on %s, which is no fault of the program; "
                            "check it with inicheck, which raises the limit",
                            trail->limit->reason);
    const char *problem =
        try_as(model, trail,
               (PromelaClaim){NULL, trail->fault == CHECK_COUNT ? CHECK_DEADLOCK : trail->fault,
                              IR_NONE, NULL},
               result);
    for (size_t i = 0; i < model->claims.count && trail->fault == CHECK_COUNT; i++) {
        Result found;
        const char *other = try_as(model, trail, model->claims.items[i], &found);
        if (!other) {
            *result = found;
            return NULL;
        }
        problem = problem ? other : NULL;
    }
    return problem ? arena_format(arena,
                                  "is no counterexample of the model that `inicheck promela` "
                                  "prints with these options: %s",
                                  problem)
                   : NULL;
}

static const char *follow(Workspace *workspace, PromelaModel *model, const Text *text,
                          Result *result) {
    Builds builds;
    PromelaTrail trail;
    build_init(&builds, workspace, model->question.program);
    if (!builds.spin)
        return arena_format(workspace->arena, "cannot be read: %s", builds.problem);
    if (!workspace_open(workspace, NULL))
        return arena_format(
            workspace->arena,
            "cannot be read, as there is no temporary folder in %s: %s (set TMPDIR)",
            workspace->folder, strerror(errno));
    bool is_read = verifier_tell_trail(&builds, model, text, &trail);
    workspace_close(workspace);
    return is_read ? tell(model, &trail, result)
                   : "is a trail of another model: Spin cannot replay it on the one that `inicheck "
                     "promela` prints with these options";
}

const char *verify_trail(Unit *unit, const Program *program, PropertyList properties,
                         const VerifyOptions *options, const Text *trail, Result *result) {
    PromelaQuestion question = verify_model_question(unit, program, properties, options);
    PromelaModel model = promela_make(&question);
    if (model.obstacle)
        return arena_format(
            unit->arena,
            "is a trail of another model: this program has no direct one, because of %s",
            model.obstacle->reason);
    const char *problem = follow(&(Workspace){.arena = unit->arena, .started = workspace_now()},
                                 &model, trail, result);
    promela_free(&model);
    return problem;
}
