#include "report/formats/saved.h"

#include "report/formats/json.h"

#include <inttypes.h>
#include <string.h>

static const char format_name[] = "inicheck-trace";

// FNV-1a. It is part of the format, unlike base/hash.h, which is free to change.
#define EMPTY_HASH UINT64_C(0xCBF29CE484222325)

static uint64_t extend_hash(uint64_t hash, const char *string) {
    for (; *string; string++)
        hash = (hash ^ (unsigned char)*string) * UINT64_C(0x100000001B3);
    return hash;
}

static const char *hash_text(Arena *arena, uint64_t hash) {
    return arena_format(arena, "%016" PRIx64, hash);
}

// A hash of the content, which another layout or order of members leaves as it is.
static uint64_t content_hash(json_t *value) {
    char text[32];
    const char *key;
    json_t *part;
    size_t index;
    uint64_t hash = EMPTY_HASH;
    if (json_is_string(value))
        return extend_hash(extend_hash(hash, "\""), json_string_value(value));
    if (json_is_number(value)) {
        snprintf(text, sizeof text, "%.17g", json_number_value(value));
        return extend_hash(hash, text);
    }
    if (!json_is_object(value) && !json_is_array(value))
        return extend_hash(hash, json_is_null(value)   ? "null"
                                 : json_is_true(value) ? "true"
                                                       : "false");
    json_object_foreach(value, key, part) {
        hash += extend_hash(content_hash(part), key);
    }
    json_array_foreach(value, index, part) {
        snprintf(text, sizeof text, "%zu", index);
        hash += extend_hash(content_hash(part), text);
    }
    return hash;
}

static bool is_users(const Source *source) {
    return source->kind == SOURCE_MAIN || source->kind == SOURCE_IMPORT;
}

static const char *source_hash(const Sources *sources, const Source *source) {
    return hash_text(sources->arena, extend_hash(EMPTY_HASH, source->text));
}

const char *saved_changed_source(const Saved *saved, const Sources *sources) {
    size_t next = 0;
    for (size_t i = 0; i < sources->files.count; i++) {
        const Source *source = sources->files.items[i];
        if (is_users(source) &&
            (next == saved->sources.count ||
             strcmp(saved->sources.items[next++].hash, source_hash(sources, source)) != 0))
            return source->path;
    }
    return next < saved->sources.count ? saved->sources.items[next].path : NULL;
}

static json_t *write_sources(const Sources *sources) {
    json_t *array = json_array();
    for (size_t i = 0; i < sources->files.count; i++) {
        const Source *source = sources->files.items[i];
        if (is_users(source))
            json_array_append_new(array,
                                  json_pack("{so ss}", "path", report_json_string(source->path),
                                            "hash", source_hash(sources, source)));
    }
    return array;
}

static json_t *write_options(const Report *report) {
    const Semantics *semantics = &report->semantics;
    return json_pack(
        "{ss sb ss ss ss si si sb so so}", "dialect", report_dialect_names[report->unit->dialect],
        "strict", report->strict, "fairness", report_fairness_names[semantics->fairness], "rules",
        report_rules_names[semantics->any_rule], "granularity",
        report_granularity_names[semantics->split_access], "overlap", semantics->overlap, "backlog",
        semantics->backlog, "timed", semantics->timed, "definitions",
        report_json_strings(report->definitions.items, report->definitions.count), "from_file",
        report_json_strings(report->file_options.items, report->file_options.count));
}

static json_t *write_properties(const Report *report) {
    json_t *array = json_array();
    for (size_t i = 0; i < report->properties.count; i++) {
        const Property *property = report->properties.items[i];
        const Source *source = source_of(report->unit->sources, property->span);
        bool is_block = source && source->kind != SOURCE_FORMULA;
        json_array_append_new(
            array, json_pack("{sb so}", "reach", property->is_reach, is_block ? "block" : "formula",
                             report_json_string(is_block ? property->name : property->text)));
    }
    return array;
}

// Numbers are written as text, because many readers of JSON round those beyond 53 bits.
static json_t *write_move(const Move *move) {
    Text text = {0};
    text_format(&text, "%" PRIu64, (uint64_t)move->actor);
    for (size_t i = 0; i < move->choice_count; i++)
        text_format(&text, " %" PRIu64, move->choices[i]);
    json_t *string = json_string(text_string(&text));
    text_free(&text);
    return string;
}

