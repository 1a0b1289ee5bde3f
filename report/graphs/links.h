// How the rules of a program bear on one another, read off its resolved tree.
// This is for a picture: it follows names through assignments and arguments, and no further.
#ifndef INICHECK_REPORT_GRAPHS_LINKS_H
#define INICHECK_REPORT_GRAPHS_LINKS_H

#include "parser/ast.h"

typedef enum {
    LINK_PRODUCES,     // channel
    LINK_CONSUMES,     // channel
    LINK_WAITS,        // target, named in the rule's `$(…)`
    LINK_UPDATES,      // target, an @update of the variable `name`
    LINK_STOPS,        // target, or a channel that gets an end mark
    LINK_RESTARTS,     // target
    LINK_RECONFIGURES, // target
    LINK_CALLS,        // function
    LINK_STARTS,       // function, a process
} LinkKind;

typedef struct {
    LinkKind kind;
    const Rule *rule;
    Span span; // the code that makes the link
    const Rule *target;
    const Function *function;
    const char *name; // of the variable or the channel; "job…" for `"job" + n`
} Link;

typedef ARRAY(Link) LinkList;

// False for the library, and for a lambda that counts as part of the rule around it.
bool links_cover(const Unit *unit, const Function *function);

// The list lives in the unit's arena.
LinkList links_find(const Unit *unit);

#endif
