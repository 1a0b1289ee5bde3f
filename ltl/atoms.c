#include "ltl/atoms.h"

#include "ltl/formula.h"
#include "ltl/names.h"
#include "ltl/sets.h"
#include "parser/parser.h"

#include <string.h>

typedef struct {
    Unit *unit;
    Property *property;
    ARRAY(const char *) matches; // the constructors of the matches around this place
} Resolver;

static bool resolve(Resolver *resolver, Node *node);

static bool refuse(Resolver *resolver, const Node *node, const char *code, const char *message) {
    diagnostics_error(resolver->unit->diagnostics, node->span, code, "%s", message);
    return false;
}

static bool is_same_observed(const Observed *one, const Observed *other) {
    return one->label == other->label && one->model == other->model &&
           one->channel == other->channel && one->each == other->each &&
           one->instances == other->instances && one->variables.count == other->variables.count &&
           (one->variables.count == 0 || one->variables.items[0] == other->variables.items[0]);
}

static void become_observed(Resolver *resolver, Node *node, Observed observed) {
    Property *property = resolver->property;
    size_t index = 0;
    while (index < property->observed.count &&
           !is_same_observed(&property->observed.items[index], &observed))
        index++;
    if (index == property->observed.count)
        ARENA_PUSH(resolver->unit->arena, &property->observed, observed);
    *node = (Node){.kind = NODE_OBSERVED,
                   .span = node->span,
                   .name = observed.name,
                   .integer = (int64_t)index,
                   .variable = observed.variables.count ? observed.variables.items[0] : NULL,
                   .rule = observed.label,
                   .channel = observed.channel};
}

// `node` is `x` or `f.x`.
static FormulaName name_of(const Node *node, NameKind kind) {
    return (FormulaName){kind, node->kind == NODE_FIELD ? node->left->name : NULL, node->name,
                         node->span};
}

static bool observe(Resolver *resolver, Node *node, NameKind kind) {
    Observed observed;
    if (!ltl_name_resolve(resolver->unit, name_of(node, kind), &observed))
        return false;
    become_observed(resolver, node, observed);
    return true;
}

static const Constructor *find_constructor(const Unit *unit, const char *name) {
    for (size_t i = 0; i < unit->constructors.count; i++)
        if (strcmp(unit->constructors.items[i]->name, name) == 0)
            return unit->constructors.items[i];
    return NULL;
}

// Constructors and the fields of a match are left for the type checker.
static bool belongs_to_type(const Resolver *resolver, const char *name) {
    for (size_t i = 0; i < resolver->matches.count; i++) {
        const Constructor *matched = find_constructor(resolver->unit, resolver->matches.items[i]);
        if (!matched)
            return true;
        for (size_t field = 0; field < matched->fields.count; field++)
            if (strcmp(matched->fields.items[field].name, name) == 0)
                return true;
    }
    return find_constructor(resolver->unit, name) != NULL;
}

// The function whose activations the node ranges over, if it is such a variable.
static const Function *activations_of(const Node *node) {
    return node->meaning == MEANS_BOUND ? node->binder->function : NULL;
}

static bool resolve_member(Resolver *resolver, Node *node) {
    Node *activation = node->left;
    Observed observed;
    if (!ltl_member_resolve(resolver->unit, activations_of(activation), node->name, node->span,
                            &observed))
        return false;
    become_observed(resolver, node, observed);
    node->left = activation;
    return true;
}

static bool compares_activations(const Node *node) {
    return node->kind == NODE_BINARY && activations_of(node->left) && activations_of(node->right) &&
           (node->operation == OPERATOR_EQUAL || node->operation == OPERATOR_NOT_EQUAL);
}

static bool resolve_set(Resolver *resolver, Node *quantifier) {
    Node *set = quantifier->left;
    if (set->kind != NODE_NAME || set->meaning == MEANS_BOUND)
        return resolve(resolver, set);
    Constructor *constructor = (Constructor *)find_constructor(resolver->unit, set->name);
    if (!constructor && !ltl_means_function(resolver->unit, set->name))
        return resolve(resolver, set);
    Observed observed;
    if (!(constructor ? ltl_instances_resolve(resolver->unit, constructor, set->span, &observed)
                      : ltl_activations_resolve(resolver->unit, set->name, set->span, &observed)))
        return false;
    become_observed(resolver, set, observed);
    set->constructor = constructor;
    set->meaning = constructor ? MEANS_CONSTRUCTOR : MEANS_NOTHING;
    for (size_t i = 0; i < quantifier->items.count; i++)
        quantifier->items.items[i]->function = (Function *)observed.each;
    return true;
}

