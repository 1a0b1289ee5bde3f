#include "report/text/terminal.h"

#include "report/text/table.h"

#include <string.h>

enum { VERDICT_COLUMN = 11, NAME_COLUMN = 21, HANGING_INDENT = 4, FINDINGS_SHOWN = 20 };

#define FOLDING_HINT "--trace full shows every step and change."

static const Ink verdict_inks[] = {
    [VERDICT_HOLDS] = INK_GOOD, [VERDICT_VIOLATED] = INK_BAD, [VERDICT_INCONCLUSIVE] = INK_DOUBT};

// A formula may be written over several lines.
static const char *on_one_line(Arena *arena, const char *text) {
    Text line = {0};
    while (*text) {
        size_t length = strcspn(text, "\n\t");
        text_add_bytes(&line, text, length);
        text += length + strspn(text + length, " \n\t");
        if (*text)
            text_add_char(&line, ' ');
    }
    return text_move(&line, arena);
}

static const char *title_of(const Report *report, const Result *result) {
    Arena *arena = report->unit->arena;
    if (result->trace.is_simulated)
        return result->name;
    if (!result->property)
        return check_names[result->check];
    return arena_format(arena, "%s %s", check_names[result->check],
                        on_one_line(arena, result->name));
}

// Standard error has them too, but there they are easily missed, and "holds" would stand alone.
static void add_warnings(const Report *report, const Result *result, Sheet *sheet) {
    const Unit *unit = report->unit;
    for (size_t i = 0; i < unit->diagnostics->all.count; i++) {
        const Diagnostic *warning = unit->diagnostics->all.items[i];
        if (!report_warns_of(warning, result))
            continue;
        const char *message = on_one_line(unit->arena, warning->message);
        sheet_paragraph(sheet, result ? "  warning: " : "warning: ", INK_DOUBT,
                        result ? message
                               : arena_format(unit->arena, "line %u: %s",
                                              source_locate(unit->sources, warning->span).line,
                                              message));
    }
}

static void add_verdict(const Report *report, const Result *result, Sheet *sheet) {
    sheet_add(sheet, INK_PLAIN,
              result->trace.is_simulated ? result->name : check_names[result->check]);
    sheet_move_to(sheet, VERDICT_COLUMN);
    sheet_add(sheet, verdict_inks[result->verdict], report_verdict_name(result->verdict));
    if (result->trace.steps.count && !result->is_exact)
        sheet_add(sheet, INK_DOUBT, " (not exact)");
    if (result->property) {
        sheet_add(sheet, INK_PLAIN, "  ");
        sheet_move_to(sheet, NAME_COLUMN);
        sheet_add_wrapped(sheet, INK_PLAIN, on_one_line(report->unit->arena, result->name),
                          sheet->column);
    }
    sheet_end_line(sheet);
}

void terminal_add_verdicts(const Report *report, Sheet *sheet) {
    for (size_t i = 0; i < report->results.results.count; i++) {
        const Result *result = &report->results.results.items[i];
        add_verdict(report, result, sheet);
        add_warnings(report, result, sheet);
    }
    if (report->results.results.count)
        add_warnings(report, NULL, sheet);
}

static void add_finding(const Report *report, const Result *result, const Finding *finding,
                        bool is_note, Sheet *sheet) {
    const Unit *unit = report->unit;
    Location place = source_locate(unit->sources, finding->span);
    bool is_witness = result->verdict == VERDICT_HOLDS;
    Ink ink = is_note ? INK_FIRST_THREAD : is_witness ? INK_GOOD : INK_BAD;
    // The place is never broken, so that an editor can jump to it.
    sheet_add(sheet, INK_BOLD,
              place.line
                  ? arena_format(unit->arena, "%s:%u:%u:", place.file, place.line, place.column)
                  : arena_format(unit->arena, "%s:", report->file));
    sheet_add(sheet, ink, is_note || is_witness ? " note: " : " error: ");
    sheet_add_wrapped(sheet, INK_PLAIN,
                      is_note ? finding->message
                              : arena_format(unit->arena, "%s [%s]",
                                             on_one_line(unit->arena, finding->message),
                                             check_names[result->check]),
                      HANGING_INDENT);
    sheet_end_line(sheet);
    bool is_shown_above = is_note && memcmp(&finding->span, &finding[-1].span, sizeof(Span)) == 0;
    if (place.line && !is_shown_above)
        sheet_excerpt(sheet, unit->sources, finding->span, ink);
    if (result->check == CHECK_DEADCODE && place.end_line > place.line)
        sheet_paragraph(sheet, "      | ", INK_FAINT,
                        arena_format(unit->arena, "... to line %u", place.end_line));
}

