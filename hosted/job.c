#include "hosted/job.h"

uint32_t job_findings(const Job *job) {
    if (job->kind != JOB_SAFETY)
        return job_seeks_cycle(job) ? 0 : 1U << CHECK_LTL;
    uint32_t invariants = (uint32_t)((UINT64_C(1) << job->invariant_count) - 1);
    return (job->goal.checks & ~(1U << CHECK_LTL | 1U << CHECK_LOOPS)) |
           invariants << FINDING_FIRST_INVARIANT;
}

// A loop is placed at its whole rule, and anything else at exactly one piece of the text.
bool job_knows(const Job *job, Span place) {
    for (uint32_t i = 0; i < job->known_count; i++) {
        Span known = job->known[i];
        if (known.source == place.source &&
            (job->kind == JOB_LOOPS ? known.start <= place.start && place.end <= known.end
                                    : known.start == place.start && known.end == place.end))
            return true;
    }
    return false;
}

void job_write(const Job *job, const Program *program, FILE *stream) {
    const Automaton *automaton = &job->automaton;
    fwrite(job, sizeof *job, 1, stream);
    for (size_t i = 0; i < automaton->states.count; i++)
        fwrite(&automaton->states.items[i], sizeof(AutomatonState), 1, stream);
    for (size_t i = 0; i < automaton->edges.count; i++)
        fwrite(&automaton->edges.items[i], sizeof(AutomatonEdge), 1, stream);
    if (job->guide.count)
        fwrite(job->guide.items, sizeof(GuideEntry), job->guide.count, stream);
    ir_write(program, stream);
}

bool job_read(Job *job, Program *program, FILE *stream) {
    if (fread(job, sizeof *job, 1, stream) != 1)
        return false;
    Automaton *automaton = &job->automaton;
    size_t states = automaton->states.count, edges = automaton->edges.count;
    automaton->states.items = memory_allocate(states * sizeof(AutomatonState));
    automaton->edges.items = memory_allocate(edges * sizeof(AutomatonEdge));
    job->guide.items = memory_allocate(job->guide.count * sizeof(GuideEntry));
    return fread(automaton->states.items, sizeof(AutomatonState), states, stream) == states &&
           fread(automaton->edges.items, sizeof(AutomatonEdge), edges, stream) == edges &&
           fread(job->guide.items, sizeof(GuideEntry), job->guide.count, stream) ==
               job->guide.count &&
           ir_read(program, stream);
}
