#include "base/resources.h"

#include "base/text.h"

#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static uint64_t lowered_by(uint64_t limit, const char *path) {
    char line[64];
    FILE *stream = fopen(path, "re");
    if (!stream)
        return limit;
    uint64_t found = fgets(line, sizeof line, stream) ? strtoull(line, NULL, 10) : 0;
    fclose(stream);
    return found > 0 && found < limit ? found : limit;
}

// Every control group from the process's own up to the root may have a limit.
static uint64_t lowered_by_groups(uint64_t limit) {
    char line[4096];
    FILE *stream = fopen("/proc/self/cgroup", "re");
    while (stream && fgets(line, sizeof line, stream)) {
        if (strncmp(line, "0::/", 4) != 0)
            continue;
        line[strcspn(line, "\n")] = '\0';
        for (char *slash; (slash = strrchr(line, '/')); *slash = '\0') {
            Text path = {0};
            text_format(&path, "/sys/fs/cgroup%s/memory.max", line + 3);
            limit = lowered_by(limit, path.bytes);
            text_free(&path);
        }
    }
    if (stream)
        fclose(stream);
    return limit;
}

uint64_t resources_memory(void) {
    uint64_t limit = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE);
    limit = lowered_by(limit, "/sys/fs/cgroup/memory.max");
    limit = lowered_by(limit, "/sys/fs/cgroup/memory/memory.limit_in_bytes");
    return lowered_by_groups(limit);
}

int resources_cores(void) {
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}
