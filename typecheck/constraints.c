// What must hold between two types, at once or when they become known, and the errors if not.
#include "base/hash.h"
#include "typecheck/inference.h"

static const char *number_hint(const Inference *inference, const Type *expected, const Type *found,
                               Blame blame) {
    static const char *const conversions[] = {
        [TYPE_BYTE] = "to_byte",   [TYPE_INT] = "to_int",       [TYPE_LONG] = "to_long",
        [TYPE_FLOAT] = "to_float", [TYPE_DOUBLE] = "to_double",
    };
    if (type_is_number(expected) && found->kind == TYPE_MAP && blame.name &&
        same_text(blame.name, "+"))
        return "; to join text, begin with \"\" +";
    if (!type_is_number(found) || !(type_is_number(expected) || type_is_limited(expected)))
        return "";
    TypeKind kind = type_is_number(expected) ? expected->kind : type_usual_kind(expected->allowed);
    bool needs_point = found->kind == TYPE_INT && kind >= TYPE_FLOAT;
    return arena_format(inference->arena, "; %sconvert it with %s()",
                        needs_point ? "write a constant with a point, or " : "", conversions[kind]);
}

static bool lies_within(Span inner, Span outer) {
    return inner.source == outer.source && outer.start <= inner.start && inner.end <= outer.end;
}

static void note_origin(Inference *inference, Diagnostic *error, Type *type, TypeList *named) {
    if (error && type->origin.source && !lies_within(type->origin, error->span))
        REPORT_NOTE(inference->typing, error, type->origin, "it is %s because of this",
                    type_describe(&inference->types, type, named));
}

// Explains the unification that has just failed.
static Diagnostic *report_mismatch(Inference *inference, const char *code, Type *expected,
                                   Type *found, Blame blame) {
    Types *types = &inference->types;
    if (inference->is_silent)
        return NULL;
    const char *role =
        blame.name ? arena_format(inference->arena, "%s '%s'", blame.role, blame.name) : blame.role;
    if (types->is_infinite)
        return REPORT_ERROR(inference->typing, blame.span, "infinite-type",
                            "%s would need a type that contains itself; declare a type for it",
                            role);
    TypeList named = {0};
    const char *wanted = type_describe(types, expected, &named);
    const char *given = type_describe(types, found, &named);
    Diagnostic *error = REPORT_ERROR(
        inference->typing, blame.span, code, "%s must be %s, but it is %s%s", role, wanted, given,
        number_hint(inference, type_find(expected), type_find(found), blame));
    note_origin(inference, error, types->expected, &named);
    note_origin(inference, error, types->found, &named);
    return error;
}

static Kinds numbers_from(TypeKind narrowest) {
    return KINDS_NUMBER & ~(KIND(narrowest) - 1);
}

static Kinds numbers_up_to(TypeKind widest) {
    return KINDS_NUMBER & (KIND(widest + 1) - 1);
}

// Like unification, except that `value` may be a narrower number.
static bool fit(Inference *inference, Type *target, Type *value) {
    Types *types = &inference->types;
    target = type_find(target);
    value = type_find(value);
    if (type_is_number(value) && type_is_number(target) && value->kind <= target->kind)
        return true;
    if (type_is_number(target) && value->kind == TYPE_VARIABLE)
        return type_unify(types, type_limited(types, numbers_up_to(target->kind), target->origin),
                          value);
    Kinds wider = type_is_number(value) ? target->allowed & numbers_from(value->kind) : 0;
    if (wider && !(wider & KIND(value->kind)))
        value = type_new(types, type_usual_kind(wider), target->origin);
    return type_unify(types, target, value);
}

static Diagnostic *fit_or_report(Inference *inference, const char *code, Type *target, Type *value,
                                 Blame blame) {
    if (fit(inference, target, value))
        return NULL;
    return report_mismatch(inference, code, target, value, blame);
}

static void note_related(Inference *inference, Diagnostic *error, const Constraint *constraint,
                         const char *message) {
    if (constraint->related.source)
        REPORT_NOTE(inference->typing, error, constraint->related, "%s", message);
}

static void require(Inference *inference, const Constraint *constraint, Type *expected,
                    Type *found) {
    if (!type_unify(&inference->types, expected, found))
        note_related(
            inference,
            report_mismatch(inference, "type-mismatch", expected, found, constraint->blame),
            constraint, "the call leads here");
}

