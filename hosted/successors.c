#include "hosted/successors.h"

#include "hosted/news.h"
#include "hosted/tuning.h"
#include "interp/inspect.h"

#include <string.h>

typedef struct {
    Space *space;
    Machine *machine;
    const uint32_t *state;
    Expansion *expansion;
    Recorder *recorder; // or NULL
    HeapMark mark;
    bool has_step;

    // Of the actor whose transitions are being made
    Contender contender;
    uint32_t findings;
    bool lead_in_waits, next_step_waits;
    bool chooses_again; // after a lead-in that chose; its other ways are then left out
} Expander;

// Goes on from a step that has just been taken one way. False if that turns out to be no step.
typedef bool Sequel(Expander *expander);

static void note_cut(Space *space, const char *reason, Span span, bool by_unknown) {
    JobStatus *status = space->status;
    if (status->was_cut && (status->cut_by_unknown || !by_unknown))
        return;
    status->was_cut = true;
    status->cut_by_unknown = by_unknown;
    status->cut_span = span;
    snprintf(status->cut_reason, sizeof status->cut_reason, "%s", reason);
}

static bool is_recording(const Recorder *recorder) {
    return recorder && !recorder->is_done;
}

static void record_step(void *context, const Machine *machine, ActorId actor) {
    Recorder *recorder = context;
    if (!recorder || recorder->is_done)
        return;
    uint64_t *choices = ARENA_NEW_ARRAY(recorder->arena, uint64_t, machine->choices_made);
    for (size_t i = 0; i < machine->choices_made; i++)
        choices[i] = machine->choices.items[i].taken;
    ARENA_PUSH(recorder->arena, recorder->moves, (Move){actor, choices, machine->choices_made});
}

// Whether the newest successor adds nothing to this state or to the ones just before it.
static bool is_repeat(const Expander *expander, Successor successor, const uint32_t *state) {
    const Expansion *expansion = expander->expansion;
    const Space *space = expander->space;
    size_t width = space->codec.width, count = expansion->successors.count;
    bool is_safety = space->job->kind == JOB_SAFETY;
    if (is_safety && codec_same(&space->codec, state, expander->state))
        return true;
    for (size_t i = count; i-- > 0 && count - i <= TUNING_RECENT_SUCCESSORS;) {
        const Successor *earlier = &expansion->successors.items[i];
        if (earlier->actor != successor.actor)
            return false;
        if (earlier->waits == successor.waits && earlier->idles == successor.idles &&
            !earlier->renaming_count && !successor.renaming_count &&
            codec_same(&space->codec, state, expansion->states.items + i * width))
            return true;
    }
    return false;
}

// On a cycle, fairness has to follow who is who, which costs more than a pair of threads saves.
static void renumber(Expander *expander, Successor *successor) {
    Symmetry *symmetry = &expander->space->symmetry;
    Expansion *expansion = expander->expansion;
    Recorder *recorder = expander->recorder;
    bool is_always =
        !expander->space->merger.is_fair || symmetry->likeness.largest_kin >= TUNING_KIN_ON_CYCLES;
    bool is_wanted = is_always || !expansion->is_on_cycle;
    if (!expander->space->renumbers || symmetry_keeps_order(symmetry, expander->machine))
        return;
    step_cache_spoil(&expander->space->cache);
    if (!is_wanted && expansion->cycle_matters)
        return;
    symmetry_find(symmetry, expander->machine);
    const Renaming *renamings = symmetry->renamings.items;
    size_t count = symmetry->renamings.count;
    expansion->cycle_matters |= count && !is_always;
    if (!count || !is_wanted)
        return;
    symmetry_rename(expander->machine, renamings, count);
    successor->first_renaming = (uint32_t)expansion->renamings.count;
    for (; expander->space->merger.is_fair && successor->renaming_count < count;
         successor->renaming_count++)
        ARRAY_PUSH(&expansion->renamings, renamings[successor->renaming_count]);
    if (is_recording(recorder))
        ARENA_PUSH(recorder->arena, recorder->moves,
                   naming_renumbering(recorder->arena, renamings, count));
}

