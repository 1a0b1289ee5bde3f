// What the editor says about the language's own words.
#ifndef INICHECK_EDITOR_VOCABULARY_H
#define INICHECK_EDITOR_VOCABULARY_H

#include "runtime/builtin_list.h"

#include <stddef.h>

typedef struct {
    const char *name;
    const char *form;    // how it is written
    const char *meaning; // in Markdown
    int dialects;        // IN_SPEC, IN_2019
} Term;

// Each ends in a Term without a name. The form of an event is in the spec's dialect.
extern const Term vocabulary_keywords[], vocabulary_events[];

Term vocabulary_builtin(Builtin builtin);
const Term *vocabulary_find(const Term *terms, const char *name); // or NULL

#endif
