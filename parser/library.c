// The libraries of parser/library/, which are built into the program.
#include "base/embed.h"
#include "parser/files.h"

EMBED(library_chanop, "parser/library/chanop.ini");
EMBED(library_collect, "parser/library/collect.ini");
EMBED(library_core, "parser/library/core.ini");
EMBED(library_io, "parser/library/io.ini");
EMBED(library_math, "parser/library/math.ini");
EMBED(library_mongo, "parser/library/mongo.ini");

const char *files_library_text(const char *name) {
    static const struct {
        const char *name, *text;
    } libraries[] = {{"chanop.ini", library_chanop}, {"collect.ini", library_collect},
                     {"core.ini", library_core},     {"io.ini", library_io},
                     {"math.ini", library_math},     {"mongo.ini", library_mongo}};
    for (size_t i = 0; i < COUNT_OF(libraries); i++)
        if (strcmp(name, libraries[i].name) == 0)
            return libraries[i].text;
    return NULL;
}