// The first assignment gives a variable its type, unless that is for a caller to decide.
static bool try_assign(Inference *inference, const Constraint *constraint) {
    Types *types = &inference->types;
    Type *target = type_find(constraint->subject), *value = type_find(constraint->other);
    if (target->kind == TYPE_VARIABLE && target->is_open && target != value) {
        if (value->kind == TYPE_VARIABLE)
            return false;
        if (value->kind == TYPE_ANY)
            return true;
        Kinds wider = type_is_number(value) ? numbers_from(value->kind) : 0;
        if (wider & target->allowed)
            return type_unify(types, target, type_limited(types, wider, value->origin));
    }
    if (target->kind != TYPE_ANY)
        note_related(inference,
                     fit_or_report(inference, "type-mismatch", target, value, constraint->blame),
                     constraint, "the call leads here");
    return true;
}

// The left operand is already limited to numbers and String.
static bool try_plus(Inference *inference, const Constraint *constraint) {
    Type *left = type_find(constraint->subject), *right = type_find(constraint->other);
    if (left->kind == TYPE_MAP || left->kind == TYPE_ANY || right->kind == TYPE_ANY ||
        left == right)
        return true;
    if (!(left->allowed & KINDS_STRING)) {
        require(inference, constraint, left, right);
        return true;
    }
    if (right->kind == TYPE_VARIABLE)
        return false;
    Kinds allowed = KINDS_STRING | (KIND(right->kind) & KINDS_NUMBER);
    return type_unify(&inference->types, left,
                      type_limited(&inference->types, allowed, right->origin));
}

// Any, when the constructors of the type give the field different types.
static Type *declared_field(Inference *inference, const TypeDeclaration *type, const char *name) {
    Type *found = NULL;
    FOR_EACH (constructor, type->constructors) {
        const Field *field = tree_field(*constructor, name);
        Type *next = field ? type_syntax_of_field(inference, field) : NULL;
        if (found && next && !type_unify(&inference->types, found, next))
            return inference->types.any;
        found = found ? found : next;
    }
    return found;
}

static Type *field_of(Inference *inference, const Type *object, const char *name) {
    if (object->kind == TYPE_NAMED && object->declaration->constructors.count > 0)
        return declared_field(inference, object->declaration, name);
    const Field *field = object->record ? tree_field(object->record, name) : NULL;
    if (field)
        return object->parts[field - object->record->fields.items];
    bool may_have = object->record && map_get(&inference->typing->record_fields, name);
    return may_have || object->kind == TYPE_ANY ? inference->types.any : NULL;
}

static void report_missing_field(Inference *inference, const Constraint *constraint, Type *object) {
    const char *name = constraint->blame.name;
    NameList names = {0};
    if (object->declaration)
        FOR_EACH (constructor, object->declaration->constructors)
            FOR_EACH (field, (*constructor)->fields)
                ARRAY_PUSH(&names, field->name);
    TypeList named = {0};
    Diagnostic *error = REPORT_ERROR(inference->typing, constraint->blame.span, "unknown-field",
                                     "%s has no field '%s'",
                                     type_describe(&inference->types, object, &named), name);
    if (object->kind == TYPE_MAP && (same_text(name, "length") || same_text(name, "size")))
        advice_add(inference->typing, error, "'size(x)' counts its entries");
    else
        advice_suggest(inference->typing, error, name, &names);
    note_origin(inference, error, object, &named);
    note_related(inference, error, constraint, "the call leads here");
    ARRAY_FREE(&names);
}

// Two uses of one field of one unknown object need only one constraint.
static bool join_waiting_field(Inference *inference, Constraint *constraint, const Type *object) {
    const char *name = constraint->blame.name;
    uint64_t key[] = {(uintptr_t)object, hash_bytes(name, strlen(name))};
    const Constraint *twin = map_get_bytes(&inference->waiting_fields, key, sizeof key);
    if (twin && twin != constraint && !twin->is_done && same_text(twin->blame.name, name))
        return type_unify(&inference->types, twin->other, constraint->other);
    map_put_bytes(&inference->waiting_fields, inference->arena, key, sizeof key, constraint);
    return false;
}

static bool try_field(Inference *inference, Constraint *constraint) {
    Type *object = type_find(constraint->subject);
    if (object->kind == TYPE_VARIABLE) {
        type_open(constraint->other);
        return join_waiting_field(inference, constraint, object);
    }
    Type *field = field_of(inference, object, constraint->blame.name);
    if (!field && !inference->is_silent)
        report_missing_field(inference, constraint, object);
    require(inference, constraint, constraint->other, field ? field : inference->types.any);
    return true;
}

