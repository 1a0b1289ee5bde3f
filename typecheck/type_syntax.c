// The types that declarations and type matches spell out.
#include "typecheck/inference.h"

typedef struct {
    Inference *inference;
    Map variables;    // of a binding
    bool may_declare; // in a binding, an unknown name is a new opaque type
} Reader;

static const struct {
    const char *name;
    TypeKind kind;
} simple_types[] = {
    {"Byte", TYPE_BYTE}, {"Int", TYPE_INT},         {"Integer", TYPE_INT},
    {"Long", TYPE_LONG}, {"Float", TYPE_FLOAT},     {"Double", TYPE_DOUBLE},
    {"Char", TYPE_CHAR}, {"Boolean", TYPE_BOOLEAN}, {"Number", TYPE_DOUBLE},
    {"Void", TYPE_VOID}, {"Any", TYPE_ANY},         {"Object", TYPE_ANY},
};

static Type *convert(Reader *reader, const TypeSyntax *syntax);

static Type *convert_compound(Reader *reader, const TypeSyntax *syntax, TypeKind kind) {
    size_t count = syntax->arguments.count;
    Type *type = type_compound(&reader->inference->types, kind, count, syntax->span);
    type->required = (uint32_t)count - 1;
    for (size_t i = 0; i < count; i++)
        type->parts[i] = convert(reader, syntax->arguments.items[i]);
    return type;
}

static Type *convert_built_in(Reader *reader, const TypeSyntax *syntax) {
    Types *types = &reader->inference->types;
    const char *name = syntax->name;
    size_t count = syntax->arguments.count;
    if (same_text(name, "=>"))
        return convert_compound(reader, syntax, TYPE_FUNCTION);
    if (count == 1 && (same_text(name, "*") || same_text(name, "Set") || same_text(name, "List")))
        return type_list(types, convert(reader, syntax->arguments.items[0]), syntax->span);
    if (count == 2 && (same_text(name, "Map") || same_text(name, "Dictionary")))
        return convert_compound(reader, syntax, TYPE_MAP);
    if (count == 1 && same_text(name, "Channel"))
        return convert_compound(reader, syntax, TYPE_CHANNEL);
    if (count == 0 && same_text(name, "Channel") && types->dialect == DIALECT_2019)
        return type_channel(types, types->any, syntax->span);
    if (same_text(name, "String"))
        return type_string(types, syntax->span);
    for (size_t i = 0; i < COUNT_OF(simple_types); i++)
        if (same_text(name, simple_types[i].name))
            return type_new(types, simple_types[i].kind, syntax->span);
    return NULL;
}

static Type *convert_unknown(Reader *reader, const TypeSyntax *syntax) {
    Typing *typing = reader->inference->typing;
    if (!reader->may_declare) {
        advice_suggest(typing,
                       REPORT_ERROR(typing, syntax->span, "unknown-type", "there is no type '%s'",
                                    syntax->name),
                       syntax->name, &typing->type_names);
        return reader->inference->types.any;
    }
    TypeDeclaration *opaque = ARENA_NEW(typing->arena, TypeDeclaration);
    *opaque = (TypeDeclaration){.name = syntax->name, .span = syntax->span};
    map_put(&typing->types, typing->arena, syntax->name, opaque);
    return type_named(&reader->inference->types, opaque, syntax->span);
}

static Type *convert(Reader *reader, const TypeSyntax *syntax) {
    const Typing *typing = reader->inference->typing;
    if (!syntax)
        return reader->inference->types.any;
    Type *type = map_get(&reader->variables, syntax->name);
    const TypeDeclaration *declared = map_get(&typing->types, syntax->name);
    if (!type && (!declared || declared->constructors.count == 0))
        type = convert_built_in(reader, syntax);
    if (type)
        return type;
    const Constructor *constructor = map_get(&typing->constructors, syntax->name);
    if (constructor && (!declared || declared->constructors.count == 0))
        declared = constructor->type;
    if (!declared)
        return convert_unknown(reader, syntax);
    return type_named(&reader->inference->types, declared, syntax->span);
}

Type *type_syntax_convert(Inference *inference, const TypeSyntax *syntax) {
    return convert(&(Reader){.inference = inference}, syntax);
}

Type *type_syntax_of_field(Inference *inference, const Field *field) {
    return type_syntax_convert(inference, field->type);
}

static Type *bounded_variable(Reader *reader, const TypeDeclaration *variable) {
    Types *types = &reader->inference->types;
    if (!variable->supertype)
        return type_variable(types);
    Type *bound = convert(reader, variable->supertype);
    if (type_is_number(bound))
        return type_limited(types, KINDS_NUMBER & (KIND(bound->kind + 1) - 1), variable->span);
    return bound->kind == TYPE_ANY ? type_variable(types) : bound;
}

Type *type_syntax_of_binding(Inference *inference, const Binding *binding) {
    Reader reader = {.inference = inference, .may_declare = true};
    FOR_EACH (variable, binding->type_variables)
        map_put(&reader.variables, inference->arena, (*variable)->name,
                bounded_variable(&reader, *variable));
    size_t count = binding->parameters.count;
    Type *type = type_compound(&inference->types, TYPE_FUNCTION, count + 1, binding->span);
    type->required = (uint32_t)count;
    for (size_t i = 0; i <= count; i++)
        type->parts[i] =
            convert(&reader, i < count ? binding->parameters.items[i] : binding->result);
    return type;
}

void type_syntax_check_declarations(Inference *inference) {
    Typing *typing = inference->typing;
    const Unit *unit = typing->unit;
    Reader reader = {.inference = inference, .may_declare = true};
    for (size_t i = 0; i < COUNT_OF(simple_types); i++)
        ARENA_PUSH(typing->arena, &typing->type_names, simple_types[i].name);
    ARENA_PUSH(typing->arena, &typing->type_names, "String");
    FOR_EACH (type, unit->types)
        convert(&reader, (*type)->supertype);
    FOR_EACH (binding, unit->bindings) {
        type_syntax_of_binding(inference, *binding);
        FOR_EACH (setting, (*binding)->settings)
            convert(&reader, *setting);
    }
    FOR_EACH (constructor, unit->constructors)
        FOR_EACH (field, (*constructor)->fields)
            type_syntax_of_field(inference, field);
    FOR_EACH (channel, unit->channels)
        type_syntax_convert(inference, (*channel)->element);
}
