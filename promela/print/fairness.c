// Fairness is part of a claim. Before each step the claim sets `only`: to 0, and any process may
// move, or to the process that is owed a turn, if that can move. A cycle is accepted only if every
// turn is given in it. Spin's own -f knows neither the outside nor strong fairness.
//
// Each step of a claim is one statement or one d_step. With an atomic sequence there, pan stores no
// state while the program stands still, and sets `timeout` where it does not hold.
#include "promela/print/printer.h"

bool fairness_gives_turns(const Code *code) {
    return code_checks(code, CHECK_LOOPS) || code_seeks_fair_cycles(code);
}

// The clock needs no turn: when it can move, nothing else can.
int32_t fairness_count_processes(const Code *code) {
    const Proctype *last = ARRAY_LAST(&code->proctypes);
    return last->first_pid + (last->kind == PROCTYPE_CLOCK ? 0 : last->count);
}

const char *fairness_someone_is_enabled(Printer *printer) {
    const Proctype *last = ARRAY_LAST(&printer->code->proctypes);
    Text text = {0};
    for (int32_t pid = 0; pid < last->first_pid + last->count; pid++)
        text_format(&text, "%senabled(%d)", pid ? " || " : "", pid);
    return text_move(&text, printer->arena);
}

static void declare(Printer *printer, bool is_used, const char *declaration, const char *remark) {
    if (!is_used)
        return;
    line_begin(printer, "%s;", declaration);
    printer->remark = remark;
}

void fairness_declare(Printer *printer) {
    const Code *code = printer->code;
    declare(printer, fairness_gives_turns(code), "byte only",
            "0, or 1 + the pid that has the turn");
    declare(printer, code_checks(code, CHECK_LOOPS) || code_seeks_cycles(code), "short owed",
            "how far the claim is in its round");
    declare(printer, code->duties.count,
            arena_format(printer->arena, "bool given_up[%zu]", code->duties.count),
            "that step is never possible again");
    declare(printer, code_checks(code, CHECK_LOOPS), "bool frozen",
            "steps that wait are switched off");
    declare(printer, code_has_deadlines(code), "int time_left", "until the claim's deadline");
    line_end(printer);
}

static void write_duty(Printer *printer, size_t position, int32_t turn) {
    const Duty *duty = &printer->code->duties.items[position];
    for (size_t i = 0; i < duty->ways.count; i++)
        line_begin(printer, "    :: owed == %d && %s -> only = %d", turn,
                   expression_operand(printer, duty->ways.items[i]),
                   duty->proctype->first_pid + duty->first_instance + (int32_t)i + 1);
    if (!term_is(duty->excuse, 0))
        line_begin(printer, "    :: owed == %d && %s -> only = 0", turn,
                   expression_operand(printer, duty->excuse));
    line_begin(printer, "    :: owed == %d -> given_up[%zu] = true; only = 0", turn, position);
}

// It stands in a d_step, where the first option that is open is taken.
void fairness_write_inline(Printer *printer) {
    static const char weak_turn[] = "only = owed; only = (enabled(owed - 1) -> owed : 0)";
    const Code *code = printer->code;
    if (!fairness_gives_turns(code))
        return;
    line_blank(printer);
    if (!code->duties.count) {
        line_begin(printer, "inline give_turn() { owed++; %s }", weak_turn);
        return;
    }
    int32_t turns = fairness_count_processes(code);
    line_begin(printer, "inline give_turn() {");
    line_begin(printer, "    owed++;");
    line_begin(printer, "    if");
    line_begin(printer, "    :: owed <= %d -> %s", turns, weak_turn);
    for (size_t i = 0; i < code->duties.count; i++)
        write_duty(printer, i, ++turns);
    line_begin(printer, "    fi; skip");
    line_begin(printer, "}");
}

const char *fairness_condition(Printer *printer) {
    Code *code = printer->code;
    Text text = {0};
    for (size_t i = 0; i < code->duties.count; i++) {
        const Term *is_possible = code->terms.no;
        for (size_t k = 0; k < code->duties.items[i].ways.count; k++)
            is_possible = term_or(&code->terms, is_possible, code->duties.items[i].ways.items[k]);
        text_format(&text, "!(given_up[%zu] && %s) && ", i,
                    expression_operand(printer, is_possible));
    }
    return text_move(&text, printer->arena);
}
