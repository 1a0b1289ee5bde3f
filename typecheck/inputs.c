// The `input` lines: each must name something of the outside world.
#include "typecheck/checker.h"

static void check_function(Typing *typing, const Input *input) {
    const Callables *callables = declarations_callables(typing, input->name);
    if (callables->is_called_as_external || callables->bindings.count > 0 ||
        same_text(input->name, "time") || same_text(input->name, "read_keyboard"))
        return;
    if (callables->functions.count > 0) {
        Diagnostic *error =
            REPORT_ERROR(typing, input->span, "unknown-input",
                         "'%s' is not external: the program computes its result", input->name);
        REPORT_NOTE(typing, error, callables->functions.items[0]->head, "it is defined here");
        return;
    }
    advice_suggest(typing,
                   REPORT_ERROR(typing, input->span, "unknown-input",
                                "the program calls no external function '%s'", input->name),
                   input->name, &typing->external_names);
}

// The outside calls a function that it was handed as if that were an event.
static bool names_handed_parameter(const Typing *typing, const Input *input) {
    FOR_EACH (function, typing->handed)
        FOR_EACH (parameter, (*function)->parameters)
            if (same_text((*function)->name, input->name) &&
                same_text(parameter->name->name, input->output))
                return true;
    return false;
}

static void check_event(Typing *typing, const Input *input) {
    if (names_handed_parameter(typing, input))
        return;
    NameList events = {0}, outputs = {0};
    bool has_event = false, has_output = false;
    FOR_EACH (entry, typing->external_rules) {
        const Rule *rule = *entry;
        ARRAY_PUSH(&events, rule->event);
        if (!same_text(rule->event, input->name))
            continue;
        has_event = true;
        FOR_EACH (output, rule->outputs) {
            has_output |= same_text((*output)->name, input->output);
            ARRAY_PUSH(&outputs, (*output)->name);
        }
    }
    if (!has_event)
        advice_suggest(typing,
                       REPORT_ERROR(typing, input->span, "unknown-input",
                                    "no rule has an external event '@%s'", input->name),
                       input->name, &events);
    else if (!has_output)
        advice_suggest(typing,
                       REPORT_ERROR(typing, input->span, "unknown-input", "@%s has no output '%s'",
                                    input->name, input->output),
                       input->output, &outputs);
    ARRAY_FREE(&events);
    ARRAY_FREE(&outputs);
}

static void check_channel(Typing *typing, const Input *input) {
    if (!checker_is_2019(typing))
        return;
    FOR_EACH (entry, typing->unit->channels) {
        const ChannelDeclaration *channel = *entry;
        size_t length = strlen(channel->queue_name) + (channel->is_indexed ? 0 : 1);
        if (same_text(channel->name, input->name) ||
            strncmp(channel->queue_name, input->name, length) == 0)
            return;
    }
    REPORT_ERROR(typing, input->span, "unknown-input", "no channel \"%s\" is declared",
                 input->name);
}

const char *inputs_key(Typing *typing, const char *name, const char *output, bool is_channel) {
    if (output)
        return arena_format(typing->arena, "%s.%s", name, output);
    return is_channel ? arena_format(typing->arena, "\"%s\"", name) : name;
}

void inputs_check(Typing *typing) {
    FOR_EACH (entry, typing->unit->inputs) {
        Input *input = *entry;
        const char *key = inputs_key(typing, input->name, input->output, input->is_channel);
        const Input *earlier = map_get(&typing->inputs, key);
        if (earlier)
            checker_report_duplicate(typing, "input", key, input->span, earlier->span);
        else
            map_put(&typing->inputs, typing->arena, key, input);
        if (input->is_channel)
            check_channel(typing, input);
        else if (input->output)
            check_event(typing, input);
        else
            check_function(typing, input);
    }
}
