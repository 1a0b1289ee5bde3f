// Channels and the pending pairs of an @update, as Promela's channels; and the backlog assumption.
#include "base/hash.h"
#include "promela/expand/maker.h"

#include <string.h>

enum { FIRST_CAPACITY = 2, MOST_FIELDS = 60 };

static bool is_asked(const Maker *maker, IrId property) {
    const PromelaQuestion *question = maker->code->question;
    for (size_t i = 0; i < question->asked.count; i++)
        if (question->asked.items[i] == property)
            return true;
    return false;
}

static bool is_kept(Maker *maker, const Symbol *name) {
    const Program *program = maker->program;
    bool is_counted = false;
    for (size_t i = 0; i < program->kept_channels.count && !name->is_declared; i++) {
        const IrChannelPattern *pattern = &program->kept_channels.items[i];
        const char *text = ir_string(program, pattern->text);
        if (pattern->is_prefix ? strncmp(name->text, text, strlen(text)) != 0
                               : strcmp(name->text, text) != 0)
            continue;
        if (pattern->property == IR_NONE)
            return true;
        is_counted |= is_asked(maker, pattern->property);
    }
    return name->is_declared || is_counted;
}

static Line *root_of(Line *line) {
    while (line->merged)
        line = line->merged;
    return line;
}

static Line *line_of(Maker *maker, Symbol *name) {
    if (!name->line) {
        Line *line = name->line = ARENA_NEW(maker->arena, Line);
        symbols_add(&line->names, name);
        line->message = home_new(maker, "message", NULL);
        line->message->is_message = true;
        line->is_end_mark = code_storage(maker->code, "is_end_mark", STYLE_TRUTH, NULL);
        line->is_end_mark->is_field = true;
        line->chan = ARENA_NEW(maker->arena, Chan);
        ARENA_PUSH(maker->arena, &maker->lines, line);
        maker->has_learnt = true;
    }
    return root_of(name->line);
}

static void merge_lines(Maker *maker, Line *kept, Line *gone) {
    if (kept == gone)
        return;
    gone->merged = kept;
    symbols_merge(&kept->names, gone->names);
    kept->message->cell.may_be_undefined |= gone->message->cell.may_be_undefined;
    form_merge(maker, &kept->message->cell.form, &gone->message->cell.form);
    maker->has_learnt = true;
}

// An array is named for what its channels' names begin with.
static void describe(Maker *maker, Line *line) {
    Range span = symbols_span(maker, line->names);
    const char *first = NULL;
    size_t length = 0;
    int32_t declared = 0;
    bool are_all_declared = true;
    const Symbol *name;
    for (size_t cursor = 0; (name = symbols_next(maker, line->names, &cursor));) {
        size_t common = 0;
        first = first ? first : name->text;
        while (first[common] && first[common] == name->text[common])
            common++;
        length = first == name->text || common < length ? common : length;
        declared = name->capacity > declared ? name->capacity : declared;
        are_all_declared &= name->capacity > 0;
    }
    first = first ? first : "";
    line->key = (int32_t)(hash_bytes(first, strlen(first)) >> 34);
    int32_t guessed =
        are_all_declared ? 0 : maker_bound(maker, BOUND_QUEUE, line->key, FIRST_CAPACITY);
    line->chan->name =
        length > 1 || span.low == span.high ? arena_copy(maker->arena, first, length) : "queue";
    line->chan->count = (int32_t)(span.high - span.low + 1);
    line->chan->capacity = guessed > declared ? guessed : declared;
}

static QueueOf queue_in(Maker *maker, Line *line, const Term *name) {
    describe(maker, line);
    const Term *first =
        term_constant(maker->terms, STYLE_SYMBOL, symbols_span(maker, line->names).low);
    return (QueueOf){line->chan,
                     line->chan->count > 1 ? binary(maker, name, TERM_SUBTRACT, first)
                                           : maker->terms->zero,
                     maker->terms->yes,
                     maker->terms->zero,
                     line,
                     line->key};
}