static void audit_encoding(Expander *expander, const uint32_t *state) {
    Heap *heap = layout_heap(expander->machine);
    HeapFootprint *footprint = heap->footprint;
    uint32_t whole[CODEC_WIDE_WORDS];
    heap->footprint = NULL;
    codec_encode(&expander->space->codec, expander->machine, whole);
    heap->footprint = footprint;
    if (!codec_same(&expander->space->codec, state, whole))
        internal_error("a successor is not encoded as its whole state is");
}

// False if the state is too large.
static bool encode(Expander *expander, Successor *successor, uint32_t *state) {
    Codec *codec = &expander->space->codec;
    // A thread that spins on a guard gets back to the same state, and needs no encoding.
    if (heap_is_unchanged(layout_heap(expander->machine), expander->mark)) {
        codec_copy(codec, state, expander->state);
        return true;
    }
    lead_in_watch(&expander->space->lead_ins, expander->machine, expander->contender.id);
    renumber(expander, successor);
    size_t size = codec_encode_successor(codec, expander->machine, state);
    step_cache_use(&expander->space->cache, codec->rewritten);
    if (expander->space->cache.audits)
        audit_encoding(expander, state);
    // In another state, with larger parts beside these, it might be too large.
    if (size > SPACE_MAXIMUM_BYTES - TUNING_CACHE_LARGEST_STATE)
        step_cache_spoil(&expander->space->cache);
    return size <= SPACE_MAXIMUM_BYTES;
}

static bool spins(const Expander *expander, Successor successor, const uint32_t *state) {
    const Space *space = expander->space;
    return !successor.renaming_count && !(successor.waits && space->job->kind == JOB_LOOPS) &&
           codec_same(&space->codec, state, expander->state);
}

// False for a free jump of the clock that changes nothing, which is no step.
static bool add_successor(Expander *expander, Successor successor, const IrInstruction *first) {
    Space *space = expander->space;
    Expansion *expansion = expander->expansion;
    uint32_t state[CODEC_WIDE_WORDS];
    if (!encode(expander, &successor, state)) {
        note_cut(space, "one state takes more than 4 MB", first ? first->span : (Span){0}, false);
        return true;
    }
    if (successor.jump < 0 && codec_same(&space->codec, state, expander->state))
        return false;
    if (is_repeat(expander, successor, state))
        return true;
    if (expander->recorder && expander->recorder->successor == expansion->successors.count)
        expander->recorder->is_done = true;
    if (space->merger.is_on && !expander->contender.can_spin && spins(expander, successor, state)) {
        expander->contender.can_spin = true;
        expander->contender.spin = (int32_t)expansion->successors.count;
    }
    ARRAY_RESERVE(&expansion->states, expansion->states.count + CODEC_WIDE_WORDS);
    codec_copy(&space->codec, expansion->states.items + expansion->states.count, state);
    expansion->states.count += space->codec.width;
    ARRAY_PUSH(&expansion->successors, successor);
    return true;
}

static void note_faults(Expander *expander, ActorId actor) {
    Space *space = expander->space;
    Machine *machine = expander->machine;
    CheckSet faults = news_faults(space->job, machine);
    expander->findings |= faults;
    if (expander->recorder && (faults & expander->recorder->fault))
        expander->recorder->is_done = true;
    if (layout_heap(machine)->records_accesses)
        races_add_step(&space->sides, machine, actor, expander->mark);
    if (machine->runtime.stop == STOP_CUT)
        note_cut(space, text_string(&machine->runtime.message), machine->step.stop_span,
                 machine->runtime.read_unknown);
    space->status->met_assumption |= machine->runtime.stop == STOP_ASSUMED;
}

