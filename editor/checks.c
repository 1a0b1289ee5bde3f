#include "editor/checks.h"

#include "base/system.h"
#include "editor/verdicts.h"
#include "report/formats/json.h"

#include <errno.h>
#include <sys/wait.h>

// A check that finds nothing has no diagnostic to show for it, so the editor is told in words.
static void tell_status(Rpc *rpc, const Document *document, const char *state, const char *text) {
    rpc_notify(rpc, "inicheck/status",
               json_pack("{ss ss so}", "uri", document->origin.uri, "state", state, "text",
                         report_json_string(text)));
    if (!*text)
        return;
    Text line = {0};
    text_format(&line, "%s: %s", document->path ? document->path : document->origin.uri, text);
    rpc_log(rpc, text_string(&line));
    text_free(&line);
}

// Why the document cannot be checked, or NULL.
static const char *obstacle(const Documents *documents, const Document *document) {
    const Unit *unit = document->latest->unit;
    if (unit->diagnostics->error_count)
        return "not checked: it has errors";
    if (!unit->main && !unit->top)
        return "not checked: it has no main";
    return documents_are_saved(documents, document) ? NULL : "not checked: it has unsaved changes";
}

static bool start_child(Checks *checks, const Document *document) {
    // The check's janitor leaves its process group. As a reaper we can still wait for it.
    system_adopt_orphans();
    ARRAY(const char *) arguments = {0};
    ARRAY_PUSH(&arguments, checks->program);
    ARRAY_PUSH(&arguments, "check");
    ARRAY_PUSH(&arguments, document->path);
    ARRAY_PUSH(&arguments, "--json");
    FOR_EACH (option, checks->options)
        ARRAY_PUSH(&arguments, *option);
    ARRAY_PUSH(&arguments, NULL);
    bool has_started = child_start(&checks->child, arguments.items, NULL, 0);
    ARRAY_FREE(&arguments);
    return has_started;
}

static void start(Checks *checks, Rpc *rpc, const Documents *documents, Document *document) {
    const char *refusal = obstacle(documents, document);
    if (!refusal && !start_child(checks, document))
        refusal = "not checked: no process could be started";
    checks->document = refusal ? NULL : document;
    tell_status(rpc, document, refusal ? "done" : "running", refusal ? refusal : "checking");
}

static void reap(int flags) {
    while (waitpid(-1, NULL, flags) > 0 || (errno == EINTR && !flags))
        continue;
}

void checks_start_next(Checks *checks, Rpc *rpc, const Documents *documents) {
    if (!checks->program || checks->document)
        return;
    reap(WNOHANG);
    FOR_EACH (document, documents->open)
        if ((*document)->wants_check && !checks->document) {
            (*document)->wants_check = false;
            start(checks, rpc, documents, *document);
        }
}

static void end_child(Checks *checks) {
    child_end(&checks->child);
    text_free(&checks->child.text);
    checks->document = NULL;
}

// A check that breaks down prints its reason in place of a report.
static json_t *read_report(const char *output) {
    const char *opening = *output == '{' ? output : strstr(output, "\n{");
    json_t *report =
        opening ? json_loads(opening, JSON_DISABLE_EOF_CHECK | JSON_ALLOW_NUL, NULL) : NULL;
    if (report)
        return report;
    return json_pack("{s[{ss ss so}]}", "diagnostics", "severity", "error", "code", "check-failed",
                     "message",
                     report_json_string(*output ? output : "the check ended without a report"));
}

bool checks_read(Checks *checks, Rpc *rpc) {
    if (child_read(&checks->child))
        return false;
    Document *document = checks->document;
    json_t *report = read_report(text_string(&checks->child.text));
    end_child(checks);
    json_decref(document->verdicts);
    document->verdicts = verdicts_problems(document->latest, report);
    Text summary = {0};
    verdicts_summarise(report, &summary);
    tell_status(rpc, document, "done", text_string(&summary));
    text_free(&summary);
    json_decref(report);
    return true;
}

void checks_cancel(Checks *checks, Rpc *rpc, Document *document) {
    if (checks->document == document || document->verdicts)
        tell_status(rpc, document, "outdated", "");
    if (checks->document == document)
        end_child(checks);
    json_decref(document->verdicts);
    document->verdicts = NULL;
    document->wants_check = false;
}

void checks_close(Checks *checks) {
    end_child(checks);
    if (checks->program)
        reap(0);
}
