// Lines of the model, and the statements of one atomic step.
#include "promela/translation.h"

#include <ctype.h>
#include <string.h>

enum { WIDTH = 100, LONGEST_NAME = 40, LONGEST_COMMENT = 160, MOST_LINES = 20000 };

void promela_refuse(Translation *translation, Span span, const char *what) {
    if (translation->obstacle)
        return;
    Location place = source_locate(translation->unit->sources, span);
    translation->obstacle =
        place.line ? FORMAT("%s (%s:%u)", what, place.file, place.line) : FORMAT("%s", what);
}

// One that no other in the space has. It still needs a prefix.
const char *promela_identifier(Translation *translation, const char *space, const char *text) {
    Text name = {0};
    for (bool gap = false; *text && name.length < LONGEST_NAME; text++) {
        bool fits = isascii(*text) && isalnum((unsigned char)*text);
        if (fits)
            text_format(&name, "%s%c", gap && name.length ? "_" : "", *text);
        gap = !fits;
    }
    const char *stem = name.length ? text_move(&name, translation->arena) : "text", *unique = stem;
    for (int number = 2; map_get(&translation->names, FORMAT("%s %s", space, unique)); number++)
        unique = FORMAT("%s_%d", stem, number);
    map_put(&translation->names, translation->arena, FORMAT("%s %s", space, unique), translation);
    return unique;
}

// Nothing in it can end the comment or its line.
const char *promela_comment_text(Translation *translation, const char *text) {
    Text safe = {0};
    uint32_t previous = 0;
    while (*text && safe.length < LONGEST_COMMENT) {
        uint32_t character = text_next_code_point(&text);
        if ((previous == '*' && character == '/') || (previous == '/' && character == '*'))
            text_add_char(&safe, ' ');
        bool is_control = character < ' ' || (character >= 0x7F && character < 0xA0);
        text_add_code_point(&safe, is_control ? ' ' : character);
        previous = character;
    }
    if (*text)
        text_add(&safe, " ...");
    return text_move(&safe, translation->arena);
}

uint32_t promela_line_number(const Translation *translation, Span span) {
    return source_locate(translation->unit->sources, span).line;
}

const char *promela_quote(Translation *translation, Span span) {
    const Sources *sources = translation->unit->sources;
    const Source *source = source_of(sources, span);
    if (!source)
        return "";
    bool is_elsewhere = source->kind != SOURCE_MAIN;
    return promela_comment_text(translation, FORMAT("%s%s%u: %s", is_elsewhere ? source->path : "",
                                                    is_elsewhere ? ":" : "",
                                                    promela_line_number(translation, span),
                                                    source_first_line(sources, span)));
}

static const char *format_list(Translation *translation, const char *format, va_list arguments) {
    Text text = {0};
    text_format_list(&text, format, arguments);
    return text_move(&text, translation->arena);
}

static void add_line(Translation *translation, Lines *lines, Line line) {
    ARENA_PUSH(translation->arena, lines, line);
    if (lines->count > MOST_LINES)
        promela_refuse(translation, (Span){0}, "more steps than anyone could read");
}

void promela_line(Translation *translation, Span span, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add_line(translation, translation->output,
             (Line){format_list(translation, format, arguments), span, 0});
    va_end(arguments);
}

void promela_blank(Translation *translation) {
    add_line(translation, translation->output, (Line){.text = ""});
}

const char *promela_join(Translation *translation, const char *list, const char *separator,
                         const char *item) {
    if (!list || !item)
        return list ? list : item;
    return FORMAT("%s%s%s", list, separator, item);
}

void promela_begin_step(Translation *translation, Member member, IrId instruction, Span span) {
    translation->step = (Step){.member = member, .instruction = instruction, .span = span};
}

// A division by zero in what the statement reads comes before the statement.
static void add_statement(Translation *translation, const char *text) {
    Step *step = &translation->step;
    const char *failure = step->failure;
    step->failure = NULL;
    if (failure)
        promela_raise_if(translation, failure);
    if (text[0])
        add_line(translation, &step->statements, (Line){text, step->span, step->depth});
}

