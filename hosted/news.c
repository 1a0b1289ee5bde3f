#include "hosted/news.h"

#include "interp/inspect.h"

CheckSet news_faults(const Job *job, const Machine *machine) {
    CheckSet faults = machine_faults(machine);
    if (!faults || !job->known_count)
        return faults;
    const Step *step = &machine->step;
    return faults & ~((CheckSet)job_knows(job, step->stop_span) << CHECK_ERRORS |
                      (CheckSet)job_knows(job, step->undefined_span) << CHECK_UNDEFINED |
                      (CheckSet)job_knows(job, step->overflow_span) << CHECK_OVERFLOW);
}

bool news_in_deadlock(const Job *job, Machine *machine) {
    bool is_new = !job->known_count;
    Text unused = {0};
    for (size_t i = 0; !is_new && i < inspect_thread_count(machine); i++) {
        ActorId actor = inspect_thread(machine, i).actor;
        is_new = inspect_is_stuck(machine, actor) &&
                 !job_knows(job, inspect_wait(machine, actor, &unused));
    }
    text_free(&unused);
    return is_new;
}

bool news_breaks_invariant_again(const Job *job, Machine *machine, const IrInstruction *first) {
    if (!job->invariant_count || !first || !job_knows(job, first->span))
        return false;
    const Program *program = machine->program;
    const IrProperty *property = &program->properties.items[job->goal.properties[0]];
    bool is_ready, holds;
    return machine_test(machine, property->ready, &is_ready) && is_ready &&
           machine_test(machine, ir_item(program, property->atoms, job->invariants[0].atom),
                        &holds) &&
           !holds;
}

bool news_loops_again(const Job *job, const Machine *machine) {
    const Step *step = &machine->step;
    return job->kind == JOB_LOOPS && step->first && job_knows(job, step->first->span) &&
           !(step->outcome && step->outcome->flags & IR_GUARD_FAILED);
}
