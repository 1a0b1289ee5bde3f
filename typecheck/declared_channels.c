// Warns about a declared channel of the 2019 dialect that is only produced, or only consumed.
#include "typecheck/checker.h"

// Declarations with one queue name are one channel.
typedef struct {
    size_t mentions, sends, receives;
    Span first_send, first_receive;
} Queue;

typedef struct {
    Typing *typing;
    Map queues;
} Survey;

static Queue *queue_named(Survey *survey, const char *name) {
    Queue *queue = map_get(&survey->queues, name);
    if (!queue) {
        queue = ARENA_NEW(survey->typing->arena, Queue);
        map_put(&survey->queues, survey->typing->arena, name, queue);
    }
    return queue;
}

static Queue *queue_of(Survey *survey, const Node *node) {
    if (!node || node->meaning != MEANS_CHANNEL)
        return NULL;
    return queue_named(survey, node->channel->queue_name);
}

static void count_mention(void *context, Node *node) {
    Queue *queue = queue_of(context, node);
    if (queue)
        queue->mentions++;
}

// Only a whole statement counts, since `produce` and `stop` give their channel back.
static void count_send(void *context, Node *statement) {
    if (statement->kind == NODE_CASE || statement->kind == NODE_BRANCH ||
        statement->kind == NODE_ATOMIC)
        tree_visit_list(&statement->items, count_send, context);
    const Node *channel = statement;
    while (tree_calls_builtin(channel, BUILTIN_PRODUCE) ||
           tree_calls_builtin(channel, BUILTIN_STOP))
        channel = channel->items.items[0];
    Queue *queue = channel == statement ? NULL : queue_of(context, channel);
    if (queue && queue->sends++ == 0)
        queue->first_send = channel->span;
}

static void survey_function(Survey *survey, const Function *function) {
    tree_walk_function(function, count_mention, survey);
    FOR_EACH (rule, function->rules) {
        tree_visit_list(&(*rule)->body, count_send, survey);
        const Node *source = tree_setting(&(*rule)->settings, "channel");
        Queue *queue = (*rule)->kind == RULE_CONSUME ? queue_of(survey, source) : NULL;
        if (queue && queue->receives++ == 0)
            queue->first_receive = source->span;
    }
}

// A channel that is passed on in any other way may be used on either side.
void declared_channels_warn(Typing *typing) {
    const Unit *unit = typing->unit;
    Survey survey = {.typing = typing};
    FOR_EACH (function, unit->functions)
        survey_function(&survey, *function);
    FOR_EACH (entry, unit->channels) {
        const ChannelDeclaration *channel = *entry;
        const Queue *queue = queue_named(&survey, channel->queue_name);
        bool is_input =
            map_get(&typing->inputs, inputs_key(typing, channel->name, NULL, true)) ||
            map_get(&typing->inputs, inputs_key(typing, channel->queue_name, NULL, true));
        if (queue->sends > 0 && queue->sends == queue->mentions)
            REPORT_WARNING(typing, queue->first_send, "channel-never-consumed",
                           "the channel '%s' is produced but never consumed", channel->queue_name);
        if (queue->receives > 0 && queue->receives == queue->mentions && !is_input)
            REPORT_WARNING(typing, queue->first_receive, "channel-never-produced",
                           "the channel '%s' is consumed but never produced", channel->queue_name);
    }
}
