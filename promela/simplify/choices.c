// Breadth first, pan stores a state for every test and choice inside an atomic sequence, and a
// sequence with a choice in it cannot be a d_step. These two passes make a choice cheaper.
//
// A choice whose bounds were not constant at first is a loop that counts up to the chosen value.
// Where the bounds have turned out to be small, the loop is executed here, and each value gets an
// arm. The arm's guard is what the loop would have tested on the way, so the values are the same.
//
// A choice that a step comes to at most once, and whose arms are always open, may as well be made
// at its beginning: each arm gets a copy of the way. The step can then do just what it could
// before.
#include "promela/simplify/passes.h"

// Arms, and actions in all of them together: each may get its own copy of the rest of the step.
// The rules of `--rules any` are worth more text, as they are all that such a program does.
enum { MOST_ARMS = 16, MOST_ARMS_FOR_RULES = 128, MOST_ACTIONS = 4000 };
enum { LARGEST_GUARD = 40 }; // that is copied: pan tests each copy in every state

// `counter = first; do :: break :: goes_on -> counter = next od; rest`
typedef struct {
    const Term *counter, *first, *goes_on, *next;
    Action *rest;
} Count;

static bool find_count(const Action *start, Count *count) {
    const Action *loop = start->next;
    if (loop->kind != ACTION_BRANCH || loop->flags != ACTION_CHOOSES || loop->arms.count != 2 ||
        loop->entries != 2)
        return false;
    Arm stop = loop->arms.items[0], turn = loop->arms.items[1];
    Pair pair = start->pairs.items[0];
    if (stop.is_else || !term_is(stop.guard, 1) || turn.is_else || turn.next == start ||
        turn.next->kind != ACTION_ASSIGN || turn.next->next != loop || turn.next->entries != 1 ||
        turn.next->pairs.items[0].target != pair.target || !pair.target->storage->is_temporary)
        return false;
    *count =
        (Count){pair.target, pair.value, turn.guard, turn.next->pairs.items[0].value, stop.next};
    return true;
}

static const Term *at_value(const Reasoner *reasoner, const Count *count, const Term *term,
                            const Term *value) {
    term = term_replace(&reasoner->code->terms, term, count->counter, value);
    return facts_estimate(reasoner, (Facts){0}, term).term;
}

typedef struct {
    const Term *guard, *value;
} Way;

typedef ARRAY(Way) Ways;

// None if the loop may go on for longer.
static Ways list_ways(const Reasoner *reasoner, const Count *count, size_t most) {
    Ways ways = {0};
    for (Way way = {reasoner->code->terms.yes, count->first}; !term_is(way.guard, 0);) {
        const Term *goes_on = at_value(reasoner, count, count->goes_on, way.value);
        if (ways.count == most || !term_is_constant(way.value) ||
            term_reads(goes_on, count->counter->storage))
            return (Ways){0};
        ARENA_PUSH(reasoner->arena, &ways, way);
        way.guard = term_implies(goes_on, way.guard)
                        ? goes_on
                        : term_and(&reasoner->code->terms, way.guard, goes_on);
        way.value = at_value(reasoner, count, count->next, way.value);
    }
    return ways;
}

// The steps that follow may yet be joined to this one, but not all the way round a loop.
static size_t count_until_loop(Code *code, Action *first) {
    Actions found = {0};
    first->stamp = ++code->stamp;
    ARRAY_PUSH(&found, first);
    for (size_t done = 0; done < found.count && found.count < MOST_ACTIONS; done++) {
        Action *action = found.items[done];
        for (size_t i = 0; i < action_exit_count(action); i++) {
            Action *next = *action_exit(action, i);
            if (next->stamp == code->stamp || (next->kind == ACTION_STEP && next->is_loop_head))
                continue;
            next->stamp = code->stamp;
            ARRAY_PUSH(&found, next);
        }
    }
    size_t count = found.count;
    ARRAY_FREE(&found);
    return count;
}

static size_t most_arms(Code *code, const Count *count) {
    size_t affordable = MOST_ACTIONS / (count_until_loop(code, count->rest) + 1);
    size_t most = code_semantics(code)->any_rule ? MOST_ARMS_FOR_RULES : MOST_ARMS;
    return affordable < most ? affordable : most;
}

