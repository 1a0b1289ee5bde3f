#include "runtime/builtin_list.h"

const BuiltinInfo builtin_infos[BUILTIN_COUNT] = {
#define X(identifier, name, fewest, most, flags) {name, fewest, most, flags},
    BUILTIN_LIST(X)
#undef X
};
