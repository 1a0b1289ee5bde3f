#include "spin/pan_output.h"

#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_LINE = 4096 };

// Lines that say nothing about the verdict, without their leading white space.
static const char *const harmless[] = {
    "",
    "(Spin Version *",
    "+ Breadth-First Search",
    "probe [0-9]*",
    "pan: ltl formula *",
    "pan: Choose which one with *",
    "never claim *+*",
    "invalid end states*+*",
    "warning: only one claim is used in a verification run",
    "pan: resizing hashtable to *",
    "pan:[0-9]*: violation (at depth *",
    "pan: rate *",
    "pan: avg transition delay *",
    "never claim *- (*",
    "assertion violations*+*",
    "cycle checks*- (*",
    "acceptance   cycles*- (*",
    "invalid end states*- (*",
    "[0-9]* nominal states *",
    "[0-9]* states, matched",
    "[0-9]* transitions (= *",
    "[0-9]* atomic steps",
    "hash conflicts: *",
    "hash factor: *",
    "bits set per state: *",
    "Bit statespace search for:",
    "Stats on memory usage *",
    "[0-9]*equivalent memory usage for states *",
    "[0-9]*actual memory usage for states*",
    "state-vector as stored = *",
    "[0-9]*memory used for *",
    "[0-9]*other (proc and chan stacks)",
    "[0-9]*memory lost to fragmentation",
    "[0-9]*total actual memory usage",
    "[0-9]*memory usage (Mbyte)",
    "random seed used: *",
    // The dynamic loader's, after which it goes on as if nothing had been asked of it.
    "ERROR: ld.so: object *: ignored.",
    "ERROR: ld.so: object *; ignored.",
    "*: no version information available (required by *)",
};

// What pan prints after it has run out of memory.
static const char *const memory_advice[] = {
    "*bytes used", "*bytes more needed", "*bytes limit", "hint: to reduce memory*", "-D*",
};

static bool matches(const char *line, const char *pattern) {
    return fnmatch(pattern, line, 0) == 0;
}

static bool matches_any(const char *line, const char *const *patterns, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (matches(line, patterns[i]))
            return true;
    return false;
}

static bool read_report_line(PanOutput *output, const char *line) {
    if (matches(line, "Full statespace search for:")) {
        output->is_exhaustive = true;
    } else if (matches(line, "acceptance   cycles*+ (*")) {
        output->seeks_cycles = true;
    } else if (matches(line, "State-vector * byte, depth reached *, errors: [0-9]*")) {
        output->has_totals = true;
        output->errors = strtoull(strrchr(line, ' '), NULL, 10);
    } else if (matches(line, "[0-9]* states, stored*")) {
        double states = strtod(line, NULL);
        output->has_states = states >= 0 && states < 1e18;
        output->states = output->has_states ? (uint64_t)states : 0;
    } else if (matches(line, "pan: elapsed time *")) {
        output->has_closed = true;
    } else {
        return false;
    }
    return true;
}

static void note_trail(PanOutput *output) {
    output->has_trail = true;
    output->found_cycle = output->met_cycle;
}

static void note_progress(PanOutput *output, const char *line) {
    double states = strtod(strstr(line, "States=") + strlen("States="), NULL);
    output->depth_so_far = strtoull(line + strlen("Depth="), NULL, 10);
    output->states_so_far = states >= 0 && states < 1e18 ? (uint64_t)states : 0;
}

static void read_line(PanOutput *output, const char *line) {
    line += strspn(line, " \t");
    if (matches(line, "Warning: Search not completed"))
        output->is_incomplete = true;
    else if (matches(line, "error: max search depth too small"))
        output->met_depth = true;
    else if (matches(line, "*out of memory*") || matches(line, "pan: reached -DMEMLIM bound"))
        output->ran_out_of_memory = true;
    else if (matches(line, "pan:[0-9]*: acceptance cycle (at depth *"))
        output->met_cycle = true;
    else if (matches(line, "warning: never claim + accept labels requires -a flag to fully verify"))
        output->skips_cycles = true;
    else if (matches(line, "pan: wrote *.trail"))
        note_trail(output);
    else if (matches(line, "Depth= *States= *"))
        note_progress(output, line);
    else if (!matches_any(line, harmless, COUNT_OF(harmless)) && !read_report_line(output, line) &&
             !(output->ran_out_of_memory &&
               matches_any(line, memory_advice, COUNT_OF(memory_advice))) &&
             !output->strange_line[0])
        snprintf(output->strange_line, sizeof output->strange_line, "%s", line);
}

void pan_output_read(PanOutput *output, Text *text, bool is_last) {
    size_t start = 0;
    while (start < text->length) {
        char *line = text->bytes + start, *end = memchr(line, '\n', text->length - start);
        if (!end && !is_last && text->length - start < LONGEST_LINE)
            break;
        end = end ? end : text->bytes + text->length;
        *end = '\0';
        read_line(output, strlen(line) == (size_t)(end - line) ? line : "(binary data)");
        start = (size_t)(end - text->bytes) + 1;
    }
    size_t rest = start < text->length ? text->length - start : 0;
    if (rest)
        memmove(text->bytes, text->bytes + start, rest);
    text_truncate(text, rest);
}

bool pan_output_is_complete(const PanOutput *output, uint64_t trails, bool seeks_cycles) {
    return output->is_exhaustive && output->has_totals && output->has_states && output->states &&
           !output->skips_cycles && output->has_closed && output->errors == trails &&
           output->seeks_cycles == seeks_cycles && !output->is_incomplete && !output->met_depth &&
           !output->ran_out_of_memory && !output->met_cycle && !output->strange_line[0];
}
