// Shortens the trail of a swarm's member, which wanders for thousands of steps.
#ifndef INICHECK_TRACE_SHRINK_H
#define INICHECK_TRACE_SHRINK_H

#include "spin/task.h"

// Afterwards it still ends in the question's finding, or in a cycle that is fair and accepted.
// A trail that does neither is left as it is. This takes a second or two at most.
void shrink_trail(Workspace *workspace, const Task *task, const Question *question, Trail *trail);

#endif
