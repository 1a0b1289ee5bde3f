// Marks the objects that more than one thread can reach, and those that a formula can read.
// A step that touches none of them is independent of every other step, and no formula sees it.
#ifndef INICHECK_HOSTED_SHARING_H
#define INICHECK_HOSTED_SHARING_H

#include "hosted/ties.h"

typedef ARRAY(Ref) RefList;

// Room that is reused from state to state. A zeroed one is ready for use.
typedef struct {
    RefList claimed;
    RefList on_the_way; // what a formula's paths only pass through
    RefList lists;      // the entries of the dictionaries among these
    RefList lacking;    // those of them that lack an entry which a formula names
} Sharing;

// The heap has no flags yet. From a dictionary that only formulas can reach, this also drops the
// entries that they do not name.
void sharing_mark(Sharing *sharing, Machine *machine, const Ties *ties);

// The run of a @consume has just started, and no formula names its variables.
void sharing_adopt_message(Sharing *sharing, Machine *machine, Ref run);

void sharing_free(Sharing *sharing);

#endif
