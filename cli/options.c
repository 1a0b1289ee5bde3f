#include "cli/options.h"

#include "report/report.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

enum {
    DEFAULT_BACKLOG = 2,
    DEFAULT_TIMEOUT = 60,
    MAXIMUM_TIMEOUT = 1000000000,
    MAXIMUM_MEGABYTES = 1 << 30,
    MAXIMUM_JOBS = 1024,
    MAXIMUM_SWARM = 100000,
    MAXIMUM_MORE = 1000,
};

static const char *const command_names[COMMAND_COUNT] = {
    "check", "run", "types", "promela", "graph", "replay", "simulate", "explain", "lsp"};

// Sets of commands.
enum {
    FOR_RUN = 1 << COMMAND_RUN,
    FOR_PROMELA = 1 << COMMAND_PROMELA,
    FOR_GRAPH = 1 << COMMAND_GRAPH,
    FOR_REPLAY = 1 << COMMAND_REPLAY,
    FOR_SIMULATE = 1 << COMMAND_SIMULATE,
    FOR_EXPLAIN = 1 << COMMAND_EXPLAIN,
    FOR_ALL = (1 << COMMAND_COUNT) - 1,
    FOR_SEARCHES = 1 << COMMAND_CHECK | FOR_GRAPH,
    FOR_MODELS = FOR_SEARCHES | FOR_PROMELA | FOR_SIMULATE | FOR_EXPLAIN | FOR_REPLAY,
};

// The identifier, the name, what its value is called (NULL for none), and the commands.
#define OPTION_LIST(X)                                                                             \
    X(CHECK, "--check", "a list of checks", FOR_MODELS)                                            \
    X(LTL, "--ltl", "a formula", FOR_MODELS)                                                       \
    X(REACH, "--reach", "a condition", FOR_MODELS)                                                 \
    X(DEFINE, "--define", "NAME=VALUE", FOR_MODELS | FOR_RUN | 1 << COMMAND_TYPES)                 \
    X(MORE, "--more", "a whole number", FOR_SEARCHES)                                              \
    X(FAIRNESS, "--fairness", "none, weak or strong", FOR_MODELS)                                  \
    X(RULES, "--rules", "order or any", FOR_MODELS | FOR_RUN)                                      \
    X(GRANULARITY, "--granularity", "statement or access", FOR_MODELS | FOR_RUN)                   \
    X(OVERLAP, "--overlap", "a whole number", FOR_MODELS | FOR_RUN)                                \
    X(BACKLOG, "--backlog", "a whole number", FOR_MODELS | FOR_RUN)                                \
    X(TIMED, "--timed", NULL, FOR_MODELS | FOR_RUN)                                                \
    X(STRICT, "--strict", NULL, FOR_ALL)                                                           \
    X(DIALECT, "--dialect", "spec or 2019", FOR_ALL)                                               \
    X(TIMEOUT, "--timeout", "a number of seconds", FOR_SEARCHES)                                   \
    X(MEMORY, "--memory", "a number of megabytes", FOR_SEARCHES)                                   \
    X(JOBS, "--jobs", "a whole number", FOR_SEARCHES)                                              \
    X(SWARM, "--swarm", "a whole number", FOR_SEARCHES)                                            \
    X(SLURM, "--slurm", NULL, FOR_SEARCHES)                                                        \
    X(NO_REDUCE, "--no-reduce", NULL, FOR_MODELS)                                                  \
    X(MODEL, "--model", "auto, direct or hosted", FOR_SEARCHES | FOR_PROMELA)                      \
    X(JSON, "--json", NULL, FOR_ALL & ~(FOR_RUN | FOR_SIMULATE | FOR_EXPLAIN))                     \
    X(TRACE, "--trace", "short or full", 1 << COMMAND_CHECK | FOR_REPLAY)                          \
    X(HTML, "--html", "a file name", FOR_SEARCHES | FOR_REPLAY)                                    \
    X(SAVE_TRACE, "--save-trace", "a file name", FOR_SEARCHES | FOR_SIMULATE)                      \
    X(SARIF, "--sarif", "a file name", FOR_SEARCHES | FOR_REPLAY | 1 << COMMAND_TYPES)             \
    X(ITF, "--itf", "a file name", FOR_SEARCHES | FOR_REPLAY)                                      \
    X(KEEP, "--keep", "a folder", FOR_SEARCHES)                                                    \
    X(SEED, "--seed", "a whole number", FOR_RUN | FOR_SIMULATE)                                    \
    X(VIRTUAL_TIME, "--virtual-time", NULL, FOR_RUN)                                               \
    X(UNTIL, "--until", "a number of milliseconds", FOR_RUN)                                       \
    X(OUTPUT, "--output", "a file name", FOR_GRAPH | FOR_PROMELA)                                  \
    X(VIEW, "--view", "rules, states or trace", FOR_GRAPH)                                         \
    X(SHOW, "--show", "a list of variables", FOR_SEARCHES | FOR_REPLAY)                            \
    X(PRINT, "--print", NULL, FOR_REPLAY)                                                          \
    X(HELP, "--help", NULL, FOR_ALL)                                                               \
    X(VERSION, "--version", NULL, FOR_ALL)

