// The types of the built-in functions, and of the settings of events.
#include "typecheck/inference.h"

static Blame blame_at(const Node *call, size_t index) {
    return (Blame){call->items.items[index]->span, "this argument of", call->name};
}

static Type *argument(Inference *inference, const Node *call, size_t index) {
    return infer(inference, call->items.items[index]);
}

static void expect(Inference *inference, const Node *call, size_t index, Type *expected) {
    constrain_same(inference, expected, argument(inference, call, index), blame_at(call, index));
}

// For a built-in whose arguments all have one of the `allowed` kinds.
static Type *simple(Inference *inference, const Node *call, Kinds allowed, TypeKind result) {
    for (size_t i = 0; i < call->items.count; i++) {
        Type *type = argument(inference, call, i);
        if (allowed != KINDS_ALL)
            constrain_kinds(inference, allowed, type, blame_at(call, i));
    }
    if (result == TYPE_MAP)
        return type_string(&inference->types, call->span);
    return type_new(&inference->types, result, call->span);
}

static Type *infer_collection(Inference *inference, const Node *call) {
    Types *types = &inference->types;
    Builtin builtin = call->builtin;
    bool is_list = builtin == BUILTIN_FIRST || builtin == BUILTIN_REST || builtin == BUILTIN_ARRAY;
    Type *key = is_list ? type_new(types, TYPE_INT, call->span) : type_variable(types);
    Type *value = type_variable(types), *map = type_map(types, key, value, call->span);
    expect(inference, call, 0, map);
    switch (builtin) {
    case BUILTIN_SIZE:
        return type_new(types, TYPE_INT, call->span);
    case BUILTIN_FIRST:
        return value;
    case BUILTIN_KEY:
        expect(inference, call, 1, value);
        return key;
    case BUILTIN_KEYS:
        return type_list(types, key, call->span);
    case BUILTIN_ARRAY:
        expect(inference, call, 1, key);
        return map;
    default:
        return map;
    }
}

static Type *infer_swap(Inference *inference, const Node *call) {
    Type *first = infer_written(inference, call->items.items[0]);
    constrain_same(inference, first, infer_written(inference, call->items.items[1]),
                   blame_at(call, 1));
    return type_new(&inference->types, TYPE_VOID, call->span);
}

static Type *infer_clear(Inference *inference, const Node *call) {
    Type *type = infer_written(inference, call->items.items[0]);
    return checker_is_2019(inference->typing) ? type
                                              : type_new(&inference->types, TYPE_VOID, call->span);
}

static Type *infer_produce(Inference *inference, const Node *call) {
    Types *types = &inference->types;
    Node *value = call->items.count > 1 ? call->items.items[1] : NULL;
    if (types->dialect == DIALECT_SPEC && value) {
        expect(inference, call, 0, type_string(types, call->span));
        channel_types_use(
            inference, call->items.items[0],
            (ChannelUse){.message = infer(inference, value), .span = value->span, .is_send = true});
        return type_new(types, TYPE_VOID, call->span);
    }
    Type *channel = type_channel(types, type_variable(types), call->span);
    expect(inference, call, 0, channel);
    if (value)
        constrain_passed(inference, channel->parts[0], infer(inference, value), value,
                         (Blame){value->span, .role = "a message on this channel"});
    return channel;
}

static void check_event(Inference *inference, const Node *call, Type *type) {
    Types *types = &inference->types;
    type = type_find(type);
    if (type->kind == TYPE_MAP && type_find(type->parts[1])->kind != TYPE_CHAR)
        type = type_find(type->parts[1]);
    if (type->kind != TYPE_VARIABLE && type->kind != TYPE_CHANNEL)
        constrain_same(inference, type_new(types, TYPE_EVENT, call->span), type, blame_at(call, 0));
}

static Type *infer_event_control(Inference *inference, const Node *call) {
    const Node *target = call->items.items[0];
    Type *type = argument(inference, call, 0);
    check_event(inference, call, type);
    if (call->builtin == BUILTIN_RECONFIGURE)
        infer_settings(inference, target->meaning == MEANS_LABEL ? target->rule : NULL,
                       &call->items.items[1]->items);
    return type;
}

static Type *infer_eval(Inference *inference, const Node *call) {
    FOR_EACH (item, call->items)
        infer_written(inference, *item);
    inference->has_untyped_call = true;
    return inference->types.any;
}

static Type *infer_new_channel(Inference *inference, const Node *call) {
    Types *types = &inference->types;
    const Constructor *local = map_get(&inference->typing->constructors, "Local");
    if (call->items.count > 0)
        expect(inference, call, 0, type_named(types, local->type, call->span));
    return type_channel(types, type_variable(types), call->span);
}

static Type *infer_extreme(Inference *inference, const Node *call) {
    Type *type =
        infer_number_pair(inference, call->items.items[0], call->items.items[1], blame_at(call, 1));
    return type ? type : inference->types.any;
}

