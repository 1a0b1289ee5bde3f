// Matches what is produced on each named channel against what its consumers use.
#include "typecheck/inference.h"

// Every producer meets this many consumers and every consumer this many producers, not all of
// them, so that a channel with thousands of both does not take quadratic time.
enum { PARTNERS = 8 };

typedef struct {
    ARRAY(ChannelUse) sends, receives;
    ARRAY(ConstraintKind) demands; // for each receive
} Traffic;

// The one value of a variable that is given no other.
static const Node *sole_value(const Variable *variable) {
    const VariableFacts *facts = facts_of(variable);
    if (variable->is_parameter || facts->has_hidden_writer || facts->assigned.count != 1)
        return NULL;
    FOR_EACH (parameter, facts->passed_as)
        if (facts_of(*parameter)->is_written)
            return NULL;
    return facts->assigned.items[0];
}

// Without a `channel`, the use has its name already. One that cannot be named is not checked.
void channel_types_use(Inference *inference, const Node *channel, ChannelUse use) {
    if (channel && tree_calls_builtin(channel, BUILTIN_COPY))
        channel = channel->items.items[0];
    const Variable *variable = channel ? tree_variable(channel) : NULL;
    if (variable && sole_value(variable))
        channel = sole_value(variable);
    if (channel && channel->kind == NODE_STRING)
        use.name = channel->name;
    bool is_passed_in = variable && variable->is_parameter && !variable->private_to &&
                        !facts_of(variable)->is_written;
    use.parameter = is_passed_in ? variable : NULL;
    if (!use.is_send)
        type_open(use.message);
    if (use.name || use.parameter)
        ARENA_PUSH(inference->arena, &inference->channel_uses, use);
}

// Producers need not agree with each other, as long as no consumer minds.
static ConstraintKind demand_of(Type *message) {
    return type_find(message)->allowed == KINDS_ALL ? CONSTRAINT_HINT : CONSTRAINT_MESSAGE;
}

static void match_traffic(Inference *inference, const Traffic *traffic) {
    for (size_t i = 0; i < traffic->sends.count; i++) {
        const ChannelUse *send = &traffic->sends.items[i];
        for (size_t k = 0; k < traffic->receives.count && (i < PARTNERS || k < PARTNERS); k++) {
            const ChannelUse *receive = &traffic->receives.items[k];
            constraints_add(inference,
                            (Constraint){traffic->demands.items[k], send->message, receive->message,
                                         .blame = {send->span, "a message on", send->name},
                                         .related = receive->span});
        }
    }
}

// A number whose width nothing has settled is sent as the usual one.
static void settle_width(Inference *inference, const ChannelUse *send) {
    Type *message = type_find(send->message);
    if (type_is_limited(message) && !(message->allowed & KINDS_STRING))
        constrain_kinds(inference, KIND(type_usual_kind(message->allowed)), message,
                        (Blame){message->origin, "a message on", send->name});
}

void channel_types_match(Inference *inference) {
    Arena *arena = inference->arena;
    Map by_name = {0};
    ARRAY(Traffic *) channels = {0};
    FOR_EACH (use, inference->channel_uses) {
        Traffic *traffic = use->name ? map_get(&by_name, use->name) : NULL;
        if (!use->name)
            continue;
        if (!traffic) {
            traffic = ARENA_NEW(arena, Traffic);
            map_put(&by_name, arena, use->name, traffic);
            ARENA_PUSH(arena, &channels, traffic);
        }
        if (use->is_send) {
            ARENA_PUSH(arena, &traffic->sends, *use);
        } else {
            ARENA_PUSH(arena, &traffic->receives, *use);
            ARENA_PUSH(arena, &traffic->demands, demand_of(use->message));
        }
    }
    FOR_EACH (traffic, channels)
        match_traffic(inference, *traffic);
    FOR_EACH (traffic, channels)
        FOR_EACH (send, (*traffic)->sends)
            settle_width(inference, send);
}
