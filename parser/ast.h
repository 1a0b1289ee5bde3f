// The syntax tree of every spelling and dialect. It lives in the unit's arena.
// Fields marked "resolved" are filled in by typecheck/, the others by the parser.
#ifndef INICHECK_PARSER_AST_H
#define INICHECK_PARSER_AST_H

#include "base/diagnostics.h"
#include "runtime/builtin_list.h"
#include "runtime/operators.h"

typedef struct Node Node;
typedef struct Rule Rule;
typedef struct Function Function;
typedef struct TypeSyntax TypeSyntax;
typedef struct TypeDeclaration TypeDeclaration;
typedef ARRAY(Node *) NodeList;
typedef ARRAY(Rule *) RuleList;
typedef ARRAY(TypeSyntax *) TypeSyntaxList;

// `Int`, `Map(K, V)`; `T*` has the name "*", and `(A, B) => R` the name "=>" with R last.
struct TypeSyntax {
    const char *name;
    Span span;
    TypeSyntaxList arguments;
    const char *label; // the `name` of `name:Type` in a binding, or NULL
};

typedef struct {
    const char *name;
    Span span;
    TypeSyntax *type;
} Field;

typedef struct {
    const char *name; // "" for an anonymous record
    Span span;
    ARRAY(Field) fields;
    TypeDeclaration *type; // NULL for an anonymous record
    size_t index;          // in Unit.constructors
} Constructor;

struct TypeDeclaration {
    const char *name;
    Span span;
    ARRAY(Constructor *) constructors; // none: an opaque type, or a binding's type variable
    TypeSyntax *supertype;             // `A < B`, or NULL
};

// A function or an event bound to Java.
typedef struct {
    const char *name;
    Span span;
    bool is_event;
    ARRAY(TypeDeclaration *) type_variables;
    TypeSyntaxList parameters; // an event's outputs
    TypeSyntaxList settings;   // an event's settings
    TypeSyntax *result;
    const char *class_name, *member; // NULL when not given
    int native;                      // resolved: see native_find; -1 for an external
} Binding;

typedef struct {
    const char *name;
    Span span; // where it is first named
    size_t id; // in Unit.variables
    Function *function;
    Rule *private_to;      // the handler whose runs each have their own, or NULL
    bool is_parameter;     // of the function, or an output of `private_to`
    bool assigned_in_init; // itself or an entry of it, in @init
    bool is_global;        // 2019: one for the whole program, seen from named bodies
} Variable;

// 2019: `declare channel c(T)`.
typedef struct {
    const char *name;
    Span span;
    bool is_indexed;
    TypeSyntax *element;    // NULL for Any
    const char *queue_name; // the `name=` annotation, else the name
    int32_t capacity;
    size_t index; // in Unit.channels
} ChannelDeclaration;

// 2019: a name that `model` annotations write and predicates read. Resolved.
typedef struct {
    const char *name;
    Span span;
    bool is_flag; // starts false; else it starts at 0
    size_t index; // in Unit.model_variables
} ModelVariable;

typedef enum {
    // Expressions
    NODE_INTEGER,      // integer
    NODE_FLOAT,        // real
    NODE_BOOLEAN,      // integer
    NODE_CHARACTER,    // integer: the code point
    NODE_STRING,       // name: the text, escapes undone
    NODE_NAME,         // name; also the Tid of a named range, as in `S = [1..3]`
    NODE_THIS,         //
    NODE_INDEX,        // left[right]
    NODE_SLICE,        // left[right..third]
    NODE_FIELD,        // left.name
    NODE_ASSIGN,       // left = right; also a setting, a field's value, an annotation
    NODE_INCREMENT,    // left++ (integer 1) or left-- (integer -1)
    NODE_NEGATE,       // -left
    NODE_NOT,          // !left
    NODE_BINARY,       // left operation right
    NODE_CONDITIONAL,  // left ? right : third
    NODE_LIST,         // [items]
    NODE_RANGE,        // [left..right]
    NODE_CONSTRUCT,    // name[items], each `field = value`; name "" for an anonymous record
    NODE_CALL,         // name(items) annotations; `x.f(a)` is f(x, a); `stop_event` is `stop`
    NODE_FUNCTION,     // function(name)
    NODE_LAMBDA,       // function
    NODE_MATCH,        // left ~ name[items], or a bare `left ~ name` that is a constructor
    NODE_MATCH_TYPE,   // left ~ type
    NODE_MATCH_REGEXP, // left ~ regexp(right, items)
    NODE_SELECTION,    // items of left | right; left is a NODE_NAME for a Tid. Only as a guard
    NODE_QUANTIFIER,   // name(items of left | right); integer: the Quantifier
    NODE_OBSERVED,     // in a formula: Property.observed[integer]; of the activation left, if set
    // Statements; any expression can be one too
    NODE_RETURN, // left, or NULL
    NODE_CASE,   // items: NODE_BRANCH
    NODE_BRANCH, // left { items }; left is NULL for `default` and `else`
    NODE_ATOMIC, // atomic { items }; with left, await left { items }
} NodeKind;

// What a NODE_NAME, or the name of a NODE_CALL or NODE_FUNCTION, stands for.
typedef enum {
    MEANS_NOTHING,     // the name of a setting, an annotation or a constructor's field
    MEANS_VARIABLE,    // variable; a call through it has the variable's function
    MEANS_LABEL,       // rule
    MEANS_FUNCTION,    // function
    MEANS_BUILTIN,     // builtin
    MEANS_BINDING,     // binding
    MEANS_EXTERNAL,    // never declared
    MEANS_MATCH_FIELD, // the field `name` of what the enclosing NODE_MATCH `match` tests
    MEANS_CONSTRUCTOR, // constructor: its instance set in a selection, else a bare constructor
    MEANS_CHANNEL,     // channel
    MEANS_BOUND,       // `binder`, a variable of a quantifier; the parser sets this one
} Meaning;