// The steps of the sequel use the machine's choices too, so they are put back.
static bool follow_step(Expander *expander, ActorId actor, Sequel *sequel) {
    Space *space = expander->space;
    Machine *machine = expander->machine;
    size_t made = machine->choices_made, base = space->choices.count;
    record_step(expander->recorder, machine, actor);
    note_faults(expander, actor);
    for (size_t i = 0; i < made; i++)
        ARRAY_PUSH(&space->choices, machine->choices.items[i]);
    bool is_step = sequel(expander);
    for (size_t i = 0; i < made; i++)
        machine->choices.items[i] = space->choices.items[base + i];
    machine->choices.count = machine->choices_made = made;
    space->choices.count = base;
    return is_step;
}

// Gives whether there is any. The heap is as it was afterwards.
static bool take_every_way(Expander *expander, ActorId actor, Sequel *sequel) {
    Machine *machine = expander->machine;
    HeapMark mark = heap_mark(layout_heap(machine));
    Recorder *recorder = expander->recorder;
    size_t ways = 0, recorded = recorder ? recorder->moves->count : 0;
    bool has_way = false;
    machine->choices.count = 0;
    do {
        if (machine_step(machine, actor) != STOP_BLOCKED)
            has_way |= follow_step(expander, actor, sequel);
        heap_rewind(layout_heap(machine), mark);
        if (recorder && !recorder->is_done)
            recorder->moves->count = recorded;
        if (++ways == SPACE_MAXIMUM_SUCCESSORS) {
            Ref frame = inspect_top_frame(machine, actor);
            note_cut(expander->space, "one step can go more than a million ways",
                     frame ? layout_instruction(machine, frame)->span : (Span){0}, false);
            break;
        }
    } while (!expander->chooses_again && machine_next_choices(machine));
    return has_way;
}

static bool end_transition(Expander *expander) {
    Machine *machine = expander->machine;
    const IrInstruction *first = machine->step.first;
    Successor successor = {.actor = expander->contender.id,
                           .jump = machine->step.jump,
                           .waits = expander->lead_in_waits || machine_has_waited(machine),
                           .idles = machine->step.idles};
    expander->next_step_waits |= machine->step.waits;
    const Job *job = expander->space->job;
    successor.waits |= job->known_count && news_loops_again(job, machine);
    if (machine->runtime.stop == STOP_CUT || machine->runtime.stop == STOP_ASSUMED)
        return true;
    merge_after_step(&expander->space->merger, machine);
    if (job->known_count && news_breaks_invariant_again(job, machine, first))
        return true;
    return add_successor(expander, successor, first);
}

static bool follow_choice(Expander *expander) {
    expander->chooses_again = lead_in_picks_rule(&expander->space->lead_ins, expander->machine);
    return expander->chooses_again || end_transition(expander);
}

static void follow_lead_in(Expander *expander) {
    Space *space = expander->space;
    Machine *machine = expander->machine;
    expander->lead_in_waits = machine_has_waited(machine);
    expander->next_step_waits = false;
    Ref thread = merge_alone(&space->merger, machine);
    bool is_start = layout_is_start(expander->contender.id);
    if (is_start)
        lead_in_watch(&space->lead_ins, machine, expander->contender.id);
    ActorId actor = heap_peek(layout_heap(machine), thread, THREAD_ACTOR).integer;
    if (!take_every_way(expander, actor, is_start ? end_transition : follow_choice) ||
        expander->chooses_again || (expander->next_step_waits && space->job->kind == JOB_LOOPS))
        add_successor(
            expander,
            (Successor){.actor = expander->contender.id, .waits = expander->lead_in_waits}, NULL);
    expander->lead_in_waits = expander->chooses_again = false;
}

static bool begin_transition(Expander *expander) {
    expander->contender.can_step_at_once |= !expander->machine->step.waits;
    if (!lead_in_is_taken(&expander->space->lead_ins, expander->machine))
        return end_transition(expander);
    follow_lead_in(expander);
    return true;
}