static bool resolve_quantifier(Resolver *resolver, Node *quantifier) {
    if (quantifier->integer == QUANTIFIER_CHOOSE)
        return refuse(resolver, quantifier, "formula-effect",
                      "a formula cannot choose; ask with `some` or `all`");
    return resolve_set(resolver, quantifier) && resolve(resolver, quantifier->right);
}

static bool resolve_name(Resolver *resolver, Node *node) {
    if (activations_of(node))
        return refuse(resolver, node, "formula-atom",
                      arena_format(resolver->unit->arena,
                                   "`%s` is an activation of `%s`; name one of its variables, as "
                                   "in `%s.x`, or compare it with another by `==` or `!=`",
                                   node->name, activations_of(node)->name, node->name));
    if (node->meaning == MEANS_BOUND)
        return true;
    if (belongs_to_type(resolver, node->name))
        return true;
    if (strcmp(node->name, "ended") == 0 &&
        !ltl_name_exists(resolver->unit, name_of(node, NAME_OF_VALUE))) {
        node->kind = NODE_CALL;
        return resolve(resolver, node);
    }
    return observe(resolver, node, NAME_OF_VALUE);
}

// `a.b` is the variable b of the function a if there is one, else a field of the variable a.
static bool resolve_field(Resolver *resolver, Node *node) {
    const Unit *unit = resolver->unit;
    Node *left = node->left;
    if (activations_of(left))
        return resolve_member(resolver, node);
    if (left->kind != NODE_NAME || left->meaning == MEANS_BOUND ||
        belongs_to_type(resolver, left->name))
        return resolve(resolver, left);
    if (ltl_name_exists(unit, name_of(node, NAME_OF_VALUE)))
        return observe(resolver, node, NAME_OF_VALUE);
    if (ltl_name_exists(unit, name_of(left, NAME_OF_VALUE)))
        return resolve(resolver, left);
    FormulaName anywhere = {NAME_OF_VALUE, NULL, node->name, node->span};
    bool means_function = ltl_function_exists(unit, left->name) || ltl_name_exists(unit, anywhere);
    return observe(resolver, means_function ? node : left, NAME_OF_VALUE);
}

static bool resolve_label(Resolver *resolver, Node *node) {
    if (node->kind == NODE_FIELD && activations_of(node->left))
        return refuse(resolver, node, "formula-atom",
                      "a quantifier can read the variables of an activation, but not its events");
    if (node->kind != NODE_NAME && !(node->kind == NODE_FIELD && node->left->kind == NODE_NAME))
        return refuse(resolver, node, "formula-atom", "expected the label of a rule or an event");
    return observe(resolver, node, NAME_OF_LABEL);
}

static bool program_may_use_channel(const Unit *unit, const Node *name) {
    for (size_t i = 0; i < unit->readable_channels.count; i++) {
        ChannelPattern pattern = unit->readable_channels.items[i];
        if (strncmp(pattern.text, name->name, strlen(pattern.text) + !pattern.is_prefix) == 0)
            return true;
    }
    const char *quoted = arena_format(unit->arena, "\"%s\"", name->name);
    for (size_t i = 0; i < unit->sources->files.count; i++) {
        const Source *source = unit->sources->files.items[i];
        const char *found = source->kind == SOURCE_FORMULA ? NULL : strstr(source->text, quoted);
        for (; found; found = strstr(found + 1, quoted))
            if (source->id != name->span.source || found != source->text + name->span.start)
                return true;
    }
    return false;
}

// A misspelt channel would count 0 for ever, and most formulas about it would hold.
static bool resolve_channel(Resolver *resolver, Node *node) {
    Unit *unit = resolver->unit;
    if (node->kind != NODE_STRING)
        return resolve(resolver, node);
    for (size_t i = 0; i < unit->channels.count; i++) {
        ChannelDeclaration *channel = unit->channels.items[i];
        if (!channel->is_indexed && (strcmp(channel->name, node->name) == 0 ||
                                     strcmp(channel->queue_name, node->name) == 0)) {
            become_observed(
                resolver, node,
                (Observed){.name = channel->name, .span = node->span, .channel = channel});
            return true;
        }
    }
    if (unit->dialect == DIALECT_2019)
        return refuse(resolver, node, "unknown-name",
                      "the program declares no channel of this name; an indexed one is written "
                      "as in `pending(c[1])`");
    if (!program_may_use_channel(unit, node))
        diagnostics_warning(unit->diagnostics, node->span, "unknown-channel",
                            "the program never names the channel %s",
                            formula_quote(unit, node->span));
    return true;
}