static QueueOf find_queue(Maker *maker, Operand name) {
    Terms *terms = maker->terms;
    const Term *is_there = terms->no, *capacity = NULL;
    Line *line = NULL;
    bool are_all_kept = true;
    Symbol *symbol;
    for (size_t cursor = 0; (symbol = symbols_next(maker, name.form.symbols, &cursor));) {
        const Term *is_it = term_equal(terms, name.term, symbol_term(maker, symbol));
        are_all_kept &= is_kept(maker, symbol);
        if (!is_kept(maker, symbol))
            continue;
        line = line ? line : line_of(maker, symbol);
        merge_lines(maker, line, line_of(maker, symbol));
        is_there = either(maker, is_there, is_it);
        capacity = term_if(terms, capacity ? is_it : terms->yes, number(maker, symbol->capacity),
                           capacity);
    }
    if (!line)
        return (QueueOf){.is_there = terms->no, .capacity = terms->zero};
    QueueOf queue = queue_in(maker, line, name.term);
    queue.is_there = are_all_kept ? name.is_defined : is_there;
    queue.capacity = capacity;
    return queue;
}

QueueOf queue_named(Maker *maker, Operand name) {
    if (name.form.vagueness)
        emit_require(maker, name.term, name.form.vagueness, NULL);
    else if (name.form.kind &&
             name.form.kind != (maker_is_2019(maker) ? FORM_CHANNEL : FORM_STRING))
        emit_give_up(maker, "a channel that is named by a value of another type");
    emit_fault_unless(maker, CHECK_UNDEFINED, name.is_defined);
    return find_queue(maker, name);
}

QueueOf queue_of_event(Maker *maker, EventOf of) {
    Event *event = of.event;
    if (event->channel)
        return find_queue(maker,
                          spot_peek(maker, spot_of_home(maker, event->channel, of.instance)));
    int32_t key = -1 - (int32_t)(event->info - maker->program->events.items);
    if (!event->pairs) {
        Chan chan = {.name = arena_format(maker->arena, "%s_pairs", event_name(maker, event)),
                     .count = storage_instances(event->runs),
                     .capacity = maker_bound(maker, BOUND_QUEUE, key, FIRST_CAPACITY)};
        event->pairs = arena_copy(maker->arena, &chan, sizeof chan);
    }
    return (QueueOf){event->pairs,
                     event->pairs->count > 1 ? of.instance : maker->terms->zero,
                     maker->terms->yes,
                     maker->terms->zero,
                     NULL,
                     key};
}

// The channel of an event that is not active is 0, which is outside the array.
const Term *queue_length(Maker *maker, QueueOf queue) {
    Terms *terms = maker->terms;
    if (!queue.chan)
        return terms->zero;
    const Term *is_inside = term_within(terms, queue.index, number(maker, queue.chan->count));
    const Term *length =
        term_make(terms, (Term){TERM_LENGTH, .chan = queue.chan, .a = queue.index});
    return term_if(terms, both(maker, queue.is_there, is_inside), length, terms->zero);
}

const Term *queue_has_room(Maker *maker, QueueOf queue) {
    return either(maker, compared(maker, queue.capacity, TERM_EQUAL, 0),
                  binary(maker, queue_length(maker, queue), TERM_LESS, queue.capacity));
}

void queue_add(Maker *maker, QueueOf queue, Pairs fields) {
    int32_t capacity = queue.chan->capacity;
    if (fields.count > MOST_FIELDS)
        emit_give_up(maker, "a message that is too large for Spin");
    stop_until(maker, queue_has_room(maker, queue), ACTION_IS_STUCK);
    const Term *is_bounded = compared(maker, queue.capacity, TERM_NOT_EQUAL, 0);
    emit_require(
        maker,
        either(maker, is_bounded, compared(maker, queue_length(maker, queue), TERM_LESS, capacity)),
        maker_limit(maker, "a queue that keeps growing", (Bound){BOUND_QUEUE, queue.key, capacity}),
        NULL);
    emit(maker,
         (Action){.kind = ACTION_SEND, .chan = queue.chan, .value = queue.index, .pairs = fields});
}

void queue_produce(Maker *maker, Operand name, const Operand *message) {
    if (message && !queue_named(maker, name).chan) {
        read_whole(maker, *message);
        if (message->form.sort && sort_holds(message->form.sort, form_is_future))
            emit_give_up(maker, "a message with futures in it");
        return;
    }
    Operand copy = message ? collection_copy(maker, *message) : operand_undefined(maker);
    QueueOf queue = find_queue(maker, name);
    if (!queue.chan)
        return;
    Action *after = emit_when(maker, queue.is_there);
    const Spot *spot = spot_of_home(maker, queue.line->message, maker->terms->zero);
    Pairs fields = {0};
    if (message) {
        store_flow(maker, spot, copy);
        fields = store_pairs(maker, spot, copy);
    } else {
        ARENA_PUSH(maker->arena, &fields,
                   (Pair){code_own(maker->code, queue.line->is_end_mark), maker->terms->yes});
    }
    queue_add(maker, queue, fields);
    emit_join(maker, after);
}

