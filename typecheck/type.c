#include "typecheck/type.h"

typedef struct {
    TypeVisitor visit;
    void *context;
    int fuel;
} Walk;

typedef struct {
    const Type *variable;
    bool occurs;
} Absorption;

Type *type_new(Types *types, TypeKind kind, Span origin) {
    Type *type = ARENA_NEW(types->arena, Type);
    // The 2019 dialect has no Float literal, so its quotients must mix with Doubles.
    type->kind = kind == TYPE_FLOAT && types->dialect == DIALECT_2019 ? TYPE_DOUBLE : kind;
    type->origin = origin;
    return type;
}

Type *type_limited(Types *types, Kinds allowed, Span origin) {
    if (allowed == KINDS_STRING)
        return type_string(types, origin);
    if ((allowed & (allowed - 1)) == 0)
        return type_new(types, type_usual_kind(allowed), origin);
    Type *type = type_new(types, TYPE_VARIABLE, origin);
    type->allowed = allowed;
    type->level = types->level;
    return type;
}

Type *type_variable(Types *types) {
    return type_limited(types, KINDS_ALL, (Span){0});
}

Type *type_compound(Types *types, TypeKind kind, size_t part_count, Span origin) {
    Type *type = type_new(types, kind, origin);
    type->part_count = (uint32_t)part_count;
    type->parts = ARENA_NEW_ARRAY(types->arena, Type *, part_count);
    return type;
}

Type *type_map(Types *types, Type *key, Type *value, Span origin) {
    Type *type = type_compound(types, TYPE_MAP, 2, origin);
    type->parts[0] = key;
    type->parts[1] = value;
    return type;
}

Type *type_list(Types *types, Type *item, Span origin) {
    return type_map(types, type_new(types, TYPE_INT, origin), item, origin);
}

Type *type_string(Types *types, Span origin) {
    return type_list(types, type_new(types, TYPE_CHAR, origin), origin);
}

Type *type_channel(Types *types, Type *message, Span origin) {
    Type *type = type_compound(types, TYPE_CHANNEL, 1, origin);
    type->parts[0] = message;
    return type;
}

Type *type_named(Types *types, const TypeDeclaration *declaration, Span origin) {
    Type *type = type_new(types, TYPE_NAMED, origin);
    type->declaration = declaration;
    return type;
}

TypeKind type_usual_kind(Kinds allowed) {
    return allowed & KIND(TYPE_INT) ? TYPE_INT : (TypeKind)__builtin_ctz(allowed);
}

Type *type_find(Type *type) {
    Type *root = type;
    while (root->link)
        root = root->link;
    while (type->link) {
        Type *next = type->link;
        type->link = root;
        type = next;
    }
    return root;
}

static void walk_variables(Walk *walk, Type *type) {
    if (--walk->fuel < 0)
        return;
    type = type_find(type);
    if (type->kind == TYPE_VARIABLE)
        walk->visit(walk->context, type);
    for (size_t i = 0; i < type->part_count && walk->fuel >= 0; i++)
        walk_variables(walk, type->parts[i]);
}

bool type_visit_variables(Type *type, TypeVisitor visit, void *context) {
    Walk walk = {visit, context, TYPE_MAXIMUM_NODES};
    walk_variables(&walk, type);
    return walk.fuel >= 0;
}

static void open_variable(void *context, Type *variable) {
    (void)context;
    variable->is_open = true;
}

void type_open(Type *type) {
    type_visit_variables(type, open_variable, NULL);
}

static void add_waiters(Type *variable, Waiter *first, Waiter *last) {
    if (!first)
        return;
    last->next = variable->waiters;
    if (!variable->waiters)
        variable->last_waiter = last;
    variable->waiters = first;
}

void type_wait(Types *types, Type *variable, Constraint *constraint) {
    Waiter *waiter = ARENA_NEW(types->arena, Waiter);
    waiter->constraint = constraint;
    add_waiters(variable, waiter, waiter);
}

static void settle(Types *types, Type *variable, Type *type) {
    variable->link = type;
    for (const Waiter *waiter = variable->waiters; waiter; waiter = waiter->next)
        ARENA_PUSH(types->arena, &types->woken, waiter->constraint);
}

static void absorb(void *context, Type *inner) {
    Absorption *absorption = context;
    absorption->occurs |= inner == absorption->variable;
    inner->is_open |= absorption->variable->is_open;
    if (inner->level > absorption->variable->level)
        inner->level = absorption->variable->level;
}

