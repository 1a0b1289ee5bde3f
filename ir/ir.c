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

void ir_write(const Program *program, FILE *stream) {
    fwrite(program, sizeof *program, 1, stream);
#define X(Type, name)                                                                              \
    if (program->name.count)                                                                       \
        fwrite(program->name.items, sizeof(Type), program->name.count, stream);
    IR_TABLES(X)
#undef X
}

static void *read_table(FILE *stream, size_t size, bool *is_whole) {
    void *items = memory_allocate(size);
    *is_whole &= fread(items, 1, size, stream) == size;
    return items;
}

bool ir_read(Program *program, FILE *stream) {
    bool is_whole = fread(program, sizeof *program, 1, stream) == 1;
    if (!is_whole)
        *program = (Program){0};
#define X(Type, name)                                                                              \
    program->name.items = read_table(stream, program->name.count * sizeof(Type), &is_whole);       \
    program->name.capacity = program->name.count;
    IR_TABLES(X)
#undef X
    return is_whole;
}
