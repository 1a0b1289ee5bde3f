#include "ir/goal.h"

#include <string.h>

const char *const check_names[CHECK_COUNT] = {
#define X(identifier, name) name,
    CHECK_LIST(X)
#undef X
};

IrList ir_add_list(Program *program, const IrId *items, size_t count) {
    IrList list = {(int32_t)program->lists.count, (int32_t)count};
    for (size_t i = 0; i < count; i++)
        ARRAY_PUSH(&program->lists, items[i]);
    return list;
}

static void *duplicate(const void *items, size_t size) {
    void *copy = memory_allocate(size);
    return size ? memcpy(copy, items, size) : copy;
}

void ir_copy(Program *copy, const Program *program) {
    *copy = *program;
#define X(Type, name)                                                                              \
    copy->name.items = duplicate(program->name.items, program->name.count * sizeof(Type));         \
    copy->name.capacity = program->name.count;
    IR_TABLES(X)
#undef X
}

void ir_free(Program *program) {
#define X(Type, name) ARRAY_FREE(&program->name);
    IR_TABLES(X)
#undef X
}
