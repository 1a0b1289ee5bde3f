// Runs tasks as one Slurm job array. The workspace is in a folder that the nodes share, and all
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
    bool has_ended, is_listed;
    int absences; // listings of the queue in a row that did not have it
} SlurmTask;

typedef struct {
    Builds *builds;
    const char *sbatch, *squeue, *scancel;
    ARRAY(SlurmTask) tasks; // by their index in the array
    unsigned long job;      // Slurm's number for the array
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

// Waits a moment. A task that has ended becomes TASK_DONE, with its output or its `loss`.
bool slurm_poll(Slurm *slurm);

// Ends what is left of the array. Gives NULL, or what went wrong.
const char *slurm_cancel(Slurm *slurm);

#endif