static bool resolve_all(Resolver *resolver, NodeList nodes) {
    bool resolved = true;
    for (size_t i = 0; i < nodes.count; i++)
        resolved &= resolve(resolver, nodes.items[i]);
    return resolved;
}

// BUILTIN_COUNT when a formula cannot call it.
static Builtin callable_builtin(const Unit *unit, const char *name) {
    int dialect = unit->dialect == DIALECT_2019 ? IN_2019 : IN_SPEC;
    for (Builtin builtin = 0; builtin < BUILTIN_COUNT; builtin++) {
        const BuiltinInfo *info = &builtin_infos[builtin];
        if (strcmp(info->name, name) == 0 &&
            (info->flags & IN_FORMULAS || (info->flags & BUILTIN_PURE && info->flags & dialect)))
            return builtin;
    }
    return BUILTIN_COUNT;
}

static bool refuse_call(Resolver *resolver, const Node *call) {
    Unit *unit = resolver->unit;
    Quantifier quantifier;
    if (parser_quantifier_named(call->name, &quantifier) && quantifier != QUANTIFIER_CHOOSE &&
        !ltl_function_exists(unit, call->name))
        return refuse(resolver, call, "formula-atom",
                      arena_format(unit->arena, "a quantifier is written as in `%s(x of S | p)`",
                                   call->name));
    const char *names[BUILTIN_COUNT + 2] = {"always", "eventually"};
    size_t count = 2;
    for (size_t i = 0; i < BUILTIN_COUNT; i++)
        if (callable_builtin(unit, builtin_infos[i].name) != BUILTIN_COUNT)
            names[count++] = builtin_infos[i].name;
    const char *nearest = diagnostics_nearest(call->name, names, count);
    if (call->items.count == 1 &&
        (strcmp(call->name, "len") == 0 || strcmp(call->name, "length") == 0))
        nearest = "size";
    if (nearest && !ltl_function_exists(unit, call->name)) {
        diagnostics_mend(diagnostics_error(unit->diagnostics, call->span, "formula-atom",
                                           "a formula cannot call `%s`; did you mean `%s`?",
                                           call->name, nearest),
                         source_find_word(unit->sources, call->span, call->name), nearest);
        return false;
    }
    return refuse(resolver, call, "formula-atom",
                  arena_format(unit->arena,
                               "a formula cannot call `%s`, only built-in functions without "
                               "effects; keep the result in a variable and name that",
                               call->name));
}

static bool resolve_call(Resolver *resolver, Node *call) {
    call->builtin = callable_builtin(resolver->unit, call->name);
    if (call->builtin == BUILTIN_COUNT)
        return refuse_call(resolver, call);
    call->meaning = MEANS_BUILTIN;
    const BuiltinInfo *info = &builtin_infos[call->builtin];
    if (call->annotations.count > 0)
        return refuse(resolver, call, "formula-atom", "a call in a formula takes no annotations");
    if (call->items.count < (size_t)info->fewest || call->items.count > (size_t)info->most)
        return refuse(resolver, call, "formula-atom",
                      arena_format(resolver->unit->arena, "`%s` takes %d argument%s", info->name,
                                   info->most, info->most == 1 ? "" : "s"));
    if (call->builtin == BUILTIN_RUNNING || call->builtin == BUILTIN_STOPPED)
        return resolve_label(resolver, call->items.items[0]);
    if (call->builtin == BUILTIN_PENDING)
        return resolve_channel(resolver, call->items.items[0]);
    return resolve_all(resolver, call->items);
}

static bool resolve_match(Resolver *resolver, Node *match) {
    bool resolved = resolve(resolver, match->left);
    ARENA_PUSH(resolver->unit->arena, &resolver->matches, match->name);
    resolved &= resolve_all(resolver, match->items);
    resolver->matches.count--;
    return resolved;
}

static bool resolve_construct(Resolver *resolver, Node *construct) {
    bool resolved = true;
    for (size_t i = 0; i < construct->items.count; i++)
        resolved &= resolve(resolver, construct->items.items[i]->right);
    return resolved;
}

