// Stands in for libFuzzer under the ordinary compiler: gives a target each file that is named.
#include "harness.h"

#include <errno.h>
#include <string.h>

static bool rerun(const char *path) {
    FILE *file = fopen(path, "rbe");
    if (!file)
        return false;
    Text text = {0};
    char block[BUFSIZ];
    while (!feof(file) && !ferror(file))
        text_add_bytes(&text, block, fread(block, 1, sizeof block, file));
    bool is_read = !ferror(file);
    fclose(file);
    // In a block of its own size, so that a read beyond its end is seen.
    uint8_t *data = memcpy(memory_allocate(text.length), text_string(&text), text.length);
    if (is_read)
        LLVMFuzzerTestOneInput(data, text.length);
    free(data);
    text_free(&text);
    return is_read;
}

int main(int argc, char **argv) {
    for (int i = 1; i < argc; i++)
        if (!rerun(argv[i])) {
            fprintf(stderr, "cannot read %s: %s\n", argv[i], strerror(errno));
            return EXIT_BAD_INPUT;
        }
    return 0;
}
