// What one search is asked to decide.
#ifndef INICHECK_IR_GOAL_H
#define INICHECK_IR_GOAL_H

#include "ir/ir.h"

#define CHECK_LIST(X)                                                                              \
    X(ERRORS, "errors")                                                                            \
    X(UNDEFINED, "undefined")                                                                      \
    X(LOOPS, "loops")                                                                              \
    X(DEADLOCK, "deadlock")                                                                        \
    X(DEADCODE, "deadcode")                                                                        \
    X(RACES, "races")                                                                              \
    X(OVERFLOW, "overflow")                                                                        \
    X(LTL, "ltl")                                                                                  \
    X(REACH, "reach") /* only in reports: a search has it as a formula */

typedef enum {
#define X(identifier, name) CHECK_##identifier,
    CHECK_LIST(X)
#undef X
        CHECK_COUNT
} Check;

typedef uint32_t CheckSet; // bit 1 << Check

extern const char *const check_names[CHECK_COUNT];

static inline bool check_set_has(CheckSet checks, Check check) {
    return checks >> check & 1;
}

enum { GOAL_MAXIMUM_PROPERTIES = 16 };

typedef struct {
    CheckSet checks;
    uint32_t property_count;
    IrId properties[GOAL_MAXIMUM_PROPERTIES]; // in Program.properties
} Goal;

#endif
