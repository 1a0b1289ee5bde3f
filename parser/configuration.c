// Configuration files share the extension .ini, and people will try them.
#include "parser/files.h"

#include <ctype.h>

static bool starts_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

static bool is_section(const char *line) {
    if (line[0] != '[' || isdigit((unsigned char)line[1]))
        return false;
    const char *close = line + 1 + strcspn(line + 1, "[],\n");
    return *close == ']' && close > line + 1 && strchr("\n;#", close[1 + strspn(close + 1, " \t")]);
}

// Whether the line is rather a program's than a comment or a `key = value`.
static bool is_program(const char *line) {
    if (strchr("\n;#", *line) || starts_with(line, "//"))
        return false;
    size_t key_length = strcspn(line, "=:({\n");
    const char *value = line + key_length;
    if (*value != '=' && *value != ':')
        return true;
    return starts_with(line, "/*") || starts_with(line, "declare ") ||
           (starts_with(line, "type ") && isupper((unsigned char)line[strlen("type ")])) ||
           strchr("[({", value[strcspn(value, "\n") - 1]);
}

bool files_refuse_configuration(Unit *unit, const Source *source) {
    for (uint32_t number = 1; number <= source->line_starts.count; number++) {
        Span span = source_line(source, number);
        span.start += (uint32_t)strspn(source->text + span.start, " \t");
        if (is_section(source->text + span.start)) {
            diagnostics_error(unit->diagnostics, span, "configuration-file",
                              "this looks like a configuration file with [section] lines; it is "
                              "not a program in the INI language");
            return true;
        }
        if (is_program(source->text + span.start))
            return false;
    }
    return false;
}
