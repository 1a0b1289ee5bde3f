// The state of lowering, and the small moves by which it writes the graph.
#ifndef INICHECK_IR_BUILDER_H
#define INICHECK_IR_BUILDER_H

#include "ir/outline.h"
#include "ir/traits.h"

// A name that stands for an expression for a while: a selection's variable, a match's subject.
typedef struct {
    const void *key;
    IrId expression;
} Alias;

typedef struct {
    Unit *unit;
    Program *program;
    Arena *arena;
    Outlines outlines;
    Map strings, inputs, globals;
    bool has_synchronous_updates;
    IrId body_count;
    IrList observers; // of the property whose atoms are being lowered

    // Of the routine that is being lowered
    Outline *outline;
    IrId cursor; // the instruction whose `next` is open, or IR_NONE
    IrId exit;   // where `return` goes, or IR_NONE when it can end the frame at once
    IrId result; // the place that holds the result on the way there
    IrIdList temporaries, cell_temporaries;
    ARRAY(Alias) aliases;

    // Of the place in it
    const Rule *rule;
    IrId rule_id, statement;
    uint32_t flags; // for each new instruction
    int atomic_depth;
    bool is_exempt; // from the dead code check
    Span step_span;
} Builder;

StringId builder_string(Builder *builder, const char *text);
IrList builder_list(Builder *builder, IrIdList ids);
IrId builder_global(Builder *builder, const void *origin, const char *name, IrId initial);
IrId builder_input(Builder *builder, IrInputKind kind, const char *name, const char *output,
                   Span span);
// The input, unless IR_NONE, may be of a type that the binding names; NULL for any.
void builder_type_input(Builder *builder, IrId input, const Binding *binding,
                        const TypeSyntax *type);

// Expressions
IrId builder_node(Builder *builder, IrExpressionKind kind, Span span, IrId id, IrId a, IrId b);
IrId builder_leaf(Builder *builder, IrExpressionKind kind, Span span, IrId id);
IrId builder_with_list(Builder *builder, IrExpressionKind kind, Span span, IrId id, IrIdList ids);
IrId builder_constant(Builder *builder, Span span, Value value);
IrId builder_add_constant(Builder *builder, Value value); // its index in Program.constants
Value builder_literal(Builder *builder, const Node *literal);
IrId builder_assign(Builder *builder, Span span, IrId place, IrId value);
IrId builder_variable(Builder *builder, Span span, const Variable *variable);
IrExpression *builder_expression(Builder *builder, IrId expression);

// Temporaries. Those made since `temporaries.count` was `first` are cleared by builder_release.
IrId builder_slot(Builder *builder);
IrId builder_temporary(Builder *builder, Span span); // an IR_LOCAL
IrId builder_spill(Builder *builder, IrId expression);
IrId builder_spill_reference(Builder *builder, IrId reference);
IrList builder_take_temporaries(Builder *builder, size_t first);
void builder_clear(Builder *builder, IrList slots);
void builder_release(Builder *builder, size_t first);

// Instructions
IrInstruction *builder_instruction(Builder *builder, IrId instruction);
IrId builder_label(Builder *builder);
void builder_place(Builder *builder, IrId label);
void builder_jump(Builder *builder, IrId label);
IrId builder_step(Builder *builder, IrRole role, Span span);
void builder_mark(Builder *builder, uint32_t flag, Span span);
IrInstruction *builder_emit(Builder *builder, IrInstructionKind kind, IrId expression);
void builder_do(Builder *builder, IrId expression);
void builder_test(Builder *builder, IrId condition, IrId otherwise);
void builder_block(Builder *builder, IrWait wait);
void builder_await(Builder *builder, IrId condition, IrWait wait);

// lower_expression.c
IrId lower_expression(Builder *builder, const Node *node);
IrId lower_alias(const Builder *builder, const void *key); // or IR_NONE
IrId lower_operand(Builder *builder, const Node *node, bool must_keep);
IrIdList lower_operands(Builder *builder, NodeList nodes);
IrId lower_place(Builder *builder, const Node *node, bool must_keep);
IrId lower_reference(Builder *builder, const Node *node, bool creates, bool must_keep);
IrId lower_assignment(Builder *builder, const Node *node, bool in_two_steps);
IrId lower_event(Builder *builder, Span span, const Rule *rule);
bool lower_emits(const Builder *builder, const Node *node);
size_t lower_last_emitter(const Builder *builder, NodeList nodes); // 0 if none

// lower_condition.c
void lower_condition(Builder *builder, const Node *node, IrId otherwise);
IrId lower_condition_value(Builder *builder, const Node *node);
IrId lower_match(Builder *builder, const Node *node);
IrId lower_type_match(Builder *builder, const Node *node);
IrId lower_quantifier(Builder *builder, const Node *node);
void lower_guard(Builder *builder, const Node *guard, IrId otherwise);

// lower_call.c. Gives IR_NONE when the result is not used and nothing is left to do.
IrId lower_call(Builder *builder, const Node *call, bool is_used);

// lower_callback.c. Also hands over the functions among them, or stops a web service.
IrIdList lower_external_arguments(Builder *builder, const Node *call);

// lower_statement.c
void lower_body(Builder *builder, NodeList body);
void lower_check(Builder *builder, const Node *condition, IrCheck check); // within the current step
void lower_contracts(Builder *builder, NodeList conditions, IrCheck check);

// lower_rules.c
IrId lower_own_event(Builder *builder, IrExpressionKind kind); // IR_NONE if the rule has none
// Those of one kind, each if its guard holds; in a handler's routine, that handler alone.
// Running one sets the place `taken`, unless that is IR_NONE.
void lower_rules_once(Builder *builder, RuleKind kind, IrId taken);
void lower_plain_rules(Builder *builder);

// lower_start.c: an expression that is true once the property's observation can begin
IrId lower_start(Builder *builder, const Property *property);

// lower_routine.c
void lower_routine(Builder *builder, Outline *outline);

#endif