static ActorSteps take_steps(Expander *expander, ActorId actor, Sequel *sequel) {
    size_t first = expander->expansion->successors.count;
    codec_index(&expander->space->codec, expander->machine);
    expander->contender = (Contender){.id = actor};
    expander->findings = 0;
    expander->contender.can_step = take_every_way(expander, actor, sequel);
    return (ActorSteps){first, expander->contender, expander->findings};
}

static ActorSteps take_and_pack_steps(Expander *expander, ActorId actor) {
    StepCache *cache = &expander->space->cache;
    ActorSteps steps = take_steps(expander, actor, begin_transition);
    if (cache->is_on &&
        !expansion_pack(expander->expansion, expander->state, steps, &cache->result))
        step_cache_spoil(cache);
    return steps;
}

static ActorSteps recall_or_take_steps(Expander *expander, ActorId actor) {
    StepCache *cache = &expander->space->cache;
    const uint32_t *recalled = step_cache_recall(cache, expander->machine, actor);
    if (recalled && cache->audits) {
        expander->expansion->successors.count = take_and_pack_steps(expander, actor).first;
        step_cache_audit(cache, recalled);
    }
    if (recalled)
        return expansion_unpack(expander->expansion, expander->state, actor, recalled);
    codec_index(&expander->space->codec, expander->machine); // unwatched: it reads every thread
    step_cache_watch(cache, expander->machine);
    ActorSteps steps = take_and_pack_steps(expander, actor);
    step_cache_remember(cache, expander->machine);
    return steps;
}

static void expand_actor(Expander *expander, Actor actor) {
    const Job *job = expander->space->job;
    ActorSteps steps = recall_or_take_steps(expander, actor.id);
    bool can_step = steps.contender.can_step;
    expander->expansion->findings |= steps.findings;
    expander->has_step |= can_step;
    // Strong fairness also speaks of an `await` that is not possible just now.
    if (!can_step && job->kind == JOB_CYCLE && job->fairness == FAIRNESS_STRONG &&
        inspect_awaits(expander->machine, actor.id))
        ARRAY_PUSH(&expander->expansion->contenders, steps.contender);
    if (!can_step || actor.kind == ACTOR_IS_EXTERNAL)
        return;
    expander->expansion->can_stop = false;
    if (job_seeks_cycle(job))
        ARRAY_PUSH(&expander->expansion->contenders, steps.contender);
}

static void add_threatened_starts(Expander *expander) {
    const LeadIns *lead_ins = &expander->space->lead_ins;
    for (size_t i = 0; i < lead_ins->starts.count; i++)
        if (lead_ins->starts.items[i].is_threatened)
            expander->expansion->findings |=
                take_steps(expander, lead_ins->starts.items[i].actor, end_transition).findings;
}

// The cache knows the heap and the expansion. Moves, races, starts that are put off and the
// renumbering of threads also read or write something else.
static bool allows_cache(Space *space, const Recorder *recorder) {
    return !recorder && !layout_heap(&space->machine)->records_accesses &&
           !space->lead_ins.starts.count &&
           (!space->renumbers || symmetry_keeps_order(&space->symmetry, &space->machine));
}

bool successors_find(Space *space, const uint32_t *state, Expansion *expansion,
                     Recorder *recorder) {
    Machine *machine = &space->machine;
    Expander expander = {space,     machine,  state,
                         expansion, recorder, .mark = heap_mark(layout_heap(machine))};
    space->merger.witness = recorder ? record_step : NULL;
    space->merger.context = recorder;
    lead_in_begin(&space->lead_ins, machine, &space->actors);
    step_cache_begin(&space->cache, &space->codec, machine, allows_cache(space, recorder));
    for (size_t i = 0; i < space->actors.count; i++)
        expand_actor(&expander, space->actors.items[i]);
    add_threatened_starts(&expander);
    return expander.has_step;
}
