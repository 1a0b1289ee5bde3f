// Which models to make, and which searches to run on each.
#include "hosted/prospects.h"
#include "verify/session.h"

// The default checks have a model for each kind of clutter. Formulas are in group 0.
static int64_t group_of_check(const VerifyOptions *options, Check check) {
    if (options->checks != VERIFY_DEFAULT_CHECKS)
        return 0;
    return check == CHECK_LOOPS ? 2 : check == CHECK_UNDEFINED || check == CHECK_DEADCODE;
}

PromelaQuestion verify_model_question(const Unit *unit, const Program *program,
                                      PropertyList properties, const VerifyOptions *options) {
    PromelaQuestion question = {unit, program, properties, .checks = options->checks,
                                .reduces = !options->no_reduce};
    for (Check check = 0; check < CHECK_COUNT; check++)
        if (group_of_check(options, check) != 0)
            question.checks &= ~(1U << check);
    for (size_t i = 0; i < properties.count; i++)
        ARENA_PUSH(unit->arena, &question.asked, (IrId)i);
    return question;
}

static PromelaQuestion question_for(const Session *session, QuestionList questions) {
    PromelaQuestion whole = {session->unit, session->program, session->properties,
                             .reduces = !session->options.no_reduce};
    for (size_t i = 0; i < questions.count; i++) {
        IrId property = questions.items[i]->property;
        if (property == IR_NONE)
            whole.checks |= 1U << questions.items[i]->check;
        else if (!whole.asked.count || ARRAY_LAST(&whole.asked) != property)
            ARENA_PUSH(session->arena, &whole.asked, property);
    }
    return whole;
}

static PromelaModel *make_model(Session *session, PromelaQuestion question) {
    question.must_stop = workspace_must_hurry;
    PromelaModel model = promela_make(&question);
    ARENA_PUSH(session->arena, &session->direct.models,
               arena_copy(session->arena, &model, sizeof model));
    return ARRAY_LAST(&session->direct.models);
}

void direct_give_up(Session *session, QuestionList questions, const Limit *obstacle) {
    Direct *direct = &session->direct;
    direct->obstacle = direct->obstacle ? direct->obstacle : obstacle;
    for (size_t i = 0; i < questions.count; i++)
        session_result(session, questions.items[i])->obstacle =
            (Finding){obstacle->reason, obstacle->span};
}

static const PromelaClaim *claim_for(const PromelaModel *model, const Question *question) {
    for (size_t i = 0; i < model->claims.count; i++) {
        const PromelaClaim *claim = &model->claims.items[i];
        if (claim->check == question->check && claim->property == question->property &&
            claim->obligation == (question->kind == JOB_SAFETY ? NULL : question->obligation))
            return claim;
    }
    return NULL;
}

static Search *add_search(Session *session, PromelaModel *model, const PromelaClaim *claim,
                          bool seeks_cycles) {
    Search *search = ARENA_NEW(session->arena, Search);
    *search = (Search){model, .claim = claim,
                       .verifier = {model, claim ? claim->name : NULL, seeks_cycles,
                                    .depth = TUNING_FIRST_DIRECT_DEPTH}};
    search->is_long = session->direct.has_good_prospects && model->most_alike >= TUNING_CROWD;
    ARENA_PUSH(session->arena, &session->direct.searches, search);
    return search;
}

static void assign(Session *session, size_t first, PromelaModel *model, Question *question) {
    const PromelaClaim *claim = claim_for(model, question);
    bool seeks_cycles = question->kind == JOB_CYCLE || question->kind == JOB_LOOPS;
    Search *search = NULL;
    for (size_t i = first; i < session->direct.searches.count && !search; i++) {
        Search *known = session->direct.searches.items[i];
        // Any search meets all errors if its claim follows every execution, or if there are none.
        bool meets_errors =
            !model->has_assertions ||
            (!known->verifier.seeks_cycles && (!known->claim || !known->claim->obligation));
        if (question->check == CHECK_ERRORS
                ? meets_errors
                : known->claim == claim && known->verifier.seeks_cycles == seeks_cycles)
            search = known;
    }
    search = search ? search : add_search(session, model, claim, seeks_cycles);
    search->verifier.seeks_deadlock |= question->check == CHECK_DEADLOCK;
    ARENA_PUSH(session->arena, &search->questions, question);
}