static bool merge_variables(Types *types, Type *kept, Type *merged) {
    Kinds allowed = kept->allowed & merged->allowed;
    if (!allowed)
        return false;
    if (allowed != kept->allowed)
        kept->origin = merged->origin;
    kept->allowed = allowed;
    kept->is_generic |= merged->is_generic;
    absorb(&(Absorption){.variable = merged}, kept);
    add_waiters(kept, merged->waiters, merged->last_waiter);
    merged->link = kept;
    if ((allowed & (allowed - 1)) == 0)
        settle(types, kept, type_limited(types, allowed, kept->origin));
    return true;
}

static bool unify(Types *types, Type *expected, Type *found, int *fuel);

static bool bind(Types *types, Type *variable, Type *type, int *fuel) {
    if (type_is_limited(variable)) {
        if (!(variable->allowed & KIND(type->kind)))
            return false;
        if (type->kind == TYPE_MAP &&
            !unify(types, type_string(types, variable->origin), type, fuel))
            return false;
    }
    Absorption absorption = {.variable = variable};
    bool is_small = type_visit_variables(type, absorb, &absorption);
    types->is_infinite = absorption.occurs;
    if (!absorption.occurs && !variable->link)
        settle(types, variable, is_small ? type : types->any);
    return !absorption.occurs;
}

static void become_any(void *context, Type *variable) {
    Types *types = context;
    if (!type_is_limited(variable))
        settle(types, variable, types->any);
}

static bool descends_from(const Types *types, const TypeDeclaration *type,
                          const TypeDeclaration *ancestor) {
    for (int steps = 0; type && steps < TYPE_MAXIMUM_NODES; steps++) {
        if (type == ancestor)
            return true;
        type = type->supertype ? map_get(types->declarations, type->supertype->name) : NULL;
    }
    return false;
}

static bool unify_functions(Types *types, const Type *expected, const Type *found, int *fuel) {
    size_t shortest =
        expected->part_count < found->part_count ? expected->part_count : found->part_count;
    if (expected->required >= shortest || found->required >= shortest)
        return false;
    for (size_t i = 0; i + 1 < shortest; i++)
        if (!unify(types, expected->parts[i], found->parts[i], fuel))
            return false;
    // Where no result is wanted, any will do.
    return type_find(type_result(expected))->kind == TYPE_VOID ||
           unify(types, type_result(expected), type_result(found), fuel);
}

// A field that a record lacks is undefined, so only the common ones must agree.
static bool unify_records(Types *types, const Type *expected, const Type *found, int *fuel) {
    for (size_t i = 0; i<expected->part_count && * fuel> 0; i++) {
        const Field *field = tree_field(found->record, expected->record->fields.items[i].name);
        if (field && !unify(types, expected->parts[i],
                            found->parts[field - found->record->fields.items], fuel))
            return false;
    }
    return true;
}

static bool unify_known(Types *types, const Type *expected, const Type *found, int *fuel) {
    if (expected->kind != found->kind)
        return (KIND(expected->kind) | KIND(found->kind)) == (KIND(TYPE_RECORD) | KIND(TYPE_NAMED));
    if (expected->kind == TYPE_NAMED)
        return descends_from(types, found->declaration, expected->declaration) ||
               descends_from(types, expected->declaration, found->declaration);
    if (expected->kind == TYPE_FUNCTION)
        return unify_functions(types, expected, found, fuel);
    if (expected->kind == TYPE_RECORD)
        return unify_records(types, expected, found, fuel);
    for (size_t i = 0; i < expected->part_count; i++)
        if (!unify(types, expected->parts[i], found->parts[i], fuel))
            return false;
    return true;
}

static bool unify(Types *types, Type *expected, Type *found, int *fuel) {
    expected = type_find(expected);
    found = type_find(found);
    if (expected == found || --*fuel < 0)
        return true;
    bool fits = true;
    if (expected->kind == TYPE_ANY || found->kind == TYPE_ANY)
        type_visit_variables(expected->kind == TYPE_ANY ? found : expected, become_any, types);
    else if (expected->kind == TYPE_VARIABLE && found->kind == TYPE_VARIABLE)
        fits = merge_variables(types, found, expected);
    else if (expected->kind == TYPE_VARIABLE)
        fits = bind(types, expected, found, fuel);
    else if (found->kind == TYPE_VARIABLE)
        fits = bind(types, found, expected, fuel);
    else
        fits = unify_known(types, expected, found, fuel);
    if (!fits && !types->expected) {
        types->expected = expected;
        types->found = found;
    }
    return fits;
}

bool type_unify(Types *types, Type *expected, Type *found) {
    int fuel = TYPE_MAXIMUM_NODES;
    types->expected = types->found = NULL;
    types->is_infinite = false;
    return unify(types, expected, found, &fuel);
}