typedef enum {
#define X(identifier, ...) OPTION_##identifier,
    OPTION_LIST(X)
#undef X
        OPTION_COUNT
} Option;

static const char *const model_names[] = {"auto", "direct", "hosted"};

static const char *const option_names[OPTION_COUNT] = {
#define X(identifier, name, ...) name,
    OPTION_LIST(X)
#undef X
};

static const struct {
    const char *value;
    unsigned commands;
} option_uses[OPTION_COUNT] = {
#define X(identifier, name, value, commands) {value, commands},
    OPTION_LIST(X)
#undef X
};

typedef struct {
    Options *options;
    Diagnostics *diagnostics;
    char **next, **end;
    Option option; // the one being read, and its value
    const char *value;
    bool is_given[OPTION_COUNT];
    ARRAY(char *) operands;
    Span span; // of the `options` line that is being read, or no place
} Parser;

PRINTF_LIKE(2) static void refuse(Parser *parser, const char *format, ...) {
    Text message = {0};
    va_list arguments;
    va_start(arguments, format);
    text_format_list(&message, format, arguments);
    va_end(arguments);
    if (!parser->diagnostics->error_count)
        diagnostics_error(parser->diagnostics, parser->span,
                          parser->span.source ? "bad-options" : "usage", "%s",
                          text_string(&message));
    text_free(&message);
}

static void refuse_unknown(Parser *parser, const char *kind, const char *name,
                           const char *const *known, size_t count) {
    const char *nearest = NULL;
    for (size_t i = 0; !nearest && strlen(name) > 3 && i < count; i++)
        if (strncmp(known[i], name, strlen(name)) == 0)
            nearest = known[i];
    if (!nearest)
        nearest = diagnostics_nearest(name, known, count);
    if (nearest)
        refuse(parser, "unknown %s '%s'; did you mean '%s'?", kind, name, nearest);
    else if (parser->options->command == COMMAND_RUN && !parser->span.source)
        refuse(parser, "unknown %s '%s'; put it after -- to pass it to the program", kind, name);
    else
        refuse(parser, "unknown %s '%s'; see inicheck --help", kind, name);
}

static void refuse_value(Parser *parser, const char *range) {
    refuse(parser, "%s needs %s%s, not '%s'", option_names[parser->option],
           option_uses[parser->option].value, range, parser->value);
}

static uint64_t read_number(Parser *parser, uint64_t least, uint64_t most) {
    char *end;
    errno = 0;
    uint64_t number = strtoull(parser->value, &end, 10);
    if (!isdigit((unsigned char)*parser->value) || *end || errno || number < least || number > most)
        refuse_value(parser, arena_format(parser->diagnostics->arena,
                                          " from %" PRIu64 " to %" PRIu64, least, most));
    return number;
}

static double read_seconds(Parser *parser) {
    char *end;
    double seconds = strtod(parser->value, &end);
    if (parser->value[strspn(parser->value, "0123456789.")] || *end || seconds > MAXIMUM_TIMEOUT)
        refuse_value(parser, " (0 for no limit)");
    return seconds;
}

