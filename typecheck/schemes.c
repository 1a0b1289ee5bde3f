// A function's type with all that still waits for its arguments, and the copy for each call.
#include "typecheck/inference.h"

// A scheme keeps no more constraints or channel uses than this. Otherwise a chain of functions
// that each call the next twice could double them at every link. The rest go unchecked.
enum { MAXIMUM_KEPT = 32, MAXIMUM_ROUNDS = 4 };

typedef struct {
    Inference *inference;
    Scheme *scheme;
} Generalisation;

static void make_generic(void *context, Type *variable) {
    const Generalisation *work = context;
    if (variable->is_generic || variable->level <= work->inference->types.level)
        return;
    variable->is_generic = true;
    ARENA_PUSH(work->inference->arena, &work->scheme->generics, variable);
}

static void generalise(Generalisation *work, Type *type) {
    type_visit_variables(type, make_generic, work);
}

static void find_generic(void *context, Type *variable) {
    *(bool *)context |= variable->is_generic;
}

static bool has_generic(Type *type) {
    bool found = false;
    type_visit_variables(type, find_generic, &found);
    return found;
}

static bool is_kept(const Scheme *scheme, const Constraint *constraint) {
    FOR_EACH (kept, scheme->constraints)
        if ((*kept)->kind == constraint->kind && constraint->kind != CONSTRAINT_FIELD &&
            type_find((*kept)->subject) == type_find(constraint->subject) &&
            type_find((*kept)->other) == type_find(constraint->other))
            return true;
    return false;
}

// The type can no longer be followed to the calls, so it may be anything.
static void lose_track(void *context, Type *variable) {
    (void)context;
    variable->seen = KIND(TYPE_ANY);
}

static bool keep_constraint(Generalisation *work, Constraint *constraint) {
    if (constraint->is_done ||
        (!has_generic(constraint->subject) && !has_generic(constraint->other)))
        return false;
    constraint->is_done = true;
    if (is_kept(work->scheme, constraint))
        return false;
    if (work->scheme->constraints.count == MAXIMUM_KEPT) {
        type_visit_variables(constraint->other, lose_track, NULL);
        return false;
    }
    generalise(work, constraint->subject);
    generalise(work, constraint->other);
    ARENA_PUSH(work->inference->arena, &work->scheme->constraints, constraint);
    return true;
}

// A kept constraint makes its other type generic too, which may bring in earlier ones.
static void keep_constraints(Generalisation *work, size_t first) {
    const Inference *inference = work->inference;
    bool grew = true;
    for (int round = 0; grew && round < MAXIMUM_ROUNDS; round++) {
        grew = false;
        for (size_t i = first; i < inference->constraints.count; i++)
            grew |= keep_constraint(work, inference->constraints.items[i]);
    }
}

static void keep_channel_uses(Generalisation *work, size_t first) {
    Inference *inference = work->inference;
    size_t count = first;
    for (size_t i = first; i < inference->channel_uses.count; i++) {
        ChannelUse use = inference->channel_uses.items[i];
        if (use.name && !has_generic(use.message)) {
            inference->channel_uses.items[count++] = use;
        } else if (work->scheme->channel_uses.count < MAXIMUM_KEPT) {
            generalise(work, use.message);
            ARENA_PUSH(inference->arena, &work->scheme->channel_uses, use);
        } else {
            type_visit_variables(use.message, lose_track, NULL);
        }
    }
    inference->channel_uses.count = count;
}

Scheme *schemes_generalise(Inference *inference, Type *signature, Type **defaults,
                           size_t first_constraint, size_t first_channel_use) {
    Scheme *scheme = ARENA_NEW(inference->arena, Scheme);
    *scheme = (Scheme){.type = signature, .defaults = defaults, .is_draft = inference->is_silent};
    Generalisation work = {inference, scheme};
    constraints_retry(inference, first_constraint);
    for (size_t i = 0; i < signature->part_count; i++)
        generalise(&work, signature->parts[i]);
    scheme->generics_in_type = scheme->generics.count;
    for (size_t i = 0; i + 1 < signature->part_count; i++)
        if (defaults[i])
            generalise(&work, defaults[i]);
    keep_constraints(&work, first_constraint);
    keep_channel_uses(&work, first_channel_use);
    keep_constraints(&work, first_constraint);
    return scheme;
}

