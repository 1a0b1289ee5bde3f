// Taking a message, or the pair of an @update, into the outputs of a run.
#include "promela/expand/maker.h"

typedef struct {
    Maker *maker;
    Pairs received;
} Receipt;

static const Term *received_into(void *context, const Term *term) {
    Receipt *receipt = context;
    if (term->kind != TERM_READ || !term->storage->is_field)
        return term;
    for (size_t i = 0; i < receipt->received.count; i++)
        if (receipt->received.items[i].value == term)
            return receipt->received.items[i].target;
    const Term *temporary = maker_temporary(receipt->maker, term->style);
    ARENA_PUSH(receipt->maker->arena, &receipt->received, (Pair){temporary, term});
    return temporary;
}

static void take_output(Receipt *receipt, Pairs *later, Home *message, const Spot *output) {
    Maker *maker = receipt->maker;
    Operand value = spot_peek(maker, spot_of_home(maker, message, maker->terms->zero));
    value.is_fresh = true;
    store_flow(maker, output, value);
    Pairs pairs = store_pairs(maker, output, value);
    for (size_t i = 0; i < pairs.count; i++) {
        bool is_field = pairs.items[i].value->kind == TERM_READ;
        for (size_t k = 0; k < receipt->received.count; k++)
            is_field &= receipt->received.items[k].value != pairs.items[i].value;
        ARENA_PUSH(maker->arena, is_field ? &receipt->received : later, pairs.items[i]);
    }
}

const Term *receipt_take(Maker *maker, EventOf of, Frame *run) {
    Terms *terms = maker->terms;
    QueueOf queue = queue_of_event(maker, of);
    if (!queue.chan || (!queue.line && !of.event->old_value))
        return terms->no;
    Home *messages[] = {queue.line ? queue.line->message : of.event->old_value,
                        of.event->new_value};
    Receipt receipt = {.maker = maker};
    Pairs later = {0};
    for (IrId slot = 0; slot < 2 && slot < run->routine->parameter_count && messages[slot]; slot++)
        take_output(&receipt, &later, messages[slot],
                    frame_own(maker, run, slot, maker_self(maker)));
    for (size_t i = 0; i < later.count; i++)
        later.items[i].value = term_rewrite(terms, later.items[i].value, received_into, &receipt);
    const Term *is_end_mark =
        queue.line && maker_is_2019(maker)
            ? received_into(&receipt, code_own(maker->code, queue.line->is_end_mark))
            : terms->no;
    emit(maker, (Action){.kind = ACTION_RECEIVE,
                         .flags = ACTION_IS_PRIVATE,
                         .chan = queue.chan,
                         .value = queue.index,
                         .pairs = receipt.received});
    emit_together(maker, later, ACTION_IS_PRIVATE);
    return is_end_mark;
}
