// What the verdicts rest on that no search reports: the order of rules, paths that `assume` cuts,
// and formulas that follow one call among several. A tour of the program looks for each, whichever
// model was searched. If the program is too large for the tour to rule an assumption out, it is
// listed all the same.
#include "interp/inspect.h"
#include "interp/layout.h"
#include "ir/traits.h"
#include "trace/tour.h"
#include "verify/session.h"

typedef struct {
    Session *session;
    Tour tour;
    Span assumption;                // the first `assume`, or no place
    bool seeks_order;               // some guards may be true together
    const IrRoutine *overlapping;   // in which they were
    ARRAY(const Observed *) single; // not yet seen with two calls alive
} Survey;

static bool guards_may_overlap(const Function *function) {
    for (size_t i = 0; i < function->rules.count; i++)
        for (size_t k = 0; k < i; k++) {
            const Rule *one = function->rules.items[i], *other = function->rules.items[k];
            if (one->kind == RULE_PLAIN && other->kind == RULE_PLAIN &&
                (traits_has_effects(one->guard) || traits_has_effects(other->guard) ||
                 !typecheck_guards_exclude(one->guard, other->guard)))
                return true;
        }
    return false;
}

static bool order_may_matter(const Session *session) {
    const Program *program = session->program;
    for (size_t i = 0; i < session->unit->functions.count; i++)
        if (!program->routines.items[i].is_library &&
            guards_may_overlap(session->unit->functions.items[i]))
            return !program->settings.semantics.any_rule;
    return false;
}

// The function whose latest call it follows, or NULL.
static const Function *function_of(const Observed *observed) {
    if (observed->label)
        return observed->label->function;
    const Variable *variable = observed->variables.count ? observed->variables.items[0] : NULL;
    return variable && !observed->each && !variable->is_global ? variable->function : NULL;
}

static size_t count_call_sites(const Program *program, IrId routine) {
    size_t count = 0;
    for (size_t i = 0; i < program->instructions.count; i++) {
        const IrInstruction *call = &program->instructions.items[i];
        count += call->kind == IR_CALL && (call->expression != IR_NONE || call->id == routine);
    }
    return count;
}

static void list_observed(Survey *survey) {
    const Session *session = survey->session;
    for (size_t i = 0; i < session->properties.count; i++)
        for (size_t k = 0; k < session->properties.items[i]->observed.count; k++) {
            const Observed *observed = &session->properties.items[i]->observed.items[k];
            const Function *function = function_of(observed);
            // The top-level statements call main once.
            size_t once = function == session->unit->main && session->unit->top;
            if (function && count_call_sites(session->program, (IrId)function->index) > once)
                ARENA_PUSH(session->arena, &survey->single, observed);
        }
}

static size_t count_calls(Machine *machine, IrId routine) {
    size_t count = 0;
    for (size_t i = 0; i < inspect_thread_count(machine); i++)
        for (Ref frame = inspect_thread(machine, i).frame; frame;
             frame = layout_peek_ref(machine, frame, FRAME_CALLER))
            count += layout_instruction(machine, frame)->routine == routine;
    return count;
}

static void look_for_calls(Survey *survey, Machine *machine) {
    for (size_t i = survey->single.count; i-- > 0;) {
        const Observed *observed = survey->single.items[i];
        if (count_calls(machine, (IrId)function_of(observed)->index) < 2)
            continue;
        ltl_warn_of_several_calls(survey->session->unit, observed);
        survey->single.items[i] = survey->single.items[--survey->single.count];
    }
}

static void look_for_overlap(Survey *survey, Machine *machine) {
    for (size_t i = 0; survey->seeks_order && i < inspect_thread_count(machine); i++) {
        ThreadView thread = inspect_thread(machine, i);
        const IrRoutine *routine = layout_routine(machine, thread.frame);
        if (!routine->is_library && tour_true_guards(machine, thread.actor) > 1) {
            survey->overlapping = routine;
            survey->seeks_order = false;
        }
    }
}

static bool has_answers(const Survey *survey) {
    return !survey->seeks_order && !survey->single.count &&
           (!survey->assumption.source || survey->tour.met_assumption);
}

static bool look(void *context, Machine *machine) {
    if (!machine_has_stopped(machine)) {
        look_for_calls(context, machine);
        look_for_overlap(context, machine);
    }
    return has_answers(context);
}

// A counterexample is one whatever the order of the rules, and whatever else is cut.
static bool has_claim(const Results *results) {
    for (size_t i = 0; i < results->results.count; i++)
        if (results->results.items[i].trace.steps.count == 0)
            return true;
    return false;
}

static void list_findings(const Survey *survey) {
    Session *session = survey->session;
    if (survey->overlapping)
        assumptions_add(session,
                        arena_format(session->arena,
                                     "rules fire in source order, and two guards of `%s` were true "
                                     "at once (--rules any tries every order)",
                                     ir_string(session->program, survey->overlapping->name)));
    else if (survey->seeks_order && !survey->tour.has_seen_all)
        assumptions_add(session, "rules fire in source order (--rules any tries every order)");
    if (survey->assumption.source && (survey->tour.met_assumption || !survey->tour.has_seen_all))
        assumptions_add(
            session, survey->tour.met_assumption
                         ? "`assume`, or a `choose` with nothing to choose, cut some executions; "
                           "none of them counts as stuck or as endless"
                         : "executions that `assume` or `choose` cuts count neither as stuck nor "
                           "as endless");
}

void survey_program(Session *session) {
    Survey survey = {.session = session};
    if (has_claim(session->results)) {
        survey.assumption = reasons_first_assumption(session->program);
        survey.seeks_order = order_may_matter(session);
    }
    list_observed(&survey);
    if (!has_answers(&survey) && !workspace_signal()) {
        Machine machine;
        machine_init(&machine, session->program, NULL, NULL, 0);
        survey.tour = (Tour){.machine = &machine,
                             .most_steps = TUNING_SURVEY_STEPS,
                             .has_enough = look,
                             .context = &survey};
        tour_take(&survey.tour);
        machine_free(&machine);
    }
    list_findings(&survey);
}