static size_t read_word(Parser *parser, const char *const *words, size_t count) {
    size_t index = report_find_name(parser->value, words, count);
    if (index == count)
        refuse_value(parser, "");
    return index < count ? index : 0;
}

#define READ_WORD(parser, words) read_word(parser, words, COUNT_OF(words))

static void read_checks(Parser *parser) {
    char *rest = arena_string(parser->diagnostics->arena, parser->value);
    size_t count = 0;
    for (const char *name; (name = strsep(&rest, ", "));) {
        size_t check = report_find_name(name, check_names, CHECK_COUNT);
        count += *name != '\0';
        if (check < CHECK_COUNT)
            parser->options->checks |= 1U << check;
        else if (*name)
            refuse_unknown(parser, "check", name, check_names, CHECK_COUNT);
    }
    if (!count)
        refuse_value(parser, "");
}

static void apply_option(Parser *parser) {
    static const char *const trace_names[] = {"short", "full"};
    Options *options = parser->options;
    const char *value = parser->value;
    switch (parser->option) {
    case OPTION_CHECK:
        read_checks(parser);
        break;
    case OPTION_LTL:
        ARENA_PUSH(parser->diagnostics->arena, &options->formulas, value);
        break;
    case OPTION_REACH:
        ARENA_PUSH(parser->diagnostics->arena, &options->conditions, value);
        break;
    case OPTION_DEFINE:
        if (!strchr(value, '=') || *value == '=')
            refuse(parser, "-D needs NAME=VALUE, as in -D n=5, not '%s'", value);
        ARENA_PUSH(parser->diagnostics->arena, &options->definitions, value);
        break;
    case OPTION_MORE:
        options->search.more = read_number(parser, 0, MAXIMUM_MORE);
        break;
    case OPTION_FAIRNESS:
        options->semantics.fairness = (Fairness)READ_WORD(parser, report_fairness_names);
        break;
    case OPTION_MODEL:
        options->search.model = (ModelChoice)READ_WORD(parser, model_names);
        break;
    case OPTION_RULES:
        options->semantics.any_rule = READ_WORD(parser, report_rules_names);
        break;
    case OPTION_GRANULARITY:
        options->semantics.split_access = READ_WORD(parser, report_granularity_names);
        break;
    case OPTION_OVERLAP:
        options->semantics.overlap = (int32_t)read_number(parser, 1, REPORT_MAXIMUM_OVERLAP);
        break;
    case OPTION_BACKLOG:
        options->semantics.backlog = (int32_t)read_number(parser, 1, REPORT_MAXIMUM_BACKLOG);
        break;
    case OPTION_DIALECT:
        options->dialect = (Dialect)READ_WORD(parser, report_dialect_names);
        break;
    case OPTION_TIMEOUT:
        options->search.timeout = read_seconds(parser);
        break;
    case OPTION_MEMORY:
        options->search.memory = read_number(parser, 1, MAXIMUM_MEGABYTES) << 20;
        break;
    case OPTION_JOBS:
        options->search.jobs = (int)read_number(parser, 1, MAXIMUM_JOBS);
        break;
    case OPTION_SWARM:
        options->search.swarm = (int)read_number(parser, 1, MAXIMUM_SWARM);
        break;
    case OPTION_TRACE:
        options->full_traces = READ_WORD(parser, trace_names);
        break;
    case OPTION_HTML:
        options->outputs[OUTPUT_HTML] = value;
        break;
    case OPTION_SAVE_TRACE:
        options->outputs[OUTPUT_SAVED_TRACE] = value;
        break;
    case OPTION_SARIF:
        options->outputs[OUTPUT_SARIF] = value;
        break;
    case OPTION_ITF:
        options->outputs[OUTPUT_ITF] = value;
        break;
    case OPTION_OUTPUT:
        options->outputs[OUTPUT_PRODUCT] = value;
        break;
    case OPTION_KEEP:
        options->search.keep = value;
        break;
    case OPTION_SEED:
        options->run.seed = read_number(parser, 0, UINT64_MAX);
        break;
    case OPTION_UNTIL:
        options->run.until = (int64_t)read_number(parser, 0, INT64_MAX);
        break;
    case OPTION_VIEW:
        if (!graph_view_named(value, &options->view))
            refuse_value(parser, "");
        break;
    case OPTION_SHOW:
        options->show = value;
        break;
    default:
        break;
    }
}