// A variable without a `copy` becomes `otherwise`, or stays if that is NULL.
static Type *copy_within(Types *types, Type *type, Type *otherwise, int *fuel) {
    type = type_find(type);
    if (--*fuel < 0)
        return types->any;
    if (type->kind == TYPE_VARIABLE && (type->copy || otherwise))
        return type->copy ? type->copy : otherwise;
    if (type->part_count == 0)
        return type;
    Type *copy = type_compound(types, type->kind, type->part_count, type->origin);
    copy->required = type->required;
    copy->record = type->record;
    for (size_t i = 0; i < type->part_count; i++)
        copy->parts[i] = copy_within(types, type->parts[i], otherwise, fuel);
    return copy;
}

static Type *copy_type(Inference *inference, Type *type) {
    return copy_within(&inference->types, type, NULL, &(int){TYPE_MAXIMUM_NODES});
}

Type *schemes_freeze(Inference *inference, Type *type) {
    return copy_within(&inference->types, type, inference->types.any, &(int){TYPE_MAXIMUM_NODES});
}

static SchemeCopy copy_scheme(Inference *inference, const Scheme *scheme) {
    const Type *signature = scheme->type;
    SchemeCopy copy = {
        scheme,
        type_compound(&inference->types, TYPE_FUNCTION, signature->part_count, signature->origin),
        ARENA_NEW_ARRAY(inference->arena, Type *, signature->part_count),
        ARENA_NEW_ARRAY(inference->arena, Constraint, scheme->constraints.count),
        ARENA_NEW_ARRAY(inference->arena, ChannelUse, scheme->channel_uses.count),
    };
    copy.type->required = signature->required;
    for (size_t i = 0; i < signature->part_count; i++) {
        copy.type->parts[i] = copy_type(inference, signature->parts[i]);
        if (scheme->defaults[i])
            copy.defaults[i] = copy_type(inference, scheme->defaults[i]);
    }
    for (size_t i = 0; i < scheme->constraints.count; i++) {
        Constraint *constraint = &copy.constraints[i];
        *constraint = *scheme->constraints.items[i];
        constraint->subject = copy_type(inference, constraint->subject);
        constraint->other = copy_type(inference, constraint->other);
        constraint->is_done = false;
    }
    for (size_t i = 0; i < scheme->channel_uses.count; i++) {
        copy.channel_uses[i] = scheme->channel_uses.items[i];
        copy.channel_uses[i].message = copy_type(inference, copy.channel_uses[i].message);
    }
    return copy;
}

// What a recursive call assumes before anything is known of its callee.
static Scheme *first_guess(Inference *inference, const Function *function) {
    size_t count = function->parameters.count + 1;
    Scheme *scheme = ARENA_NEW(inference->arena, Scheme);
    scheme->type = type_compound(&inference->types, TYPE_FUNCTION, count, function->head);
    scheme->type->required = (uint32_t)tree_required_parameters(function);
    scheme->defaults = ARENA_NEW_ARRAY(inference->arena, Type *, count);
    scheme->is_draft = true;
    for (size_t i = 0; i < count; i++)
        scheme->type->parts[i] = type_variable(&inference->types);
    return scheme;
}

SchemeCopy schemes_instantiate(Inference *inference, const Function *function) {
    const Scheme *scheme = inference->functions[function->index].scheme;
    if (!scheme)
        scheme = first_guess(inference, function);
    FOR_EACH (entry, scheme->generics) {
        Type *generic = *entry;
        generic->copy = type_limited(&inference->types, generic->allowed, generic->origin);
        ARENA_PUSH(inference->arena, &inference->instances, (Instance){generic, generic->copy});
    }
    SchemeCopy copy = copy_scheme(inference, scheme);
    FOR_EACH (generic, scheme->generics)
        (*generic)->copy = NULL;
    if (scheme->is_draft && !inference->is_silent)
        ARENA_PUSH(inference->arena, &inference->early_calls, (EarlyCall){function, copy.type});
    return copy;
}

void schemes_impose(Inference *inference, const SchemeCopy *copy, Span call) {
    for (size_t i = 0; i < copy->scheme->constraints.count; i++) {
        Constraint constraint = copy->constraints[i];
        if (!constraint.related.source)
            constraint.related = constraint.blame.span;
        constraint.blame.span = call;
        constraints_add(inference, constraint);
    }
}