static json_t *write_trace(const Report *report, const Result *result) {
    const Trace *trace = &result->trace;
    json_t *moves = json_array();
    for (size_t i = 0; i < trace->moves.count; i++)
        json_array_append_new(moves, write_move(&trace->moves.items[i]));
    json_t *object = json_pack(
        "{ss so so so sb so so}", "check", check_names[result->check], "name",
        report_json_string(result->name), "summary", report_json_string(result->summary),
        "loop_start", trace->loop_start ? json_integer((json_int_t)trace->loop_start) : json_null(),
        "stops", trace->stops, "moves", moves, "steps",
        report_json_steps(report->unit->sources, trace));
    if (trace->never_repeats)
        json_object_set_new(object, "never_repeats", json_true());
    if (trace->is_simulated)
        json_object_set_new(object, "simulated", json_true());
    for (size_t i = 0; i < report->properties.count; i++)
        if (report->properties.items[i] == result->property)
            json_object_set_new(object, "property", json_integer((json_int_t)i));
    return object;
}

void saved_render(const Report *report, Text *output) {
    json_t *traces = json_array();
    for (size_t i = 0; i < report->results.results.count; i++)
        for (const Result *result = &report->results.results.items[i]; result;
             result = result->more)
            if (result->trace.steps.count)
                json_array_append_new(traces, write_trace(report, result));
    json_t *document = json_pack(
        "{ss si ss so so so so}", "format", format_name, "version", SAVED_FORMAT_VERSION, "release",
        INICHECK_VERSION, "sources", write_sources(report->unit->sources), "options",
        write_options(report), "properties", write_properties(report), "traces", traces);
    json_object_set_new(document, "checksum",
                        json_string(hash_text(report->unit->arena, content_hash(document))));
    report_json_dump(document, output);
}

// Reading goes on after a fault, with harmless values; only the first fault is kept.
typedef struct {
    Arena *arena;
    const char *fault; // the name of a member
} Reader;

static bool expect(Reader *reader, bool condition, const char *name) {
    if (!condition && !reader->fault)
        reader->fault = name;
    return condition;
}

static const char *read_string(Reader *reader, const json_t *object, const char *name) {
    const char *string = json_string_value(json_object_get(object, name));
    return expect(reader, string != NULL, name) ? arena_string(reader->arena, string) : "";
}

static bool read_flag(Reader *reader, const json_t *object, const char *name) {
    const json_t *value = json_object_get(object, name);
    return expect(reader, json_is_boolean(value), name) && json_is_true(value);
}

static int32_t read_number(Reader *reader, const json_t *object, const char *name, int64_t least,
                           int64_t most) {
    const json_t *value = json_object_get(object, name);
    json_int_t number = json_integer_value(value);
    bool fits = json_is_integer(value) && number >= least && number <= most;
    return expect(reader, fits, name) ? (int32_t)number : 0;
}

static size_t read_word(Reader *reader, const json_t *object, const char *name,
                        const char *const *words, size_t count) {
    size_t index = report_find_name(read_string(reader, object, name), words, count);
    return expect(reader, index < count, name) ? index : 0;
}

static const json_t *read_array(Reader *reader, const json_t *object, const char *name,
                                size_t least) {
    const json_t *array = json_object_get(object, name);
    expect(reader, json_is_array(array) && json_array_size(array) >= least, name);
    return array;
}

#define READ_WORD(reader, object, name, words)                                                     \
    read_word(reader, object, name, words, COUNT_OF(words))

// Earlier files do not have the member.
static WordList read_words(Reader *reader, const json_t *object, const char *name) {
    WordList words = {0};
    const json_t *array =
        json_object_get(object, name) ? read_array(reader, object, name, 0) : NULL;
    for (size_t i = 0; i < json_array_size(array); i++) {
        const char *word = json_string_value(json_array_get(array, i));
        if (expect(reader, word != NULL, name))
            ARENA_PUSH(reader->arena, &words, arena_string(reader->arena, word));
    }
    return words;
}

static void read_options(Reader *reader, const json_t *options, Saved *saved) {
    saved->dialect = (Dialect)READ_WORD(reader, options, "dialect", report_dialect_names);
    saved->strict = read_flag(reader, options, "strict");
    saved->definitions = read_words(reader, options, "definitions");
    saved->file_options = read_words(reader, options, "from_file");
    Semantics *semantics = &saved->semantics;
    semantics->fairness = (Fairness)READ_WORD(reader, options, "fairness", report_fairness_names);
    semantics->any_rule = READ_WORD(reader, options, "rules", report_rules_names);
    semantics->split_access = READ_WORD(reader, options, "granularity", report_granularity_names);
    semantics->overlap = read_number(reader, options, "overlap", 0, REPORT_MAXIMUM_OVERLAP);
    semantics->backlog = read_number(reader, options, "backlog", 1, REPORT_MAXIMUM_BACKLOG);
    semantics->timed = read_flag(reader, options, "timed");
}

