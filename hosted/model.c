#include "hosted/model.h"

#include "base/embed.h"
#include "hosted/product.h"

#include <string.h>

EMBED(search_model, "hosted/model.pml");

#define TABLE_MARK "@TABLE@" // begins the lines that a bit-state search does without

static bool is_named(const char *name, const char *wanted) {
    return strncmp(name, wanted, strlen(wanted)) == 0;
}

static void add_line(Text *text, const char *line, const ModelShape *shape, int option) {
    for (; *line != '\n'; line++) {
        if (*line != '@') {
            text_add_char(text, *line);
            continue;
        }
        if (is_named(line, "@FLAGS@") || is_named(line, "@OPTIONS@"))
            text_add(text, is_named(line, "@FLAGS@") ? shape->flags : shape->options);
        else if (is_named(line, "@OPTION@"))
            text_format(text, "%d", option);
        else
            text_format(text, "%d", is_named(line, "@WORDS@") ? shape->words : shape->width);
        line = strchr(line + 1, '@');
    }
    text_add_char(text, '\n');
}

int model_write(Text *text, const ModelShape *shape) {
    const char *marker = strstr(search_model, "@OPTION@");
    int number = 1, first_option = 0;
    for (const char *line = search_model, *end; (end = strchr(line, '\n')); line = end + 1) {
        bool is_option = line <= marker && marker < end;
        bool needs_table = is_named(line, TABLE_MARK);
        int copies = is_option ? shape->width : !(needs_table && shape->is_bit_state);
        first_option = is_option ? number : first_option;
        for (int option = 0; option < copies; option++, number++)
            add_line(text, line + (needs_table ? strlen(TABLE_MARK) : 0), shape, option);
    }
    return first_option;
}

ModelShape model_safety_shape(void) {
    return (ModelShape){.words = CODEC_PARTS + PRODUCT_SAFETY_WORDS,
                        .width = 16,
                        .flags = "-DBFS -DSAFETY -DNOCOMP -DNOREDUCE -DNOCLAIM",
                        .options = "-E -n -e -c0 -w16 -m2000000000"};
}