static void declare(Maker *maker, Operand names, int32_t capacity) {
    Symbol *symbol;
    for (size_t cursor = 0; (symbol = symbols_next(maker, names.form.symbols, &cursor));) {
        if (symbol->is_declared && symbol->capacity != capacity)
            emit_give_up(maker, "two channels of one name");
        maker_learn(maker, &symbol->is_declared);
        symbol->capacity = capacity;
    }
}

Operand queue_declared_name(Maker *maker, IrId id) {
    const IrExpression *expression = maker_expression(maker, id);
    const IrChannel *channel = &maker->program->channels.items[expression->id];
    Operand name = expand_constant(maker, value_of(VALUE_STRING, channel->queue_name), USE_NAME);
    if (expression->a != IR_NONE) {
        Operand index = expand_value(maker, expression->a, USE_VALUE);
        if (index.form.kind > FORM_NONE && index.form.kind != FORM_INTEGER)
            return emit_give_up(maker, "a channel whose index is no number");
        name = text_concatenate(maker, id, name, index, USE_NAME);
    }
    if (name.form.vagueness)
        return emit_give_up(maker, "a channel whose index is opaque");
    declare(maker, name, channel->capacity);
    name.form.kind = FORM_CHANNEL;
    return name;
}

// Each place that makes a channel may do so once.
Operand queue_new_local(Maker *maker, IrId id) {
    Storage **known =
        (Storage **)maker_memory(maker, MEMORY_CHANNEL, maker->position.frame, NULL, id, 0);
    if (!*known)
        *known =
            maker_storage(maker, arena_format(maker->arena, "\x01local %zu", maker->symbols.count),
                          "made", STYLE_TRUTH, NULL);
    const Term *is_made = code_own(maker->code, *known);
    for (int32_t i = 0; i < maker_expression(maker, id)->list.count; i++)
        expand_operand(maker, ir_item(maker->program, maker_expression(maker, id)->list, i),
                       USE_NOTHING);
    emit_require(maker, negated(maker, is_made),
                 maker_obstacle(maker, "channels that are made again and again"), NULL);
    emit_assign(maker, is_made, maker->terms->yes, 0);
    Operand name = symbol_operand(maker, FORM_CHANNEL, symbol_of_text(maker, (*known)->name));
    declare(maker, name, 1);
    return name;
}

static const Term *is_backlog(Maker *maker, QueueOf queue) {
    return both(maker, compared(maker, queue.capacity, TERM_EQUAL, 0),
                compared(maker, queue_length(maker, queue), TERM_GREATER_EQUAL,
                         maker->program->settings.semantics.backlog));
}

static const Term *some_named_backlog(Maker *maker) {
    const Term *some = maker->terms->no;
    for (size_t i = 0; i < maker->symbols.count; i++) {
        const Symbol *symbol = maker->symbols.items[i];
        if (symbol->line && !symbol->capacity)
            some = either(maker, some,
                          is_backlog(maker, queue_in(maker, root_of(symbol->line),
                                                     symbol_term(maker, symbol))));
    }
    return some;
}

const Term *queue_holds_back(Maker *maker) {
    const Term *held = maker->terms->no;
    for (size_t i = 0; i < maker->events.count; i++) {
        Event *event = maker->events.items[i];
        bool reads = event->info->kind == IR_EVENT_CONSUME || event->info->kind == IR_EVENT_UPDATE;
        for (int32_t k = 0; reads && k < storage_instances(event->runs); k++) {
            EventOf of = {event, number(maker, k)};
            held = either(maker, held,
                          both(maker, event_part(maker, of, event->is_active),
                               is_backlog(maker, queue_of_event(maker, of))));
        }
    }
    const Term *is_busy = term_make(maker->terms, (Term){.kind = TERM_BUSY, .style = STYLE_TRUTH});
    return either(maker, held, both(maker, some_named_backlog(maker), is_busy));
}
