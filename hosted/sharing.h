// Marks the objects that more than one thread can reach, and those that a formula can read.
// A step that touches none of them is independent of every other step, and no formula sees it.
#ifndef INICHECK_HOSTED_SHARING_H
#define INICHECK_HOSTED_SHARING_H

#include "interp/machine.h"

typedef ARRAY(Ref) RefList;

// The heap has no flags yet. `scratch` is only reused from call to call.
void sharing_mark(Machine *machine, RefList *scratch);

#endif