// The findings of one trace are sides of one fault; those of dead code are each their own.
static void add_findings(const Report *report, const Result *result, bool full, Sheet *sheet) {
    size_t count = result->findings.count;
    bool is_cut = !full && result->trace.steps.count && count > FINDINGS_SHOWN;
    for (size_t i = 0; i < (is_cut ? FINDINGS_SHOWN : count); i++)
        add_finding(report, result, &result->findings.items[i], i && result->trace.steps.count,
                    sheet);
    if (is_cut)
        sheet_paragraph(
            sheet, "", INK_FAINT,
            arena_format(report->unit->arena, "... and %zu more places", count - FINDINGS_SHOWN));
}

static void add_hints(const Result *result, Sheet *sheet) {
    for (size_t i = result->hints_shown; i < result->hints.count; i++)
        sheet_paragraph(sheet, "  hint: ", INK_PLAIN, result->hints.items[i]);
}

// Gives the number of steps that were folded.
static size_t add_trace(const Report *report, const Result *result, bool full, Sheet *sheet) {
    Table table = table_lay_out(report->unit, result, full, sheet->width);
    sheet_end_line(sheet);
    size_t folded = table_add_all(&table, sheet);
    sheet_end_line(sheet);
    if (result->summary)
        sheet_paragraph(sheet, "  ", INK_BOLD, on_one_line(report->unit->arena, result->summary));
    if (!result->trace.loop_start) // an endless trace has no end
        table_add_last_values(&table, sheet);
    return folded;
}

// Gives the number of steps that were folded.
static size_t add_evidence(const Report *report, const Result *result, bool full, Sheet *sheet) {
    if (!result->trace.is_simulated)
        sheet_end_line(sheet);
    add_findings(report, result, full, sheet);
    if (result->property)
        sheet_paragraph(sheet,
                        result->check == CHECK_REACH ? "  condition: " : "  formula: ", INK_PLAIN,
                        on_one_line(report->unit->arena, result->property->text));
    size_t folded = result->trace.steps.count ? add_trace(report, result, full, sheet) : 0;
    add_hints(result, sheet);
    return folded;
}

void terminal_add_early(const Report *report, Result *result, bool full_traces, Sheet *sheet) {
    add_verdict(report, result, sheet);
    if (add_evidence(report, result, full_traces, sheet))
        sheet_paragraph(sheet, "  hint: ", INK_PLAIN, FOLDING_HINT);
    sheet_end_line(sheet);
    result->was_shown = true;
    result->hints_shown = result->hints.count;
}

static bool share_reason(const Result *one, const Result *other) {
    return one->verdict == VERDICT_INCONCLUSIVE && other->verdict == VERDICT_INCONCLUSIVE &&
           one->reason && other->reason && strcmp(one->reason, other->reason) == 0;
}

typedef bool Likeness(const Result *one, const Result *other);

// Checks of which the same is to be said are named together, at the first of them. False at
// another.
static bool add_titles(const Report *report, size_t index, Likeness *are_alike, const char *heading,
                       Ink ink, Sheet *sheet) {
    const Result *results = report->results.results.items, *result = &results[index];
    for (size_t i = 0; i < index; i++)
        if (are_alike(&results[i], result))
            return false;
    Text titles = {0};
    text_format(&titles, "%s: %s", heading, title_of(report, result));
    for (size_t i = index + 1; i < report->results.results.count; i++)
        if (are_alike(&results[i], result))
            text_format(&titles, ", %s", title_of(report, &results[i]));
    sheet_end_line(sheet);
    sheet_add_wrapped(sheet, ink, text_string(&titles), HANGING_INDENT);
    sheet_end_line(sheet);
    text_free(&titles);
    return true;
}