static void add_searches(Session *session, PromelaModel *model, QuestionList questions) {
    size_t first = session->direct.searches.count;
    if (model->obstacle)
        direct_give_up(session, questions, model->obstacle);
    for (int is_last = 0; is_last < 2 && !model->obstacle; is_last++)
        for (size_t i = 0; i < questions.count; i++)
            if ((questions.items[i]->check == CHECK_ERRORS) == is_last)
                assign(session, first, model, questions.items[i]);
}

// Which assumptions hold something back, and whether a formula holds emptily. It takes a search
// only for what trial runs have not met.
static void add_probe_search(Session *session, QuestionList questions) {
    PromelaQuestion question = question_for(session, questions);
    question.checks = 0;
    question.has_probes = true;
    question.first_bounds = ARRAY_LAST(&session->direct.models)->bounds;
    PromelaModel *model = make_model(session, question);
    Search *search =
        add_search(session, model, model->obstacle ? NULL : &ARRAY_LAST(&model->claims), false);
    search->questions = questions;
    search->meets_probes = search->is_over = true;
    for (size_t i = 0; i < model->probes.count; i++)
        search->is_over &= !model->probes.items[i].is_in_text;
}

// Counting a channel that leads outside keeps its messages, which other questions must not see.
static int64_t group_of(const Session *session, const Question *question) {
    return plan_counts_channels(session, question)
               ? CHECK_COUNT + question->property
               : group_of_check(&session->options, question->check);
}

static void plan_group(Session *session, int64_t group) {
    QuestionList questions = {0};
    for (size_t i = 0; i < session->questions.count; i++) {
        Question *question = session->questions.items[i];
        if (question->purpose == PURPOSE_VERDICT && group_of(session, question) == group)
            ARENA_PUSH(session->arena, &questions, question);
    }
    if (!questions.count)
        return;
    if (session->direct.obstacle) { // it would most likely be met again, after the same tries
        direct_give_up(session, questions, session->direct.obstacle);
        return;
    }
    add_searches(session, make_model(session, question_for(session, questions)), questions);
    if (!session->direct.obstacle && (group == 0 || group >= CHECK_COUNT))
        add_probe_search(session, questions);
}

void direct_plan(Session *session) {
    session->direct.is_shared = session->options.model == MODEL_HOSTED || session->options.swarm;
    session->results->picks_model = !session->direct.is_shared;
    session->direct.has_good_prospects =
        !session->options.no_reduce && prospects_are_good(session->program);
    for (int64_t group = 0;
         !session->direct.is_shared && group < CHECK_COUNT + (int64_t)session->properties.count;
         group++)
        plan_group(session, group);
}

// In the order in which they were asked.
static QuestionList end_searches_of(Session *session, const PromelaModel *model) {
    QuestionList open = {0};
    for (size_t i = 0; i < session->questions.count; i++) {
        Question *question = session->questions.items[i];
        bool is_its = false;
        for (size_t k = 0; k < session->direct.searches.count; k++) {
            const Search *search = session->direct.searches.items[k];
            for (size_t n = 0; search->model == model && n < search->questions.count; n++)
                is_its |= search->questions.items[n] == question;
        }
        if (is_its && plan_is_open(session, question))
            ARENA_PUSH(session->arena, &open, question);
    }
    for (size_t i = 0; i < session->direct.searches.count; i++) {
        Search *search = session->direct.searches.items[i];
        if (search->model == model && !search->is_over)
            direct_stop(session, search, NULL);
    }
    return open;
}

void direct_plan_again(Session *session, PromelaModel *model) {
    QuestionList open = end_searches_of(session, model);
    if (open.count)
        add_searches(session, make_model(session, question_for(session, open)), open);
}

void direct_plan_rest(Session *session, const Search *search) {
    add_searches(session, search->model, plan_open_among(session, search->questions));
}

void direct_plan_raised(Session *session, PromelaModel *model, const PromelaTrail *trail) {
    QuestionList open = end_searches_of(session, model);
    PromelaModel raised = promela_raise(model, trail);
    ARENA_PUSH(session->arena, &session->direct.models,
               arena_copy(session->arena, &raised, sizeof raised));
    add_searches(session, ARRAY_LAST(&session->direct.models), open);
}

void direct_free(Session *session) {
    for (size_t i = 0; i < session->direct.models.count; i++)
        promela_free(session->direct.models.items[i]);
}