static void apply_flags(Options *options, const bool *is_given) {
    options->semantics.timed = is_given[OPTION_TIMED];
    options->strict = is_given[OPTION_STRICT];
    options->search.is_impatient = !is_given[OPTION_TIMEOUT];
    options->search.slurm = is_given[OPTION_SLURM];
    options->search.no_reduce = is_given[OPTION_NO_REDUCE];
    options->json = is_given[OPTION_JSON];
    options->run.has_seed = is_given[OPTION_SEED];
    options->run.virtual_time = is_given[OPTION_VIRTUAL_TIME];
    options->print = is_given[OPTION_PRINT];
    options->help |= is_given[OPTION_HELP];
    options->version = is_given[OPTION_VERSION];
}

// None of these names a file, so that checking a stranger's program writes nothing.
static bool changes_meaning(Option option) {
    return option == OPTION_DEFINE || (option >= OPTION_FAIRNESS && option <= OPTION_STRICT);
}

static void read_option(Parser *parser, const char *word) {
    bool is_joined = strncmp(word, "-D", 2) == 0 && word[2] && word[2] != '='; // -Dn=5
    size_t length = is_joined ? 2 : strcspn(word, "=");
    const char *written = arena_copy(parser->diagnostics->arena, word, length);
    const char *name = strcmp(written, "-o") == 0   ? "--output"
                       : strcmp(written, "-D") == 0 ? "--define"
                       : strcmp(written, "-h") == 0 ? "--help"
                                                    : written;
    Option option = (Option)report_find_name(name, option_names, OPTION_COUNT);
    if (option == OPTION_COUNT) {
        refuse_unknown(parser, "option", name, option_names, OPTION_COUNT);
        return;
    }
    if (parser->span.source && !changes_meaning(option)) {
        refuse(parser,
               "%s cannot stand in 'options', which takes only what changes the program's meaning: "
               "--fairness, --rules, --granularity, --overlap, --backlog, --timed, --strict and -D",
               written);
        return;
    }
    const char *wanted = option_uses[option].value;
    if (changes_meaning(option) || option == OPTION_DIALECT || option == OPTION_NO_REDUCE)
        parser->options->option_of_meaning = option_names[option];
    parser->is_given[option] = true;
    parser->option = option;
    parser->value = word[length] ? word + length + !is_joined : NULL;
    // A word such as --json after an option means that the option's value was forgotten.
    if (wanted && !parser->value && parser->next < parser->end &&
        strncmp(*parser->next, "--", 2) != 0)
        parser->value = *parser->next++;
    if (wanted && (!parser->value || !*parser->value))
        refuse(parser, "%s needs %s", written, wanted);
    else if (!wanted && parser->value)
        refuse(parser, "%s takes no value", written);
    else if (wanted)
        apply_option(parser);
}

// The first word that is no option may name a command.
static void read_operand(Parser *parser, char *word, bool is_first) {
    size_t command =
        is_first ? report_find_name(word, command_names, COMMAND_COUNT) : COMMAND_COUNT;
    if (is_first)
        parser->options->command_word = word;
    if (command < COMMAND_COUNT)
        parser->options->command = (Command)command;
    else if (is_first && strcmp(word, "help") == 0)
        parser->options->help = true;
    else
        ARENA_PUSH(parser->diagnostics->arena, &parser->operands, word);
}

// After `run FILE`, words such as -5 and -v are the program's.
static bool is_option(const Parser *parser, const char *word) {
    bool is_in_arguments = parser->options->command == COMMAND_RUN && parser->operands.count;
    return word[0] == '-' && (is_in_arguments ? word[1] == '-' : word[1] != '\0');
}

static void read_words(Parser *parser) {
    bool has_operand = false, has_ended = false;
    while (parser->next < parser->end) {
        char *word = *parser->next++;
        if (!has_ended && strcmp(word, "--") == 0) {
            has_ended = true;
        } else if (!has_ended && is_option(parser, word)) {
            read_option(parser, word);
        } else {
            read_operand(parser, word, !has_operand && !has_ended);
            has_operand = true;
        }
    }
}

