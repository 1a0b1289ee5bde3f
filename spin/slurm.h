// Runs tasks as Slurm job arrays. The workspace is in a folder that the nodes share, and all
// that a task has to say comes back through its files there.
#ifndef INICHECK_SPIN_SLURM_H
#define INICHECK_SPIN_SLURM_H

#include "spin/task.h"

// Names the shared folder; the default is the working folder.
#define SLURM_FOLDER_VARIABLE "INICHECK_SLURM_DIR"

// For one task, unless --memory is given. The machine that submits says nothing about the nodes.
#define SLURM_DEFAULT_MEMORY (UINT64_C(1) << 30)

typedef struct {
    Task *task;
    unsigned long job; // Slurm's number for its array
    size_t index;      // in that array
    bool has_ended, is_listed;
    int absences; // listings of the queue in a row that did not have it
} SlurmTask;

typedef struct {
    Builds *builds;
    const char *sbatch, *squeue, *scancel;
    ARRAY(SlurmTask) tasks;
    size_t sent;       // how many of them are submitted
    size_t array_size; // of each array but the last
    uint64_t memory;
    const char *cluster; // as sbatch has named it, or NULL
    double submitted, next_listing;
    int failed_listings; // in a row
} Slurm;

// What gives false leaves its problem in `builds`, or NULL there if the command was over.

// Finds the tools. Call it before the workspace is opened, so that the array is cancelled even if
// inicheck is killed.
bool slurm_init(Slurm *slurm, Builds *builds);
const char *slurm_folder(void);

bool slurm_add(Slurm *slurm, Task *task);
bool slurm_submit(Slurm *slurm, uint64_t memory); // bytes for each task

// Waits a moment, or submits another array. A task that has ended becomes TASK_DONE, with its
// output or its `loss`.
bool slurm_poll(Slurm *slurm);

// Ends what is left of the arrays, and takes the tasks that have ended. Gives NULL, or what went
// wrong.
const char *slurm_cancel(Slurm *slurm);

#endif
