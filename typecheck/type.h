// Types and their unification. This knows nothing of the syntax tree but declared types.
#ifndef INICHECK_TYPECHECK_TYPE_H
#define INICHECK_TYPECHECK_TYPE_H

#include "typecheck/tree.h"

typedef enum {
    TYPE_VARIABLE,
    TYPE_BYTE = NUMBER_BYTE,
    TYPE_INT = NUMBER_INT,
    TYPE_LONG = NUMBER_LONG,
    TYPE_FLOAT = NUMBER_FLOAT,
    TYPE_DOUBLE = NUMBER_DOUBLE,
    TYPE_CHAR,
    TYPE_BOOLEAN,
    TYPE_VOID,
    TYPE_EVENT,
    TYPE_MAP,      // parts: key, value
    TYPE_CHANNEL,  // parts: message
    TYPE_FUNCTION, // parts: the parameters, then the result
    TYPE_RECORD,   // parts: the fields of `record`
    TYPE_NAMED,    // `declaration`
    TYPE_ANY,      // fits every type: what comes from outside, or from an error
} TypeKind;

// A set of kinds. Where it limits a variable, TYPE_MAP stands for String alone.
typedef uint32_t Kinds;

#define KIND(kind) ((Kinds)1 << (kind))
#define KINDS_INTEGRAL (KIND(TYPE_BYTE) | KIND(TYPE_INT) | KIND(TYPE_LONG))
#define KINDS_FLOATING (KIND(TYPE_FLOAT) | KIND(TYPE_DOUBLE))
#define KINDS_NUMBER (KINDS_INTEGRAL | KINDS_FLOATING)
#define KINDS_STRING KIND(TYPE_MAP)
#define KINDS_ALL (KIND(TYPE_ANY + 1) - 1)

// No walk looks at more nodes of a type than this; what lies beyond counts as Any. So a program
// whose types grow without bound is still typed in linear time and bounded stack.
enum { TYPE_MAXIMUM_NODES = 256 };

typedef struct Constraint Constraint;

typedef struct Waiter {
    Constraint *constraint;
    struct Waiter *next;
} Waiter;

typedef struct Type Type;

struct Type {
    TypeKind kind;
    Span origin; // what made it so
    uint32_t part_count;
    uint32_t required; // of a function: the parameters without a default
    Type **parts;
    const TypeDeclaration *declaration;
    const Constructor *record;

    // Of a variable
    Type *link; // what it has become
    Type *copy; // while a scheme is instantiated
    Kinds allowed;
    Kinds seen;      // of a generic one: the kinds that calls give it
    uint32_t level;  // the depth of the outermost function that can reach it
    bool is_open;    // a caller or a sender decides it, so an assignment does not
    bool is_generic; // each call has its own
    Waiter *waiters, *last_waiter;
};

typedef ARRAY(Type *) TypeList;

typedef struct {
    Arena *arena;
    Dialect dialect;
    const Map *declarations;
    uint32_t level;
    Type *any;
    ARRAY(Constraint *) woken; // they waited for a variable that is now known
    // Why the last unification failed
    Type *expected, *found;
    bool is_infinite;
} Types;

Type *type_new(Types *types, TypeKind kind, Span origin);
Type *type_variable(Types *types);
Type *type_limited(Types *types, Kinds allowed, Span origin);
Type *type_compound(Types *types, TypeKind kind, size_t part_count, Span origin);
Type *type_map(Types *types, Type *key, Type *value, Span origin);
Type *type_list(Types *types, Type *item, Span origin);
Type *type_string(Types *types, Span origin);
Type *type_channel(Types *types, Type *message, Span origin);
Type *type_named(Types *types, const TypeDeclaration *declaration, Span origin);

Type *type_find(Type *type);
bool type_unify(Types *types, Type *expected, Type *found);
void type_wait(Types *types, Type *variable, Constraint *constraint);

// Calls `visit` for each unbound variable. False if the type was too large to go through.
typedef void (*TypeVisitor)(void *context, Type *variable);
bool type_visit_variables(Type *type, TypeVisitor visit, void *context);
void type_open(Type *type);

// The usual one among the allowed kinds: Int, else the narrowest.
TypeKind type_usual_kind(Kinds allowed);

// These take the result of type_find.
static inline bool type_is_number(const Type *type) {
    return (KIND(type->kind) & KINDS_NUMBER) != 0;
}

static inline bool type_is_limited(const Type *type) {
    return type->kind == TYPE_VARIABLE && type->allowed != KINDS_ALL;
}

static inline Type *type_result(const Type *function) {
    return function->parts[function->part_count - 1];
}

// type_text.c: the variables get their letters in the order in which `named` meets them.
const char *type_text(Types *types, Type *type, TypeList *named);
const char *type_text_limits(Types *types, const TypeList *named);    // " where T is a number"
const char *type_describe(Types *types, Type *type, TypeList *named); // for a message

#endif