Type *infer_builtin(Inference *inference, Node *call) {
    Kinds convertible = checker_is_2019(inference->typing) ? KINDS_ALL : KINDS_NUMBER;
    switch (call->builtin) {
    case BUILTIN_SIZE:
    case BUILTIN_FIRST:
    case BUILTIN_REST:
    case BUILTIN_KEY:
    case BUILTIN_KEYS:
    case BUILTIN_ARRAY:
        return infer_collection(inference, call);
    case BUILTIN_COPY:
    case BUILTIN_WAIT:
        return argument(inference, call, 0);
    case BUILTIN_CLEAR:
        return infer_clear(inference, call);
    case BUILTIN_ERROR:
        return simple(inference, call,
                      checker_is_2019(inference->typing) ? KINDS_ALL : KINDS_STRING, TYPE_ANY);
    case BUILTIN_MIN:
    case BUILTIN_MAX:
        return infer_extreme(inference, call);
    case BUILTIN_POW:
    case BUILTIN_SQRT:
        return simple(inference, call, KINDS_NUMBER, TYPE_FLOAT);
    case BUILTIN_PARSE_NUMBER:
        return simple(inference, call, KINDS_STRING, TYPE_DOUBLE);
    case BUILTIN_TO_BYTE:
        return simple(inference, call, convertible, TYPE_BYTE);
    case BUILTIN_TO_INT:
        return simple(inference, call, convertible, TYPE_INT);
    case BUILTIN_TO_LONG:
    case BUILTIN_TIME:
        return simple(inference, call, convertible, TYPE_LONG);
    case BUILTIN_TO_FLOAT:
        return simple(inference, call, convertible, TYPE_FLOAT);
    case BUILTIN_TO_DOUBLE:
        return simple(inference, call, convertible, TYPE_DOUBLE);
    case BUILTIN_TO_CHAR:
        return simple(inference, call, convertible, TYPE_CHAR);
    case BUILTIN_TO_STRING:
    case BUILTIN_TO_JSON:
    case BUILTIN_NODE:
    case BUILTIN_READ_KEYBOARD:
        return simple(inference, call, KINDS_ALL, TYPE_MAP);
    case BUILTIN_PRINT:
    case BUILTIN_PRINTLN:
    case BUILTIN_ASSERT:
    case BUILTIN_ASSUME:
        return simple(inference, call, KINDS_ALL, TYPE_VOID);
    case BUILTIN_SLEEP:
        return simple(inference, call, KINDS_INTEGRAL, TYPE_VOID);
    case BUILTIN_CHOOSE:
        return simple(inference, call, KINDS_INTEGRAL, TYPE_INT);
    case BUILTIN_PENDING:
        return simple(inference, call, KINDS_ALL, TYPE_INT);
    case BUILTIN_RUNNING:
    case BUILTIN_STOPPED:
    case BUILTIN_ENDED:
        return simple(inference, call, KINDS_ALL, TYPE_BOOLEAN);
    case BUILTIN_SWAP:
        return infer_swap(inference, call);
    case BUILTIN_EVAL:
        return infer_eval(inference, call);
    case BUILTIN_PRODUCE:
        return infer_produce(inference, call);
    case BUILTIN_CHANNEL:
        return infer_new_channel(inference, call);
    case BUILTIN_STOP:
    case BUILTIN_RESTART:
    case BUILTIN_RECONFIGURE:
        return infer_event_control(inference, call);
    default:
        return simple(inference, call, KINDS_ALL, TYPE_ANY);
    }
}

// The rule's output keeps one type when it is given another channel.
static Type *infer_source(Inference *inference, const Rule *rule, const Node *channel, Type *type,
                          Blame blame) {
    Types *types = &inference->types;
    const Variable *output = rule->outputs.count > 0 ? rule->outputs.items[0]->variable : NULL;
    Type *message = output ? inference->variables[output->id].type : type_variable(types);
    if (types->dialect == DIALECT_2019) {
        Type *carried = type_variable(types);
        constrain_same(inference, type_channel(types, carried, blame.span), type, blame);
        return type_find(message)->kind == TYPE_ANY ? message : carried;
    }
    constrain_kinds(inference, KINDS_STRING, type, blame);
    channel_types_use(inference, channel, (ChannelUse){.message = message, .span = rule->head});
    return message;
}

// Where a binding does not name its settings, only a sole one can be told for sure.
static void infer_external_setting(Inference *inference, const Rule *rule, Node *value, Type *type,
                                   Blame blame) {
    if (!rule->binding)
        return;
    bool is_sole = rule->binding->settings.count == 1 && rule->settings.count == 1;
    FOR_EACH (declared, rule->binding->settings)
        if ((*declared)->label ? same_text((*declared)->label, blame.name) : is_sole)
            constrain_assigned(inference, type_syntax_convert(inference, *declared), type, value,
                               blame);
}

Type *infer_settings(Inference *inference, const Rule *rule, const NodeList *settings) {
    Type *output = NULL;
    FOR_EACH (setting, *settings) {
        if (!tree_is_setting(*setting))
            continue;
        Node *value = (*setting)->right;
        Type *type = infer(inference, value);
        const char *name = (*setting)->left->name;
        Blame blame = {value->span, "the setting", name};
        if (!rule)
            continue;
        if (rule->kind == RULE_EXTERNAL)
            infer_external_setting(inference, rule, value, type, blame);
        else if (same_text(name, "time") || same_text(name, "stop"))
            constrain_kinds(inference, KINDS_NUMBER, type, blame);
        else if (same_text(name, "pattern"))
            constrain_kinds(inference, KINDS_STRING, type, blame);
        else if (same_text(name, "channel"))
            output = infer_source(inference, rule, value, type, blame);
        else if (same_text(name, "variable"))
            output = type;
    }
    return output;
}