bool options_is_standard(const char *path) {
    return path && strcmp(path, "-") == 0;
}

static size_t count_standard_outputs(const Options *options) {
    size_t count = 0;
    for (size_t i = 0; i < OUTPUT_COUNT; i++)
        count += options_is_standard(options->outputs[i]);
    return count;
}

bool options_take_standard_output(const Options *options) {
    return count_standard_outputs(options) > 0;
}

static void check_streams(Parser *parser) {
    Options *options = parser->options;
    if (options->command == COMMAND_PROMELA &&
        options_is_standard(options->outputs[OUTPUT_PRODUCT]))
        options->outputs[OUTPUT_PRODUCT] = NULL; // it prints the model anyway
    size_t outputs = count_standard_outputs(options);
    if (options->command == COMMAND_SIMULATE && (outputs || options->reads_standard_input))
        refuse(parser, "simulate needs standard input and output for itself; name a file, not '-'");
    if (outputs + options->json > 1)
        refuse(parser, "only one of --json and the files named '-' can have standard output");
    if (options->reads_standard_input && options_is_standard(options->trace_file))
        refuse(parser, "the program or the trace can come from standard input, but not both");
}

static void place_operands(Parser *parser) {
    Options *options = parser->options;
    char **operands = parser->operands.items;
    size_t count = parser->operands.count, wanted = options->command == COMMAND_REPLAY ? 2 : 1;
    options->reads_standard_input = count && options_is_standard(operands[0]);
    options->file = options->reads_standard_input ? SOURCE_STANDARD_INPUT
                    : count                       ? operands[0]
                                                  : NULL;
    if (options->command == COMMAND_LSP) {
        if (count)
            refuse(parser, "lsp takes no file: an editor starts it, and names the files");
    } else if (!count) {
        refuse(parser, "no program was named; see inicheck --help");
    } else if (count < wanted) {
        refuse(parser, "replay needs the program and then a file from --save-trace");
    } else if (options->command == COMMAND_RUN) {
        options->run.arguments = operands + 1;
        options->run.argument_count = count - 1;
    } else if (count == wanted) {
        options->trace_file = wanted > 1 ? operands[1] : NULL;
    } else if (options->command == COMMAND_CHECK && !strpbrk(operands[0], "./") &&
               !options->reads_standard_input && access(operands[0], F_OK) != 0) {
        refuse_unknown(parser, "command", operands[0], command_names, COMMAND_COUNT);
    } else {
        refuse(parser, "unexpected argument '%s'; %s", operands[wanted],
               options->formulas.count || options->conditions.count
                   ? "a formula needs quotes around it"
                   : "inicheck takes one program at a time");
    }
}

static void check_graph_options(Parser *parser) {
    Options *options = parser->options;
    const char *path = options->outputs[OUTPUT_PRODUCT];
    if (!path)
        refuse(parser, "graph needs -o and a file that ends in .dot, .svg, .png or .pdf");
    else if (options_is_standard(path))
        options->format = GRAPH_DOT;
    else if (!graph_format_of_path(path, &options->format))
        refuse(parser, "'%s' does not end in .dot, .svg, .png or .pdf", path);
    if (options->show && !parser->is_given[OPTION_VIEW])
        options->view = GRAPH_VIEW_STATES;
    if (options->show && options->view == GRAPH_VIEW_RULES)
        refuse(parser, "--show applies only to --view states and --view trace");
}

// The server passes its options on to each check. They suit any program, and write no file.
static bool applies_to_lsp(Option option) {
    static const Option options[] = {
        OPTION_CHECK,   OPTION_FAIRNESS, OPTION_RULES,  OPTION_GRANULARITY, OPTION_OVERLAP,
        OPTION_BACKLOG, OPTION_TIMED,    OPTION_STRICT, OPTION_DIALECT,     OPTION_TIMEOUT,
        OPTION_MEMORY,  OPTION_JOBS,     OPTION_HELP,   OPTION_VERSION};
    for (size_t i = 0; i < COUNT_OF(options); i++)
        if (options[i] == option)
            return true;
    return false;
}