static bool list_choice(Code *code, const Proctype *proctype, Action *start) {
    Count count;
    if (!find_count(start, &count))
        return false;
    Ways ways =
        list_ways(&(Reasoner){code, code->arena, proctype}, &count, most_arms(code, &count));
    if (!ways.count)
        return false;
    Action old = *start;
    *start = (Action){.kind = ACTION_BRANCH, .flags = ACTION_CHOOSES, .span = old.next->span};
    for (size_t i = 0; i < ways.count; i++) {
        Action *choice = code_assignment(code, count.counter, ways.items[i].value, count.rest);
        choice->flags = old.flags;
        choice->span = old.span;
        code_add_arm(code, start, ways.items[i].guard, choice);
    }
    return true;
}

// The last choice comes first, so that its arms count among what an earlier one would copy.
bool choices_list(Code *code) {
    bool has_listed = false;
    for (size_t i = 0; i < code->proctypes.count && !code->keeps_choices; i++) {
        const Proctype *proctype = code->proctypes.items[i];
        for (size_t k = proctype->order.count; k-- > 0;)
            has_listed |= proctype->order.items[k]->kind == ACTION_ASSIGN &&
                          list_choice(code, proctype, proctype->order.items[k]);
    }
    code->has_changed_choices |= has_listed;
    code_survey(code);
    return has_listed;
}

static bool is_free_choice(Code *code, Action *action) {
    bool is_free = action->kind == ACTION_BRANCH && action->flags == ACTION_CHOOSES &&
                   action->arms.count <= MOST_ARMS;
    for (size_t i = 0; is_free && i < action->arms.count; i++)
        is_free = !action->arms.items[i].is_else && term_is(action->arms.items[i].guard, 1);
    Actions later = {0};
    if (is_free)
        regions_list(code, action, &later);
    for (size_t i = 0; i < later.count; i++)
        is_free &= later.items[i] != action;
    ARRAY_FREE(&later);
    return is_free;
}

// A copy of the way, in which the action at that place of its region takes the given arm.
static Arm decided_copy(Code *code, Arm way, size_t place, size_t arm, Actions *region) {
    Action start = {.kind = ACTION_STEP, .next = way.next};
    regions_separate_one(code, &start, region);
    Action *choice = region->items[place];
    *choice = (Action){.kind = ACTION_SKIP, .next = choice->arms.items[arm].next};
    way.next = start.next;
    return way;
}

// The first copy takes the way's place, and the others go to the end. False if there are none.
static bool split_way(Code *code, Action *top, size_t position, size_t *budget) {
    Arm way = top->arms.items[position];
    Actions region = {0};
    regions_list(code, &(Action){.kind = ACTION_STEP, .next = way.next}, &region);
    size_t place = 0;
    while (place < region.count && !is_free_choice(code, region.items[place]))
        place++;
    size_t count = place < region.count ? region.items[place]->arms.count : 0;
    bool splits = count > 0 && !way.is_else && way.guard->size <= LARGEST_GUARD &&
                  count * region.count <= *budget;
    if (splits) {
        code->has_changed_choices = true;
        *budget -= count * region.count;
        top->flags |= ACTION_CHOOSES;
        top->arms.items[position] = decided_copy(code, way, place, 0, &region);
    }
    for (size_t i = 1; splits && i < count; i++)
        ARENA_PUSH(code->arena, &top->arms, decided_copy(code, way, place, i, &region));
    ARRAY_FREE(&region);
    return splits;
}

void choices_advance(Code *code) {
    size_t budget = code_semantics(code)->any_rule && !code->keeps_choices ? MOST_ACTIONS / 2 : 0;
    for (ActionCursor at = {0}; budget && code_next_of_kind(code, ACTION_STEP, &at);) {
        Action *top = at.action->next;
        for (size_t i = 0; top->kind == ACTION_BRANCH && top->entries == 1 && i < top->arms.count;)
            i += !split_way(code, top, i, &budget);
    }
    code_survey(code);
}