void promela_say(Translation *translation, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add_statement(translation, format_list(translation, format, arguments));
    va_end(arguments);
}

void promela_open_if(Translation *translation, const char *condition) {
    add_statement(translation, "if");
    translation->step.depth++;
    promela_option(translation, condition);
}

static void add_outdented(Translation *translation, const char *text) {
    add_statement(translation, "");
    translation->step.depth--;
    add_statement(translation, text);
}

void promela_option(Translation *translation, const char *condition) {
    add_outdented(translation, FORMAT(":: %s ->", condition));
    translation->step.depth++;
}

void promela_close_if(Translation *translation) {
    add_outdented(translation, "fi");
}

void promela_close_when(Translation *translation) {
    promela_option(translation, "else");
    promela_say(translation, "skip");
    promela_close_if(translation);
}

const char *promela_scratch(Translation *translation) {
    int number = ++translation->step.scratch_count;
    if (number > translation->scratch_count)
        translation->scratch_count = number;
    return FORMAT("t%d", number);
}

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

static bool ends_with(const char *text, const char *end) {
    return strlen(text) >= strlen(end) && strcmp(text + strlen(text) - strlen(end), end) == 0;
}

static bool is_structure(const char *text) {
    return strcmp(text, "if") == 0 || strcmp(text, "fi") == 0 || starts_with(text, "::");
}

static const char *separator_after(const Lines *lines, size_t index) {
    const char *text = lines->items[index].text;
    if (index + 1 == lines->count || strcmp(text, "if") == 0 || ends_with(text, "->") ||
        ends_with(text, "*/"))
        return "";
    const char *next = lines->items[index + 1].text;
    return strcmp(next, "fi") == 0 || starts_with(next, "::") ? "" : ";";
}

// The statements from `first` up to `end` on one line, or NULL if they are not that simple.
static const char *on_one_line(Translation *translation, const Lines *lines, size_t first,
                               size_t end, size_t room) {
    const char *joined = NULL;
    for (size_t i = first; i < end; i++) {
        const char *text = lines->items[i].text;
        if ((i > first && is_structure(text)) || ends_with(text, "*/"))
            return NULL;
        joined =
            promela_join(translation, joined, " ", FORMAT("%s%s", text, separator_after(lines, i)));
        if (strlen(joined) > room)
            return NULL;
    }
    return joined;
}

static void write_statements(Translation *translation, const Lines *lines) {
    for (size_t i = 0; i < lines->count;) {
        Line line = lines->items[i];
        size_t end = i + 1, indent = 11 + 3 * (size_t)line.depth;
        while (end < lines->count && starts_with(line.text, "::") &&
               lines->items[end].depth > line.depth)
            end++;
        const char *joined =
            on_one_line(translation, lines, i, end, indent < WIDTH ? WIDTH - indent : 0);
        promela_line(translation, line.span, "%*s%s%s", (int)indent, "",
                     joined ? joined : line.text, joined ? "" : separator_after(lines, i));
        i = joined ? end : i + 1;
    }
}

// `lead` is ":: " for the first step of a branch. `guard` may be NULL.
void promela_end_step(Translation *translation, const char *lead, const char *guard) {
    Step *step = &translation->step;
    add_statement(translation, "");
    if (step->escape)
        promela_say(translation, "%s: skip", step->escape);
    for (int i = 1; i <= step->scratch_count; i++)
        promela_say(translation, "t%d = 0", i);
    if (translation->uses[WITH_FAIRNESS])
        promela_say(translation, "fair()");
    if (step->statements.count == 0)
        promela_say(translation, "skip");
    const char *start = FORMAT("    %satomic {%s", lead, guard ? FORMAT(" %s ->", guard) : "");
    size_t room = strlen(start) + 4 < WIDTH ? WIDTH - strlen(start) - 4 : 0;
    const char *joined =
        on_one_line(translation, &step->statements, 0, step->statements.count, room);
    if (joined) {
        promela_line(translation, step->span, "%s %s };", start, joined);
        return;
    }
    promela_line(translation, step->span, "%s", start);
    write_statements(translation, &step->statements);
    promela_line(translation, step->span, "       };");
}
