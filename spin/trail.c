#include "spin/trail.h"

#include <string.h>

enum { MOST_TRANSITIONS = 4096, CYCLE_MARK = -1 };

static const char *next_line(const char *text) {
    text += strcspn(text, "\n");
    return text + (*text == '\n');
}

// The number after `marker` in the line, or -1.
static long number_after(const char *line, const char *marker) {
    const char *found = memmem(line, strcspn(line, "\n"), marker, strlen(marker));
    return found ? strtol(found + strlen(marker), NULL, 10) : -1;
}

// A line is "state 5 -(tr 3)-> state 5 [id 0 tp 2] [D---G] model.pml:9 => D_STEP12",
// where 12 is the line of the option.
void trail_read_table(TrailTable *table, Arena *arena, const char *listing, int first_option,
                      int width) {
    *table = (TrailTable){.width = width};
    for (const char *line = listing; *line; line = next_line(line)) {
        long id = number_after(line, "[id "), number = number_after(line, "D_STEP");
        if (id < 0 || id >= MOST_TRANSITIONS)
            continue;
        while (table->options.count <= (size_t)id)
            ARENA_PUSH(arena, &table->options, TRAIL_NO_OPTION);
        if (number >= first_option && number <= first_option + width)
            table->options.items[id] = (int)(number - first_option);
    }
}

// A line is "step:process:transition". Gives false if it is not.
static bool read_fields(const char *line, long fields[3]) {
    for (int i = 0; i < 3; i++) {
        char *end;
        if (*line != '-' && (*line < '0' || *line > '9'))
            return false;
        fields[i] = strtol(line, &end, 10);
        if (end == line || *end != (i < 2 ? ':' : '\n'))
            return false;
        line = end + 1;
    }
    return true;
}

bool trail_read(Trail *trail, Arena *arena, const TrailTable *table, const char *text) {
    *trail = (Trail){0};
    uint32_t page = 0;
    for (const char *line = text; *line; line = next_line(line)) {
        long fields[3];
        if (!read_fields(line, fields) || (fields[0] == CYCLE_MARK && trail->has_cycle))
            return false;
        if (fields[0] == CYCLE_MARK) {
            trail->has_cycle = true;
            trail->cycle_start = trail->choices.count;
        }
        if (fields[0] < 0)
            continue;
        if (fields[2] < 0 || (size_t)fields[2] >= table->options.count)
            return false;
        int option = table->options.items[fields[2]];
        if (option == table->width) {
            page += (uint32_t)table->width;
        } else if (option != TRAIL_NO_OPTION) {
            ARENA_PUSH(arena, &trail->choices, page + (uint32_t)option);
            page = 0;
        }
    }
    return *text != '\0';
}
