// The state of print_code, shared by the files that write the parts of a model.
#ifndef INICHECK_PROMELA_PRINT_PRINTER_H
#define INICHECK_PROMELA_PRINT_PRINTER_H

#include "base/text.h"
#include "promela/print/print.h"

typedef struct {
    Code *code;
    Arena *arena;
    Listing listing;
    Text text, line;
    ARRAY(Span) sources;   // of the line being written
    const char *remark;    // for its comment, or NULL
    const char *separator; // that the next statement has to come after, or NULL
    bool follows_skip;     // the last statement was one, or a printf
    bool must_break;       // the next statement begins a line
    bool is_in_print;      // Spin does not count what a printf reads
    bool spreads, uses_symbols;
    int indent;

    Map names; // that are taken
    const char **symbols;
    const Proctype *proctype; // being written, or NULL
    size_t label_count;
    Span wide_claim; // of a formula whose claim begins with more than MOST_FIRST_OPTIONS
} Printer;

// lines.c
void line_add(Printer *printer, const char *format, ...) PRINTF_LIKE(2);   // goes on with the line
void line_begin(Printer *printer, const char *format, ...) PRINTF_LIKE(2); // with no separator
void line_end(Printer *printer);
void line_blank(Printer *printer);
void line_statement(Printer *printer, Span span, const char *format, ...) PRINTF_LIKE(3);
void line_open(Printer *printer, const char *opening); // a statement follows it at once
void line_option(Printer *printer);                    // `::`
void line_open_choice(Printer *printer, const char *word);
void line_close_choice(Printer *printer, const char *word);
void line_comment(Printer *printer, const char *text);
const char *line_harmless(Printer *printer, const char *text); // in a comment or a string

// names.c
void names_give(Printer *printer);
const char *names_fresh(Printer *printer, const char *wanted);
const char *names_label(Printer *printer, const Action *action);

// expressions.c
const char *expression_text(Printer *printer, const Term *term);
const char *expression_operand(Printer *printer, const Term *term); // of `&&`
const char *expression_target(Printer *printer, const Term *read);  // of a write
const char *expression_queue(Printer *printer, const Chan *chan, const Term *index);
bool expression_can_be_shown(Printer *printer, const Term *term);

// declarations.c
void declarations_of_globals(Printer *printer);
void declarations_of_locals(Printer *printer, const Proctype *proctype);

// flow.c: a graph as `if`, `do`, `break` and `goto`
typedef struct FlowNode FlowNode;
typedef ARRAY(FlowNode *) FlowNodes;

typedef struct {
    FlowNode *next;  // NULL if it does not matter
    FlowNodes jumps; // where the way's own text has a `goto`
} FlowWay;

struct FlowNode {
    Action *action;
    ARRAY(FlowWay) ways;
    bool is_choice;  // its ways are options even if there is only one
    bool is_outside; // it is not written with this graph
    bool is_jumped_to;

    // Set by flow_write
    FlowNodes predecessors, guests; // the guests are written after it, or after its loop
    FlowNode *dominator, *host;
    size_t position, entries;
    bool is_seen, is_loop_head, is_after_loop;
};

typedef struct Flow Flow;

struct Flow {
    Printer *printer;
    FlowNode *exit; // is reached by falling off the end
    void (*write_way)(Flow *flow, const FlowNode *node, size_t way);
    void *context;
    Map nodes;
};

FlowNode *flow_node(Flow *flow, Action *action, bool *is_new);
void flow_write(Flow *flow, FlowNode *entry);

// statements.c: the inside of a step
typedef struct {
    Actions exits; // the steps and ends that it leads to
    size_t statements;
    bool has_branch, has_choice, has_loop;
} Body;

Action *body_first(Action *action); // past what has no text
Body body_of(Printer *printer, Action *first);
void body_write(Printer *printer, Action *first, Body body, const Action *main_exit);
void body_write_guard(Printer *printer, const Action *branch, size_t position, bool spells_else);
void body_note_landmark(Printer *printer, const Action *action, size_t arm, bool begins_step);

// proctypes.c
void proctypes_write(Printer *printer);

// claims.c. Of several claims, pan keeps the number of each one's first state in a byte, and starts
// a claim in a wrong state if that is too small. Spin numbers a `do` after all that stands in it.
enum { MOST_FIRST_OPTIONS = 60 }; // each of at most four statements
void claims_of_formulas(Printer *printer);
const char *claims_add(Printer *printer, const char *wanted, PromelaClaim claim); // its name
const Term *claims_goes_on(Code *code); // no path has been cut

// checks.c: the claims for `loops` and `races`, and the one that meets probes
void checks_write_claims(Printer *printer);
void checks_declare_probes(Printer *printer);

// fairness.c
void fairness_declare(Printer *printer);
void fairness_write_inline(Printer *printer);
bool fairness_gives_turns(const Code *code);
int32_t fairness_count_processes(const Code *code);
const char *fairness_someone_is_enabled(Printer *printer);
const char *fairness_condition(Printer *printer); // on each state: "" or text that ends in `&& `

#endif
