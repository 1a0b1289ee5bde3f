// The limits of a container, read from a made-up /proc and /sys.
#include "base/system.h"
#include "check.h"
#include "spin/workspace.h"

#include <sys/stat.h>

#define MEGABYTE (UINT64_C(1) << 20)

static void put(Workspace *workspace, const char *root, const char *name, const char *content) {
    char *path = arena_format(workspace->arena, "%s/%s", root, name);
    for (char *slash = path + strlen(root); (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        mkdir(path, 0700);
    }
    CHECK(workspace_write(path, content, strlen(content)));
}

static void test_version_2(Workspace *workspace, const char *root) {
    uint64_t memory = system_memory(root);
    int cores = system_cores(root);
    put(workspace, root, "proc/self/cgroup", "0::/outer/inner\n");
    put(workspace, root, "sys/fs/cgroup/outer/inner/memory.max", "max\n");
    put(workspace, root, "sys/fs/cgroup/outer/inner/cpu.max", "max 100000\n");
    put(workspace, root, "sys/fs/cgroup/other/memory.max", "1048576\n");
    CHECK_INT(system_memory(root), memory);
    CHECK_INT(system_cores(root), cores);
    put(workspace, root, "sys/fs/cgroup/outer/memory.max", "8388608\n");
    put(workspace, root, "sys/fs/cgroup/outer/cpu.max", "150000 100000\n");
    CHECK_INT(system_memory(root), 8 * MEGABYTE);
    CHECK_INT(system_cores(root), cores < 2 ? cores : 2);
    put(workspace, root, "sys/fs/cgroup/memory.max", "4194304\n");
    put(workspace, root, "sys/fs/cgroup/cpu.max", "50000 100000\n");
    CHECK_INT(system_memory(root), 4 * MEGABYTE);
    CHECK_INT(system_cores(root), 1);
}

static void test_version_1(Workspace *workspace, const char *root) {
    uint64_t memory = system_memory(root);
    int cores = system_cores(root);
    put(workspace, root, "proc/self/cgroup", "nonsense\n4:memory:/box\n2:cpu,cpuacct:/box\n0::/\n");
    put(workspace, root, "sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
    put(workspace, root, "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
    put(workspace, root, "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
    CHECK_INT(system_memory(root), memory);
    CHECK_INT(system_cores(root), cores);
    put(workspace, root, "sys/fs/cgroup/memory/box/memory.limit_in_bytes", "2097152\n");
    put(workspace, root, "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "100000\n");
    CHECK_INT(system_memory(root), 2 * MEGABYTE);
    CHECK_INT(system_cores(root), 1);
}

int main(void) {
    Arena arena = {0};
    Workspace workspace = {.arena = &arena};
    if (CHECK(workspace_open(&workspace, NULL))) {
        test_version_2(&workspace, workspace_new_folder(&workspace));
        test_version_1(&workspace, workspace_new_folder(&workspace));
    }
    workspace_close(&workspace);
    arena_free(&arena);
    return check_finish();
}
