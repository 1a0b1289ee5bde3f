// Types as the user writes them.
#include "base/text.h"
#include "typecheck/type.h"

enum { MAXIMUM_PRINTED_NODES = 64 };

typedef struct {
    Types *types;
    TypeList *named;
    Text text;
    int fuel;
} Printer;

static const char *const kind_names[TYPE_ANY + 1] = {
    [TYPE_BYTE] = "Byte",     [TYPE_INT] = "Int",   [TYPE_LONG] = "Long",
    [TYPE_FLOAT] = "Float",   [TYPE_CHAR] = "Char", [TYPE_BOOLEAN] = "Boolean",
    [TYPE_DOUBLE] = "Double", [TYPE_VOID] = "Void", [TYPE_EVENT] = "Event",
    [TYPE_ANY] = "Any",
};

static void print_type(Printer *printer, Type *type);

static void add_letter(Text *text, size_t index) {
    static const char letters[] = "TUVWXYZ";
    if (index < strlen(letters))
        text_add_char(text, letters[index]);
    else
        text_format(text, "T%zu", index + 1);
}

// A variable that only varies in width, such as "Int or Long", is shown as its usual type.
static bool has_usual_type(const Type *variable) {
    return !(variable->allowed & KIND(TYPE_INT)) || !(variable->allowed & KINDS_FLOATING);
}

// So is a number that no call decides: counting up from undefined gives an Int.
static TypeKind shown_kind(const Type *type) {
    bool is_usual = type_is_limited(type) && (has_usual_type(type) || !type->is_generic);
    return is_usual ? type_usual_kind(type->allowed) : type->kind;
}

static void print_variable(Printer *printer, Type *variable) {
    if (shown_kind(variable) != TYPE_VARIABLE) {
        print_type(printer, type_new(printer->types, shown_kind(variable), variable->origin));
        return;
    }
    size_t index = 0;
    while (index < printer->named->count && printer->named->items[index] != variable)
        index++;
    if (index == printer->named->count && index < TYPE_MAXIMUM_NODES)
        ARENA_PUSH(printer->types->arena, printer->named, variable);
    add_letter(&printer->text, index);
}

static void print_parts(Printer *printer, const Type *type, size_t count, const char *opening) {
    text_add(&printer->text, opening);
    for (size_t i = 0; i < count && printer->fuel >= 0; i++) {
        text_add(&printer->text, i > 0 ? ", " : "");
        if (type->record)
            text_format(&printer->text, "%s: ", type->record->fields.items[i].name);
        print_type(printer, type->parts[i]);
    }
    text_add(&printer->text, type->record ? "]" : ")");
}

static void print_map(Printer *printer, const Type *map) {
    const Type *key = type_find(map->parts[0]);
    Type *value = type_find(map->parts[1]);
    if (shown_kind(key) != TYPE_INT) {
        print_parts(printer, map, 2,
                    printer->types->dialect == DIALECT_2019 ? "Map(" : "Dictionary(");
    } else if (value->kind == TYPE_CHAR) {
        text_add(&printer->text, "String");
    } else {
        text_add(&printer->text, value->kind == TYPE_FUNCTION ? "(" : "");
        print_type(printer, value);
        text_add(&printer->text, value->kind == TYPE_FUNCTION ? ")*" : "*");
    }
}

static void print_type(Printer *printer, Type *type) {
    type = type_find(type);
    if (--printer->fuel < 0) {
        text_add(&printer->text, "...");
        return;
    }
    switch (type->kind) {
    case TYPE_VARIABLE:
        print_variable(printer, type);
        break;
    case TYPE_MAP:
        print_map(printer, type);
        break;
    case TYPE_CHANNEL:
        print_parts(printer, type, 1, "Channel(");
        break;
    case TYPE_RECORD:
        print_parts(printer, type, type->part_count, "[");
        break;
    case TYPE_FUNCTION:
        print_parts(printer, type, type->part_count - 1, "(");
        text_add(&printer->text, printer->types->dialect == DIALECT_2019 ? " => " : " -> ");
        print_type(printer, type_result(type));
        break;
    case TYPE_NAMED:
        text_add(&printer->text, type->declaration->name);
        break;
    default:
        text_add(&printer->text, kind_names[type->kind]);
    }
}

const char *type_text(Types *types, Type *type, TypeList *named) {
    Printer printer = {.types = types, .named = named, .fuel = MAXIMUM_PRINTED_NODES};
    print_type(&printer, type);
    return text_move(&printer.text, types->arena);
}

static const char *limit_text(const Type *variable) {
    return variable->allowed & KINDS_STRING ? "a number or a String" : "a number";
}

const char *type_text_limits(Types *types, const TypeList *named) {
    Text text = {0};
    for (size_t i = 0; i < named->count; i++) {
        if (!type_is_limited(named->items[i]))
            continue;
        text_add(&text, text.length == 0 ? " where " : ", ");
        add_letter(&text, i);
        text_format(&text, " is %s", limit_text(named->items[i]));
    }
    return text_move(&text, types->arena);
}

static bool is_unconstrained(Type *type) {
    return type_find(type)->allowed == KINDS_ALL;
}

const char *type_describe(Types *types, Type *type, TypeList *named) {
    type = type_find(type);
    if (type_is_limited(type) && !has_usual_type(type))
        return limit_text(type);
    if (type->kind == TYPE_MAP && !types->is_infinite && is_unconstrained(type->parts[1])) {
        if (is_unconstrained(type->parts[0]))
            return "a list or a dictionary";
        if (type_find(type->parts[0])->kind == TYPE_INT)
            return "a list";
    }
    return type_text(types, type, named);
}