static Move read_move(Reader *reader, const json_t *value) {
    const char *text = json_is_string(value) ? json_string_value(value) : "";
    if (!expect(reader, *text && !text[strspn(text, "0123456789 ")], "moves"))
        return (Move){0};
    char *end;
    ActorId actor = (ActorId)strtoull(text, &end, 10);
    ARRAY(uint64_t) choices = {0};
    while (*(text = end + strspn(end, " ")))
        ARENA_PUSH(reader->arena, &choices, strtoull(text, &end, 10));
    return (Move){actor, choices.items, choices.count};
}

static SavedTrace read_trace(Reader *reader, const json_t *object, size_t property_count) {
    SavedTrace saved = {.check = (Check)READ_WORD(reader, object, "check", check_names),
                        .property = IR_NONE};
    expect(reader, saved.check != CHECK_DEADCODE, "check");
    saved.check = saved.check == CHECK_REACH ? CHECK_LTL : saved.check;
    if (saved.check == CHECK_LTL)
        saved.property = read_number(reader, object, "property", 0, (int64_t)property_count - 1);
    const json_t *moves = read_array(reader, object, "moves", 1);
    size_t count = json_array_size(moves);
    for (size_t i = 0; i < count; i++)
        ARENA_PUSH(reader->arena, &saved.trace.moves, read_move(reader, json_array_get(moves, i)));
    if (!json_is_null(json_object_get(object, "loop_start")))
        saved.trace.loop_start =
            (size_t)read_number(reader, object, "loop_start", 1, (int64_t)count);
    saved.trace.stops = read_flag(reader, object, "stops");
    saved.trace.never_repeats = json_is_true(json_object_get(object, "never_repeats"));
    expect(reader,
           !saved.trace.never_repeats || (saved.check == CHECK_LOOPS && saved.trace.loop_start),
           "never_repeats");
    saved.trace.is_simulated = json_is_true(json_object_get(object, "simulated"));
    expect(reader,
           !saved.trace.is_simulated ||
               (saved.property == IR_NONE && !saved.trace.loop_start && !saved.trace.stops),
           "simulated");
    return saved;
}

static void read_members(Reader *reader, const json_t *document, Saved *saved) {
    size_t index;
    const json_t *item;
    saved->release = read_string(reader, document, "release");
    read_options(reader, json_object_get(document, "options"), saved);
    const json_t *sources = read_array(reader, document, "sources", 1);
    json_array_foreach(sources, index, item) {
        SavedSource source = {.path = read_string(reader, item, "path")};
        source.hash = read_string(reader, item, "hash");
        ARENA_PUSH(reader->arena, &saved->sources, source);
    }
    const json_t *properties = read_array(reader, document, "properties", 0);
    json_array_foreach(properties, index, item) {
        SavedProperty property = {.is_reach = json_is_true(json_object_get(item, "reach"))};
        if (json_object_get(item, "block"))
            property.block = read_string(reader, item, "block");
        else
            property.formula = read_string(reader, item, "formula");
        ARENA_PUSH(reader->arena, &saved->properties, property);
    }
    const json_t *traces = read_array(reader, document, "traces", 1);
    json_array_foreach(traces, index, item) {
        ARENA_PUSH(reader->arena, &saved->traces,
                   read_trace(reader, item, saved->properties.count));
    }
}

static const char *read_document(Arena *arena, json_t *document, Saved *saved) {
    Reader reader = {.arena = arena};
    if (strcmp(read_string(&reader, document, "format"), format_name) != 0)
        return "is not a saved trace; --save-trace writes one";
    int32_t version = read_number(&reader, document, "version", 1, INT32_MAX);
    if (version > SAVED_FORMAT_VERSION)
        return arena_format(arena,
                            "has format version %d, and this inicheck reads up to version %d",
                            version, SAVED_FORMAT_VERSION);
    read_members(&reader, document, saved);
    saved->semantics.as_version_1 = version == 1;
    saved->as_version_2 = version <= 2;
    const char *checksum = read_string(&reader, document, "checksum");
    if (reader.fault)
        return arena_format(arena, "is damaged: \"%s\" is missing or wrong", reader.fault);
    json_object_del(document, "checksum");
    saved->is_intact = strcmp(checksum, hash_text(arena, content_hash(document))) == 0;
    return NULL;
}

const char *saved_read(Arena *arena, const char *bytes, size_t length, Saved *saved) {
    *saved = (Saved){0};
    json_error_t error;
    json_t *document = json_loadb(bytes, length, JSON_REJECT_DUPLICATES | JSON_ALLOW_NUL, &error);
    if (!document)
        return arena_format(arena, "is damaged, or is not a saved trace: line %d: %s", error.line,
                            error.text);
    const char *problem = read_document(arena, document, saved);
    json_decref(document);
    return problem;
}