// A function that a call hands to the outside.
typedef struct {
    size_t argument;
    NodeList path; // to it within that: NODE_INTEGERs for entries, NODE_NAMEs for fields
    const Function *function;
} Handover;

struct Node {
    NodeKind kind;
    Span span;
    Operator operation;
    const char *name;
    int64_t integer;
    double real;
    Node *left, *right, *third;
    NodeList items, annotations;
    TypeSyntax *type;
    Function *function;    // a lambda's own; else resolved
    uint32_t height;       // of the tree under it, at most PARSER_MAXIMUM_HEIGHT
    bool is_parenthesized; // the span leaves the parentheses out

    // Resolved
    Meaning meaning;
    Builtin builtin;
    NumberType widen; // convert this expression's value, where it is assigned or passed
    Variable *variable;
    Rule *rule;
    Binding *binding;
    Constructor *constructor; // also of NODE_CONSTRUCT and NODE_MATCH
    ChannelDeclaration *channel;
    Node *match;
    Node *binder;
    ARRAY(Handover) handovers; // of a call of an external
    // A call's `model` annotation: set `checkpoint`, move `copy` to `previous`, then put the
    // value of `copied` in `copy`. Each may be NULL.
    struct ModelEffect {
        ModelVariable *checkpoint, *copy, *previous;
        Node *copied;
    } * model;
};

typedef enum {
    RULE_PLAIN,
    RULE_INIT,
    RULE_READY,
    RULE_END,
    RULE_ERROR,
    RULE_EVERY,
    RULE_CRON,
    RULE_CONSUME,
    RULE_UPDATE,
    RULE_EXTERNAL, // user-defined, and @read_keyboard
} RuleKind;

struct Rule {
    RuleKind kind;
    Span span;         // the whole rule
    Span head;         // all that stands before its `{`
    const char *event; // without the `@`; NULL for a plain rule
    const char *label; // or NULL
    Span label_span;
    NodeList waits_for; // the NODE_NAMEs in `$(…)`
    NodeList outputs;   // NODE_NAMEs; for @error, the message in any of its spellings
    NodeList settings;  // NODE_ASSIGNs; @consume's `from` is given as `channel`
    Node *guard;        // or NULL
    NodeList body;
    bool thesis_spelling; // `@event[settings](outputs)`
    Function *function;
    Binding *binding; // resolved: of a declared event
};

typedef struct {
    Node *name;          // a NODE_NAME
    Node *default_value; // or NULL
} Parameter;

// A 2019 statement body, a lambda's expression (as a return) and the top-level statements are
// each the body of one @init rule whose `head` is no place.
struct Function {
    const char *name;         // "<lambda>" for a lambda, "<top>" for the top-level statements
    Span span, head;          // the whole; `function f(a, b)`
    size_t index;             // in Unit.functions
    size_t statements_before; // how many top-level statements of all files run before this
    bool is_process;
    bool is_made_up;     // it stands for no text of the program's own
    Function *enclosing; // of a lambda
    ARRAY(Parameter) parameters;
    RuleList rules;
    NodeList requires, ensures, invariants; // the conditions
    // Resolved
    ARRAY(Variable *) variables;        // its own, private ones included
    Variable *result;                   // `result` in `ensures`, or NULL
    ARRAY(Constructor *) observed_sets; // a formula quantifies over its instances of these
};

// `input f in …`, `input event.output in …` or `input "channel" in …`.
typedef struct {
    Span span;
    const char *name, *output; // output is NULL unless it is an event's
    bool is_channel;
    Node *values; // a NODE_RANGE or NODE_LIST of literals, signs folded in
} Input;

// `ltl name { formula }`, `reach name { condition }` or `declare predicate name formula`; ltl/
// parses the text.
typedef struct {
    const char *name;
    Span span, formula;
    bool is_predicate, is_reach;
} FormulaDeclaration;

// A set of channel names: `text` itself, or all that begin with it.
typedef struct {
    const char *text;
    bool is_prefix;
} ChannelPattern;

// A program with all that it imports.
typedef struct {
    Arena *arena;
    Sources *sources;
    Diagnostics *diagnostics;
    Dialect dialect;
    // For a saved trace of version 1 or 2. In a formula `[p]` is a list, `#` a comment and `&` a
    // join; the outside calls no function that it is handed; and Utils.mod is an external.
    bool as_version_2;
    ARRAY(Function *) functions; // in source order, lambdas and `top` included
    Function *top;               // 2019: the top-level statements, or NULL
    ARRAY(TypeDeclaration *) types;
    ARRAY(Constructor *) constructors;
    ARRAY(Binding *) bindings;
    ARRAY(ChannelDeclaration *) channels;
    ARRAY(Input *) inputs;
    ARRAY(FormulaDeclaration *) formulas;
    NodeList options; // the NODE_STRING of each `options` line of the main file
    // Resolved
    Function *main; // or NULL
    ARRAY(Variable *) variables;
    ARRAY(ModelVariable *) model_variables;
    ARRAY(ChannelPattern) readable_channels; // covers every name that a @consume may be given
    bool changes_strings; // a character of a string may be written, so sharing shows
} Unit;

#endif