static bool try_message(Inference *inference, const Constraint *constraint) {
    if (type_find(constraint->subject)->kind == TYPE_VARIABLE)
        return false;
    if (constraint->kind == CONSTRAINT_HINT)
        fit(inference, constraint->other, constraint->subject);
    else
        note_related(inference,
                     fit_or_report(inference, "channel-type-mismatch", constraint->other,
                                   constraint->subject, constraint->blame),
                     constraint, "it is consumed here");
    return true;
}

static void attempt(Inference *inference, Constraint *constraint) {
    if (constraint->is_done)
        return;
    if (constraint->kind == CONSTRAINT_ASSIGN)
        constraint->is_done = try_assign(inference, constraint);
    else if (constraint->kind == CONSTRAINT_PLUS)
        constraint->is_done = try_plus(inference, constraint);
    else if (constraint->kind == CONSTRAINT_FIELD)
        constraint->is_done = try_field(inference, constraint);
    else
        constraint->is_done = try_message(inference, constraint);
}

static void attempt_woken(Inference *inference) {
    Types *types = &inference->types;
    for (size_t i = 0; i < types->woken.count; i++)
        attempt(inference, types->woken.items[i]);
    types->woken.count = 0;
}

void constraints_add(Inference *inference, Constraint constraint) {
    if (constraint.kind != CONSTRAINT_FIELD)
        attempt(inference, &constraint);
    if (!constraint.is_done) {
        Constraint *kept = arena_copy(inference->arena, &constraint, sizeof constraint);
        attempt(inference, kept);
        Type *watched[] = {type_find(kept->subject), type_find(kept->other)};
        for (size_t i = 0; i < COUNT_OF(watched); i++)
            if (watched[i]->kind == TYPE_VARIABLE && !kept->is_done)
                type_wait(&inference->types, watched[i], kept);
        ARENA_PUSH(inference->arena, &inference->constraints, kept);
    }
    attempt_woken(inference);
}

void constraints_retry(Inference *inference, size_t first) {
    for (size_t i = first; i < inference->constraints.count; i++) {
        attempt(inference, inference->constraints.items[i]);
        attempt_woken(inference);
    }
}

static bool conclude(Inference *inference, bool fits, Type *expected, Type *found, Blame blame) {
    if (!fits)
        report_mismatch(inference, "type-mismatch", expected, found, blame);
    attempt_woken(inference);
    return fits;
}

bool constrain_same(Inference *inference, Type *expected, Type *found, Blame blame) {
    return conclude(inference, type_unify(&inference->types, expected, found), expected, found,
                    blame);
}

bool constrain_kinds(Inference *inference, Kinds allowed, Type *found, Blame blame) {
    if (KIND(type_find(found)->kind) & allowed & KINDS_NUMBER)
        return true;
    return constrain_same(inference, type_limited(&inference->types, allowed, blame.span), found,
                          blame);
}

static void note_conversion(Inference *inference, Conversion conversion) {
    const Type *value = type_find(conversion.value), *target = type_find(conversion.target);
    if (!conversion.node || inference->in_formula || target->kind > TYPE_DOUBLE)
        return;
    conversion.may_vary = value->kind == TYPE_VARIABLE || conversion.node->kind == NODE_CONDITIONAL;
    ARENA_PUSH(inference->arena, &inference->conversions, conversion);
}

// Asks only that an integer does not stand where a Float or a Double must.
static bool constrain_family(Inference *inference, Type *target, Type *value, Blame blame) {
    const Type *wanted = type_find(target), *given = type_find(value);
    Kinds kinds = wanted->kind == TYPE_VARIABLE ? wanted->allowed : KIND(wanted->kind);
    if (!(KIND(given->kind) & KINDS_INTEGRAL) || !(kinds & KINDS_FLOATING) ||
        kinds & KINDS_INTEGRAL)
        return true;
    return constrain_same(inference, target, value, blame);
}

bool constrain_passed(Inference *inference, Type *target, Type *value, Node *node, Blame blame) {
    if (type_find(target)->kind == TYPE_ANY)
        return true;
    if (!inference->in_formula && !constrain_family(inference, target, value, blame))
        return false;
    note_conversion(inference, (Conversion){.node = node, .value = value, .target = target});
    return conclude(inference, fit(inference, target, value), target, value, blame);
}

void constrain_assigned(Inference *inference, Type *target, Type *value, Node *node, Blame blame) {
    note_conversion(inference, (Conversion){node, value, target, .is_assignment = true});
    constraints_add(inference, (Constraint){CONSTRAINT_ASSIGN, target, value, .blame = blame});
}