static bool applies(Option option, Command command) {
    return command == COMMAND_LSP ? applies_to_lsp(option)
                                  : option_uses[option].commands >> command & 1;
}

static void check_combination(Parser *parser) {
    const Options *options = parser->options;
    for (size_t i = 0; i < OPTION_COUNT; i++)
        if (parser->is_given[i] && !applies((Option)i, options->command))
            refuse(parser, "%s does not apply to 'inicheck %s'", option_names[i],
                   command_names[options->command]);
    if (options->search.swarm && options->search.model == MODEL_DIRECT)
        refuse(parser, "--swarm searches the hosted model, so it does not go with --model direct");
    if (options->search.slurm && !options->search.swarm)
        refuse(parser, "--slurm needs --swarm N, the number of searches to send out");
    if (options->command == COMMAND_GRAPH)
        check_graph_options(parser);
    check_streams(parser);
}

bool options_parse(Options *options, int count, char **words, Diagnostics *diagnostics) {
    *options = (Options){.semantics = {.backlog = DEFAULT_BACKLOG, .fairness = FAIRNESS_WEAK},
                         .search = {.timeout = DEFAULT_TIMEOUT},
                         .run = {.until = -1}};
    Parser parser = {
        .options = options, .diagnostics = diagnostics, .next = words, .end = words + count};
    options->words = words;
    options->word_count = (size_t)count;
    read_words(&parser);
    apply_flags(options, parser.is_given);
    for (size_t i = 0; i < OPTION_COUNT; i++)
        options->given |= (uint64_t)parser.is_given[i] << i;
    place_operands(&parser);
    check_combination(&parser);
    return !diagnostics->error_count;
}

// An option that the command line has too is still read, so that a mistake in it shows.
static void read_option_of_file(Parser *parser, Options *options) {
    Options ignored = {.command = options->command};
    Parser trial = *parser;
    trial.options = &ignored;
    const char *word = *parser->next++;
    trial.next++;
    if (word[0] == '-')
        read_option(&trial, word);
    else
        refuse(parser, "expected an option such as '--rules any', but found '%s'", word);
    if (parser->diagnostics->error_count ||
        (trial.option != OPTION_DEFINE && options->given >> trial.option & 1)) {
        parser->next = trial.next;
        return;
    }
    Arena *arena = parser->diagnostics->arena;
    const char *value = trial.next > parser->next ? *parser->next : NULL;
    read_option(parser, word);
    options->semantics.timed |= parser->option == OPTION_TIMED;
    options->strict |= parser->option == OPTION_STRICT;
    ARENA_PUSH(arena, &options->of_file, value ? arena_format(arena, "%s %s", word, value) : word);
}

bool options_add_from_file(Options *options, const Unit *unit) {
    WordList later = options->definitions; // and so they win
    options->definitions = (WordList){0};
    for (size_t i = 0; i < unit->options.count; i++) {
        ARRAY(char *) words = {0};
        char *rest = arena_string(unit->arena, unit->options.items[i]->name);
        for (char *word; (word = strsep(&rest, " \t\n"));)
            if (*word)
                ARENA_PUSH(unit->arena, &words, word);
        Parser parser = {options, unit->diagnostics, words.items,
                         words.count ? words.items + words.count : NULL,
                         .span = unit->options.items[i]->span};
        while (parser.next != parser.end && !unit->diagnostics->error_count)
            read_option_of_file(&parser, options);
    }
    for (size_t i = 0; i < later.count; i++)
        ARENA_PUSH(unit->arena, &options->definitions, later.items[i]);
    return !unit->diagnostics->error_count;
}

void options_take_definitions(Options *options, Arena *arena) {
    for (size_t i = 0; i < options->run.argument_count; i++) {
        const char *word = options->run.arguments[i];
        if (strncmp(word, "-D", 2) != 0)
            continue;
        word = word[2] || i + 1 == options->run.argument_count ? word + 2
                                                               : options->run.arguments[++i];
        ARENA_PUSH(arena, &options->definitions, word);
    }
}
