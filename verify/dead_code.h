// Turns the statements that a complete search did not reach into findings.
#ifndef INICHECK_VERIFY_DEAD_CODE_H
#define INICHECK_VERIFY_DEAD_CODE_H

#include "result/result.h"

// `reached` is by statement. Adds a finding for each largest dead region, in source order.
void dead_code_find(const Unit *unit, const Program *program, const uint8_t *reached,
                    Result *result);

#endif
