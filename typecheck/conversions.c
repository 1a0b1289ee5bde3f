// What the types mean for a run: which numbers are widened, and whether a string can change.
//
// One body serves all calls of a generic function, so each generic variable first learns the
// kinds of all the types that calls give it.
#include "typecheck/inference.h"

#include <limits.h>

// Marks a set of kinds that has not been narrowed down.
#define KINDS_UNKNOWN KIND(TYPE_ANY)

static void add_instance(Inference *inference, Type *generic, Type *instance) {
    ARENA_PUSH(inference->arena, &inference->instances, (Instance){generic, instance});
}

static void give_anything(void *context, Type *generic) {
    (void)context;
    generic->seen |= KINDS_UNKNOWN;
}

static void match_instance(Inference *inference, Type *formal, Type *actual, int *fuel) {
    formal = type_find(formal);
    actual = type_find(actual);
    if (formal->kind == TYPE_VARIABLE)
        add_instance(inference, formal, actual);
    else if (--*fuel < 0 || formal->kind != actual->kind ||
             formal->part_count != actual->part_count)
        type_visit_variables(formal, give_anything, NULL);
    else
        for (size_t i = 0; i < formal->part_count; i++)
            match_instance(inference, formal->parts[i], actual->parts[i], fuel);
}

static void link_early_call(Inference *inference, const EarlyCall *call) {
    const Scheme *scheme = inference->functions[call->callee->index].scheme;
    for (size_t i = 0; i < scheme->type->part_count; i++)
        match_instance(inference, scheme->type->parts[i], call->signature->parts[i],
                       &(int){TYPE_MAXIMUM_NODES});
    for (size_t i = scheme->generics_in_type; i < scheme->generics.count; i++)
        give_anything(NULL, scheme->generics.items[i]);
}

static Kinds kinds_of(Type *type) {
    type = type_find(type);
    if (type->kind != TYPE_VARIABLE)
        return KIND(type->kind);
    if (type->is_generic)
        return type->seen;
    if (type_is_limited(type) && !type->is_open)
        return KIND(type_usual_kind(type->allowed));
    return KINDS_UNKNOWN;
}

// Callers are typed after their callees, so going backwards mostly needs one round.
static void spread_kinds(Inference *inference) {
    enum { MAXIMUM_ROUNDS = 16 };
    bool grew = true;
    for (int round = 0; grew && round < MAXIMUM_ROUNDS; round++) {
        grew = false;
        for (size_t i = inference->instances.count; i-- > 0;) {
            const Instance *instance = &inference->instances.items[i];
            Kinds more = kinds_of(instance->instance) & ~instance->generic->seen;
            instance->generic->seen |= more;
            grew |= more != 0;
        }
    }
    if (grew)
        FOR_EACH (instance, inference->instances)
            give_anything(NULL, instance->generic);
}

static Kinds numbers_of(Type *type) {
    Kinds kinds = kinds_of(type);
    type = type_find(type);
    if (kinds & KINDS_UNKNOWN)
        kinds |= type->kind == TYPE_VARIABLE ? type->allowed : KINDS_ALL;
    return kinds & KINDS_NUMBER;
}

static NumberType widening_for(const Conversion *conversion) {
    Type *target = type_find(conversion->target), *value = type_find(conversion->value);
    Kinds targets = target->kind == TYPE_ANY ? 0 : numbers_of(target), values = numbers_of(value);
    bool may_vary = conversion->may_vary && type_is_number(target);
    if (!targets || !values || (target == value && !may_vary))
        return NUMBER_AS_IS;
    int widest = (int)(sizeof(Kinds) * CHAR_BIT) - 1 - __builtin_clz(targets);
    // A Byte is only expected where the types name one.
    if (kinds_of(value) & KINDS_UNKNOWN)
        values &= ~KIND(TYPE_BYTE);
    if (may_vary)
        values |= KIND(TYPE_INT);
    if (!values || __builtin_ctz(values) >= widest)
        return NUMBER_AS_IS;
    if (targets == KIND(widest))
        return (NumberType)widest;
    // An integer that nothing types is in practice an Int, and stays one.
    bool may_be_wide = targets & KINDS_FLOATING || kinds_of(target) & KIND(TYPE_LONG);
    return conversion->is_assignment && may_be_wide ? NUMBER_LIKE_OLD : NUMBER_AS_IS;
}

static bool may_be(Type *type, TypeKind kind) {
    const Type *found = type_find(type);
    if (type_is_limited(found) && !(found->allowed & KIND(kind)))
        return false;
    return (kinds_of(type) & (KIND(kind) | KINDS_UNKNOWN)) != 0;
}

static bool may_be_string(Type *container) {
    container = type_find(container);
    if (container->kind != TYPE_MAP)
        return true;
    return may_be(container->parts[0], TYPE_INT) && may_be(container->parts[1], TYPE_CHAR);
}

// A call that is not typed may give a function value a string where its type says otherwise.
static bool value_may_change_argument(const Function *function) {
    FOR_EACH (parameter, function->parameters)
        if (facts_of(parameter->name->variable)->is_written)
            return true;
    return false;
}

void conversions_decide(Inference *inference) {
    Unit *unit = inference->typing->unit;
    FOR_EACH (call, inference->early_calls)
        link_early_call(inference, call);
    FOR_EACH (function, unit->functions) {
        const FunctionTyping *typing = &inference->functions[(*function)->index];
        if (typing->escapes && typing->scheme)
            FOR_EACH (generic, typing->scheme->generics)
                give_anything(NULL, *generic);
        if (inference->has_untyped_call && inference->typing->is_used[(*function)->index] &&
            typing->is_value && value_may_change_argument(*function))
            unit->changes_strings = true;
    }
    spread_kinds(inference);
    FOR_EACH (conversion, inference->conversions)
        conversion->node->widen = widening_for(conversion);
    // Else the checker would find no value for `t > 20 && t < 21` before it sees `t > 20.5`.
    FOR_EACH (bound, inference->whole_bounds)
        if (bound->variable->meets_fraction)
            bound->constant->widen = NUMBER_DOUBLE;
    FOR_EACH (container, inference->changed_containers)
        unit->changes_strings |= may_be_string(*container);
}