static void add_reason(const Report *report, size_t index, Sheet *sheet) {
    const Result *result = &report->results.results.items[index];
    if (!add_titles(report, index, share_reason, "Inconclusive", INK_DOUBT, sheet))
        return;
    if (result->reason)
        sheet_paragraph(sheet, "  ", INK_PLAIN, result->reason);
    add_hints(result, sheet);
}

static bool share_forgetting(const Result *one, const Result *other) {
    return one->forgetting && other->forgetting && strcmp(one->forgetting, other->forgetting) == 0;
}

static void add_forgetting(const Report *report, size_t index, Sheet *sheet) {
    const Result *result = &report->results.results.items[index];
    if (add_titles(report, index, share_forgetting, "By a wider search", INK_PLAIN, sheet))
        sheet_paragraph(sheet, "  ", INK_PLAIN, result->forgetting);
}

// Nothing is said of the direct model, which is the usual one, or of a model that was asked for.
static void add_model(const Report *report, Sheet *sheet) {
    Arena *arena = report->unit->arena;
    const Result *hosted = NULL;
    for (size_t i = 0; i < report->results.results.count; i++) {
        const Result *result = &report->results.results.items[i];
        if (result->model == SEARCHED_HOSTED &&
            (!hosted || (result->obstacle.message && !hosted->obstacle.message)))
            hosted = result;
    }
    if (!hosted || !report->results.picks_model)
        return;
    Location place = source_locate(report->unit->sources, hosted->obstacle.span);
    const char *why =
        !hosted->obstacle.message
            ? "it had the answer before the direct one"
            : arena_format(arena, "plain Promela cannot hold %s%s", hosted->obstacle.message,
                           place.line ? arena_format(arena, " (%s:%u)", place.file, place.line)
                                      : "");
    sheet_end_line(sheet);
    sheet_paragraph(sheet, "Model: ", INK_PLAIN, arena_format(arena, "hosted, as %s.", why));
}

void terminal_add_report(const Report *report, bool full_traces, Sheet *sheet) {
    const Results *results = &report->results;
    size_t folded = 0;
    terminal_add_verdicts(report, sheet);
    for (size_t i = 0; i < results->results.count; i++)
        for (const Result *result = &results->results.items[i]; result; result = result->more)
            if (result->was_shown)
                add_hints(result, sheet);
            else if (report_has_evidence(result) || result->trace.is_simulated)
                folded += add_evidence(report, result, full_traces, sheet);
    if (folded)
        sheet_paragraph(sheet, "  hint: ", INK_PLAIN, FOLDING_HINT);
    for (size_t i = 0; i < results->results.count; i++)
        if (results->results.items[i].verdict == VERDICT_INCONCLUSIVE)
            add_reason(report, i, sheet);
    for (size_t i = 0; i < results->results.count; i++)
        if (share_forgetting(&results->results.items[i], &results->results.items[i]))
            add_forgetting(report, i, sheet);
    add_model(report, sheet);
    if (results->assumptions.count) {
        sheet_end_line(sheet);
        sheet_paragraph(sheet, "", INK_PLAIN, "Assumptions:");
    }
    for (size_t i = 0; i < results->assumptions.count; i++)
        sheet_paragraph(sheet, "  - ", INK_PLAIN, results->assumptions.items[i]);
}

void terminal_add_types(TypeEntryList types, Sheet *sheet) {
    for (size_t i = 0; i < types.count; i++) {
        const TypeEntry *entry = &types.items[i];
        if (entry->variable) {
            sheet_add(sheet, INK_PLAIN, "  ");
            sheet_add(sheet, INK_PLAIN, entry->variable->name);
        } else {
            sheet_add(sheet, INK_BOLD, entry->function->name);
        }
        sheet_add(sheet, INK_PLAIN, ": ");
        sheet_add(sheet, INK_PLAIN, entry->type);
        sheet_end_line(sheet);
    }
}