static bool resolve(Resolver *resolver, Node *node) {
    if (!node || compares_activations(node))
        return true;
    switch (node->kind) {
    case NODE_QUANTIFIER:
        return resolve_quantifier(resolver, node);
    case NODE_NAME:
        return resolve_name(resolver, node);
    case NODE_FIELD:
        return resolve_field(resolver, node);
    case NODE_CALL:
        return resolve_call(resolver, node);
    case NODE_MATCH:
        return resolve_match(resolver, node);
    case NODE_CONSTRUCT:
        return resolve_construct(resolver, node);
    case NODE_ASSIGN:
        return refuse(resolver, node, "formula-effect",
                      "a formula cannot assign; to compare, write `==`");
    case NODE_INCREMENT:
        return refuse(resolver, node, "formula-effect", "a formula cannot change a variable");
    case NODE_THIS:
    case NODE_FUNCTION:
    case NODE_LAMBDA:
    case NODE_SELECTION:
        return refuse(resolver, node, "formula-atom", "this expression cannot stand in a formula");
    default:
        break;
    }
    if (node->kind == NODE_MATCH_REGEXP && node->items.count > 0)
        return refuse(resolver, node->items.items[0], "formula-effect",
                      "a formula cannot bind the groups of a pattern; leave the variables out");
    bool resolved = resolve(resolver, node->left);
    resolved &= resolve(resolver, node->right);
    resolved &= resolve(resolver, node->third);
    return resolve_all(resolver, node->items) && resolved;
}

static Node *new_integer(Arena *arena, Span span, int64_t value) {
    Node *node = formula_new_node(arena, NODE_INTEGER, span, NULL);
    node->integer = value;
    return node;
}

// Predicates are untyped, as in Promela: a condition counts as 0 or 1, and a number as true
// unless it is 0.
static Node *convert(Arena *arena, Node *node, bool is_condition, bool wants_condition) {
    if (is_condition == wants_condition)
        return node;
    Node *zero = new_integer(arena, node->span, 0);
    if (wants_condition)
        return formula_new_binary(arena, OPERATOR_NOT_EQUAL, node->span, node, zero);
    Node *number = formula_new_node(arena, NODE_CONDITIONAL, node->span, node);
    number->right = new_integer(arena, node->span, 1);
    number->third = zero;
    return number;
}

// NULL after an error.
static Node *resolve_predicate(Resolver *resolver, Node *node, bool wants_condition) {
    Arena *arena = resolver->unit->arena;
    if (node->kind == NODE_INTEGER || node->kind == NODE_FLOAT || node->kind == NODE_BOOLEAN)
        return convert(arena, node, node->kind == NODE_BOOLEAN, wants_condition);
    if (node->kind == NODE_NAME) {
        if (!observe(resolver, node, NAME_OF_MODEL_VARIABLE))
            return NULL;
        bool is_flag = resolver->property->observed.items[node->integer].model->is_flag;
        return convert(arena, node, is_flag, wants_condition);
    }
    bool is_binary = node->kind == NODE_BINARY && node->operation != OPERATOR_JOIN;
    if (!is_binary && node->kind != NODE_NOT && node->kind != NODE_NEGATE) {
        refuse(resolver, node, "formula-atom",
               "a predicate is made of checkpoints, model variables and numbers only");
        return NULL;
    }
    bool takes_conditions = is_binary ? node->operation >= OPERATOR_AND : node->kind == NODE_NOT;
    bool is_condition = is_binary ? node->operation >= OPERATOR_EQUAL : node->kind == NODE_NOT;
    node->left = resolve_predicate(resolver, node->left, takes_conditions);
    if (is_binary)
        node->right = resolve_predicate(resolver, node->right, takes_conditions);
    if (!node->left || (is_binary && !node->right))
        return NULL;
    return convert(arena, node, is_condition, wants_condition);
}

static bool resolve_and_type(Atoms *atoms, Node *expression, ConditionList *conditions) {
    size_t errors = atoms->unit->diagnostics->error_count;
    if (!resolve(&(Resolver){atoms->unit, atoms->property, {0}}, expression))
        return false;
    *conditions = typecheck_atom(atoms->typing, expression);
    return atoms->unit->diagnostics->error_count == errors;
}

bool ltl_resolve_expression(Atoms *atoms, Node *expression, Shape *shape) {
    ConditionList conditions;
    if (!resolve_and_type(atoms, expression, &conditions))
        return false;
    *shape = ARRAY_LAST(&conditions).shape;
    return true;
}

bool ltl_resolve_atoms(Atoms *atoms, Formula *formula) {
    if (!formula)
        return true;
    if (formula->kind != FORMULA_ATOM) {
        bool resolved = ltl_resolve_atoms(atoms, formula->left);
        return ltl_resolve_atoms(atoms, formula->right) && resolved;
    }
    if (atoms->is_predicate) {
        formula->expression = resolve_predicate(&(Resolver){atoms->unit, atoms->property, {0}},
                                                formula->expression, true);
        return formula->expression != NULL;
    }
    ConditionList conditions;
    if (!resolve_and_type(atoms, formula->expression, &conditions))
        return false;
    for (size_t i = 0; i < conditions.count; i++)
        ARENA_PUSH(atoms->unit->arena, &atoms->conditions, conditions.items[i]);
    return true;
}
