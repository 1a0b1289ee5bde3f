#ifndef INICHECK_VERIFY_SWARM_H
#define INICHECK_VERIFY_SWARM_H

#include "verify/session.h"

// Turns each task on the agenda into the members of a swarm.
void swarm_begin(Session *session);

#endif
