// Type inference.
//
// Functions are typed callees first, and each becomes a Scheme that every call copies: that is the
// "fresh typing for each call", without going through the body again. What cannot be decided
// before the arguments are known waits as a Constraint, and is copied with the scheme.
#ifndef INICHECK_TYPECHECK_INFERENCE_H
#define INICHECK_TYPECHECK_INFERENCE_H

#include "typecheck/checker.h"
#include "typecheck/type.h"

// Where a mismatch is reported. The message begins with `role`, then `name` in quotes if any.
typedef struct {
    Span span;
    const char *role, *name;
} Blame;

typedef enum {
    CONSTRAINT_ASSIGN,  // `other` is assigned to `subject`
    CONSTRAINT_PLUS,    // `subject` + `other`
    CONSTRAINT_FIELD,   // `other` is the field `blame.name` of `subject`
    CONSTRAINT_MESSAGE, // `subject` is sent to a consumer that needs `other`
    CONSTRAINT_HINT,    // likewise, but the consumer takes anything
} ConstraintKind;

struct Constraint {
    ConstraintKind kind;
    Type *subject, *other;
    Blame blame;
    Span related; // a second place: the code that a call's copy came from, or the consumer
    bool is_done;
};

// A produce or a @consume of the spec dialect, whose channel is `name`, or else `parameter`.
typedef struct {
    const char *name;
    const Variable *parameter;
    Type *message;
    Span span;
    bool is_send;
} ChannelUse;

typedef struct {
    Type *type;
    Type **defaults; // for each parameter, or NULL
    TypeList generics;
    size_t generics_in_type; // the later ones occur only in constraints and channel uses
    ARRAY(Constraint *) constraints;
    ARRAY(ChannelUse) channel_uses;
    bool is_draft; // of a recursive function, which will be typed again
} Scheme;

typedef struct {
    Type *signature;
    Scheme *scheme;
    bool is_value; // in the 2019 dialect
    bool escapes;  // some call of it is not typed
} FunctionTyping;

// What a match in the guard says about a variable, in the code that it guards.
typedef struct {
    Type *type;
    const Constructor *constructor;
} Narrowing;

typedef struct {
    Type *type;
    Narrowing narrowing;
    bool was_called;
    bool meets_fraction; // it is Any, and an operand beside a Float or a Double
    bool is_defined;     // its constant function has been typed
} VariableTyping;

typedef struct {
    VariableTyping *variable;
    Narrowing before;
} NarrowingUndo;

// A value that may have to be widened on its way to `target`.
typedef struct {
    Node *node;
    Type *value, *target;
    bool is_assignment;
    bool may_vary; // its type may hide a narrower number
} Conversion;

// An integer constant that a variable of type Any is compared with.
typedef struct {
    const VariableTyping *variable;
    Node *constant;
} Bound;

// A type that a call gives to a generic variable.
typedef struct {
    Type *generic, *instance;
} Instance;

// A call that was typed before its callee's final scheme.
typedef struct {
    const Function *callee;
    Type *signature;
} EarlyCall;

// A variable of a quantifier whose condition is being typed.
typedef struct {
    const Node *binder;
    Type *type;
    const Constructor *constructor; // of an instance set
} Quantified;

// The function whose body is being typed.
typedef struct {
    const Function *function;
    const Rule *rule;
    Type *result;
    bool returns_any, has_return;
} Body;

typedef struct Inference {
    Typing *typing;
    Arena *arena;
    Types types;
    FunctionTyping *functions; // by index
    VariableTyping *variables; // by id
    Body *body;
    bool is_silent; // in a draft
    bool in_formula, has_untyped_call;
    Map waiting_fields;
    ARRAY(Constraint *) constraints;
    ARRAY(ChannelUse) channel_uses;
    ARRAY(NarrowingUndo) narrowings;
    ARRAY(Conversion) conversions;
    ARRAY(Instance) instances;
    ARRAY(EarlyCall) early_calls;
    ARRAY(Bound) whole_bounds;
    ARRAY(Quantified) quantified;
    ConditionList conditions;    // of the atom of a formula
    TypeList changed_containers; // those that have an entry written
} Inference;

// inference.c
void inference_run(Typing *typing);

// call_graph.c: calls `visit` for each group of functions that call one another, callees first.
typedef void (*GroupVisitor)(void *context, Function **group, size_t count, bool is_recursive);
void call_graph_visit(const Unit *unit, GroupVisitor visit, void *context);

// type_syntax.c
void type_syntax_check_declarations(Inference *inference);
Type *type_syntax_convert(Inference *inference, const TypeSyntax *syntax);
Type *type_syntax_of_field(Inference *inference, const Field *field);
Type *type_syntax_of_binding(Inference *inference, const Binding *binding);

// constraints.c. Each reports a mismatch, and then gives false.
bool constrain_same(Inference *inference, Type *expected, Type *found, Blame blame);
bool constrain_kinds(Inference *inference, Kinds allowed, Type *found, Blame blame);
// A narrower number of the same family fits too; `node` is the expression to convert, or NULL.
bool constrain_passed(Inference *inference, Type *target, Type *value, Node *node, Blame blame);
void constrain_assigned(Inference *inference, Type *target, Type *value, Node *node, Blame blame);
void constraints_add(Inference *inference, Constraint constraint);
void constraints_retry(Inference *inference, size_t first);

// schemes.c
Scheme *schemes_generalise(Inference *inference, Type *signature, Type **defaults,
                           size_t first_constraint, size_t first_channel_use);
typedef struct {
    const Scheme *scheme;
    Type *type;
    Type **defaults;
    Constraint *constraints;
    ChannelUse *channel_uses;
} SchemeCopy;
SchemeCopy schemes_instantiate(Inference *inference, const Function *function);
void schemes_impose(Inference *inference, const SchemeCopy *copy, Span call);
Type *schemes_freeze(Inference *inference, Type *type); // with Any for each variable

// infer_function.c
void infer_generic_function(Inference *inference, const Function *function);
Type *infer_lambda(Inference *inference, const Function *lambda);

// infer_expression.c
Type *infer(Inference *inference, Node *node);
void infer_condition(Inference *inference, Node *condition);
void infer_block(Inference *inference, Node *guard, const NodeList *body);
Type *infer_function_value(Inference *inference, const Function *function, Span span);
// The function that the variable holds for all its life, or NULL.
const Function *infer_constant_function(const Inference *inference, const Variable *variable);
Type *infer_written(Inference *inference, Node *place);

// infer_operator.c

Type *infer_binary(Inference *inference, Node *node);
Type *infer_number_pair(Inference *inference, Node *left, Node *right, Blame blame);

// infer_call.c
Type *infer_call(Inference *inference, Node *call);

// infer_builtin.c
Type *infer_builtin(Inference *inference, Node *call);
// Gives the type of the event's outputs, or NULL. `rule` is NULL when the event is not known.
Type *infer_settings(Inference *inference, const Rule *rule, const NodeList *settings);

// channel_types.c
void channel_types_use(Inference *inference, const Node *channel, ChannelUse use);
void channel_types_match(Inference *inference);

// conversions.c: fills in Node.widen and Unit.changes_strings.
void conversions_decide(Inference *inference);

#endif
