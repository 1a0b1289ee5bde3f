// What the passes of typecheck/ know about a unit, and the passes themselves.
#ifndef INICHECK_TYPECHECK_CHECKER_H
#define INICHECK_TYPECHECK_CHECKER_H

#include "typecheck/tree.h"
#include "typecheck/typecheck.h"

#define REPORT_ERROR(typing, ...) diagnostics_error((typing)->unit->diagnostics, __VA_ARGS__)
#define REPORT_WARNING(typing, ...) diagnostics_warning((typing)->unit->diagnostics, __VA_ARGS__)
#define REPORT_NOTE(typing, ...) diagnostics_note((typing)->unit->diagnostics, __VA_ARGS__)

typedef ARRAY(const char *) NameList;
typedef ARRAY(Variable *) VariableList;
typedef ARRAY(Function *) FunctionList;

// Every Variable is the first member of one of these.
typedef struct {
    Variable variable;
    bool holds_function;    // it is given something that looks like a function
    uint32_t function_from; // where the first such assignment ends in the source
    bool is_only_read;      // its own function never assigns it
    bool holds_data;        // it is used as no function could be
    bool has_type_test;     // as in `x ~ Int`
    Span first_read, first_write;
    bool is_written;        // itself or a part of it, here or by a callee
    bool is_replaced;       // as a whole, here or by a callee
    bool has_hidden_writer; // it gets values that `assigned` and `passed_as` do not show
    NodeList assigned;      // the right sides of its assignments
    NodeList arguments;     // what callers give for this parameter
    VariableList passed_as; // the parameters that may refer to it
} VariableFacts;

static inline VariableFacts *facts_of(const Variable *variable) {
    return (VariableFacts *)variable;
}

// All that one name can call, in source order.
typedef struct {
    FunctionList functions;
    ARRAY(Binding *) bindings;
    bool is_called_as_external;
    bool makes_lambda;
} Callables;

struct Typing {
    Unit *unit;
    Arena *arena;
    bool strict;
    Map callables, event_bindings, types, constructors, records, channels, model_variables;
    Map record_fields; // the names that some anonymous record has, or is given
    Map selected;      // the names that selections choose from
    Map inputs;        // by inputs_key
    NameList callable_names, external_names, type_names, constructor_names;
    RuleList external_rules;
    ARRAY(const Function *) handed; // to the outside
    size_t suggestion_work;         // names compared so far in search of a suggestion
    bool *is_used;      // by a function's index: main or a top-level statement can reach it
    bool values_assign; // a function that is used as a value may assign a parameter
    struct Inference *inference;
};

// checker.c
bool checker_is_2019(const Typing *typing);
bool checker_is_library(const Typing *typing, Span span);
void checker_report_duplicate(Typing *typing, const char *what, const char *name, Span again,
                              Span first);
// An error under --strict, else a warning.
Diagnostic *checker_report_undeclared(Typing *typing, Span span, const char *code,
                                      const char *subject);

// advice.c: each adds to a diagnostic, which may be NULL, and a bool tells whether it had advice.
void advice_add(Typing *typing, Diagnostic *diagnostic, const char *advice);
void advice_write(Typing *typing, Diagnostic *diagnostic, Span span, const char *text);
bool advice_may_suggest(const Typing *typing);
const char *advice_nearest(Typing *typing, const char *name, const NameList *candidates);
void advice_rename(Typing *typing, Diagnostic *diagnostic, const char *name, const char *meant);
bool advice_suggest(Typing *typing, Diagnostic *diagnostic, const char *name,
                    const NameList *candidates);
bool advice_on_call(Typing *typing, Diagnostic *diagnostic, const Node *call);  // `len(l)`
bool advice_on_value(Typing *typing, Diagnostic *diagnostic, const char *name); // `True`, `None`
// Reports `0 <= x < 3`. True if that is an error.
bool advice_refuse_chain(Typing *typing, const Node *comparison, bool ends_in_number);

// declarations.c
void declarations_collect(Typing *typing);
Callables *declarations_callables(Typing *typing, const char *name); // never NULL

// constructors.c
void constructors_resolve_instance(Typing *typing, Node *construct);
void constructors_resolve_match(Typing *typing, Node *match);
void constructors_report_unknown(Typing *typing, const Node *node);
void constructors_report_field(Typing *typing, const Constructor *constructor, const char *name,
                               Span span);

// callees.c
// A top-level statement sees only the functions before it; `position` is its index, or else:
#define IN_A_BODY SIZE_MAX
void callees_resolve_call(Typing *typing, Node *call, size_t position);
// Makes the node stand for the function of its name, or gives false. A built-in or a binding
// becomes a new NODE_LAMBDA that calls it.
bool callees_resolve_value(Typing *typing, Node *node, size_t position, bool allow_builtin);
bool callees_has_builtin(const Typing *typing, const Node *call);
bool callees_has_definition(const Typing *typing, const Node *call);
bool callees_is_hidden(const Typing *typing, const Function *function); // by a built-in
void callees_report_count(Typing *typing, const Node *call, size_t fewest, size_t most,
                          Span definition);

// annotations.c: gives the expressions in them that the caller must resolve.
NodeList annotations_resolve(Typing *typing, Node *call);

// resolve.c
void resolve_functions(Typing *typing);
void resolve_atom(Typing *typing, Node *atom);

// events.c
void events_check(Typing *typing);
void events_check_atom(Typing *typing, Node *atom);

// conditions.c
void conditions_check(Typing *typing);

// handovers.c: fills in Node.handovers, and Typing.handed.
void handovers_find(Typing *typing);

// inputs.c
void inputs_check(Typing *typing);
const char *inputs_key(Typing *typing, const char *name, const char *output, bool is_channel);

// usage.c: fills in the rest of each VariableFacts, `is_used` and `values_assign`.
void usage_collect(Typing *typing);

// channel_names.c: fills in Unit.readable_channels, and warns about one-sided channels.
void channel_names_check(Typing *typing);

// warnings.c
void warnings_report(Typing *typing);

// declared_channels.c
void declared_channels_warn(Typing *typing);

// races.c
void races_warn(Typing *typing, const Function *function);

#endif
