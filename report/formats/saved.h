// Saved traces: counterexamples in a file, with all that is needed to execute them again.
#ifndef INICHECK_REPORT_FORMATS_SAVED_H
#define INICHECK_REPORT_FORMATS_SAVED_H

#include "report/report.h"

enum { SAVED_FORMAT_VERSION = 3 };

typedef struct {
    const char *path, *hash;
} SavedSource;

// One of the two texts is set.
typedef struct {
    const char *block, *formula;
    bool is_reach;
} SavedProperty;

typedef struct {
    Check check;   // CHECK_LTL for a witness of `reach` too
    IrId property; // in Saved.properties, or IR_NONE
    Trace trace;   // only its moves, `loop_start` and `stops`
} SavedTrace;

typedef struct {
    const char *release; // of the inicheck that wrote it
    ARRAY(SavedSource) sources;
    Semantics semantics;
    Dialect dialect;
    bool strict;
    bool as_version_2; // as in Unit
    WordList definitions, file_options;
    ARRAY(SavedProperty) properties;
    ARRAY(SavedTrace) traces;
    bool is_intact; // its checksum fits
} Saved;

// Writes every result that has a trace.
void saved_render(const Report *report, Text *output);

// Reads any bytes into the arena. Gives NULL, or what is wrong with them, to follow a file's name.
const char *saved_read(Arena *arena, const char *bytes, size_t length, Saved *saved);

// The path of the first source that is not what it was when the trace was saved, or NULL.
const char *saved_changed_source(const Saved *saved, const Sources *sources);

#endif
