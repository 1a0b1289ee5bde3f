#include "editor/server.h"

#include "editor/problems.h"
#include "editor/queries.h"
#include "report/report.h"

typedef struct {
    Server *server;
    const json_t *parameters;
    const json_t *item; // `textDocument`
    const char *uri;    // its URI, or NULL
    Document *document; // if that is open
    Arena arena;
    json_t *result;
    const char *refusal; // what is wrong with the parameters
} Call;

static void owe_diagnostics(Server *server, const char *uri) {
    server->edited = server->edited ? server->edited : json_object();
    if (uri)
        json_object_set_new(server->edited, uri, json_true());
}

// A change to a file outdates what is known of each program that it is part of.
static void outdate(Server *server, const char *identity) {
    FOR_EACH (document, server->documents.open)
        if (documents_depends_on(*document, identity)) {
            (*document)->is_stale = true;
            checks_cancel(&server->checks, &server->rpc, *document);
        }
    owe_diagnostics(server, NULL);
}

static void catch_up(Server *server) {
    FOR_EACH (document, server->documents.open)
        if ((*document)->is_stale) {
            documents_analyse(&server->documents, *document);
            json_decref((*document)->problems);
            (*document)->problems = problems_of((*document)->latest);
        }
    if (server->edited)
        problems_publish(&server->rpc, &server->documents, &server->published, server->edited);
    json_decref(server->edited);
    server->edited = NULL;
    checks_start_next(&server->checks, &server->rpc, &server->documents);
}

static void initialize(Call *call) {
    enum { SYNC_WHOLE_TEXT = 1 };
    const json_t *options = json_object_get(call->parameters, "initializationOptions");
    if (json_is_false(json_object_get(options, "checkOnSave")))
        call->server->checks.program = NULL;
    call->server->is_initialized = true;
    call->result =
        json_pack("{s{ss s{sb si s{sb}} sb sb sb s{s[ss]} s{s[s]}} s{ss ss}}", "capabilities",
                  "positionEncoding", "utf-16", "textDocumentSync", "openClose", true, "change",
                  SYNC_WHOLE_TEXT, "save", "includeText", false, "hoverProvider", true,
                  "definitionProvider", true, "documentSymbolProvider", true, "completionProvider",
                  "triggerCharacters", "@", ".", "codeActionProvider", "codeActionKinds",
                  "quickfix", "serverInfo", "name", "inicheck", "version", INICHECK_VERSION);
}

static void shut_down(Call *call) {
    FOR_EACH (document, call->server->documents.open)
        (*document)->wants_check = false;
    checks_close(&call->server->checks);
    call->server->is_shut_down = true;
}

static void note_edit(Call *call) {
    call->document->version = json_integer_value(json_object_get(call->item, "version"));
    outdate(call->server, call->document->origin.identity);
    owe_diagnostics(call->server, call->uri);
}

// Opening a file as it is on disk changes nothing for those that import it. They keep their
// verdicts, since following a trace into an import opens it.
static void open_document(Call *call) {
    Documents *documents = &call->server->documents;
    if (!call->uri || !rpc_string(call->item, "text")) {
        call->refusal = "'textDocument' needs a 'uri' and a 'text'";
        return;
    }
    bool was_open = call->document != NULL;
    call->document = was_open ? call->document : documents_open(documents, call->uri);
    documents_edit(call->document, call->item);
    if (was_open || !documents_is_as_imported(documents, call->document)) {
        note_edit(call);
    } else {
        call->document->version = json_integer_value(json_object_get(call->item, "version"));
        call->document->is_stale = true;
        owe_diagnostics(call->server, call->uri);
    }
    catch_up(call->server);
}

static void change_document(Call *call) {
    const json_t *changes = json_object_get(call->parameters, "contentChanges");
    for (size_t i = 0; i < json_array_size(changes) && !call->refusal; i++)
        if (!documents_edit(call->document, json_array_get(changes, i)))
            call->refusal = "a change needs a 'text', and its 'range' must run forwards";
    note_edit(call);
}

static void save_document(Call *call) {
    outdate(call->server, call->document->origin.identity);
    FOR_EACH (document, call->server->documents.open)
        (*document)->wants_check |= (*document)->is_stale;
}

static void close_document(Call *call) {
    Server *server = call->server;
    const char *identity = arena_string(&call->arena, call->document->origin.identity);
    bool keeps_verdicts =
        server->checks.program && documents_are_saved(&server->documents, call->document);
    checks_cancel(&server->checks, &server->rpc, call->document);
    documents_close(&server->documents, call->document);
    if (!keeps_verdicts)
        outdate(server, identity);
    owe_diagnostics(server, call->uri);
}

// The editor's own text counts for an open file, whatever happens on disk.
static void change_files(Call *call) {
    const json_t *changes = json_object_get(call->parameters, "changes");
    for (size_t i = 0; i < json_array_size(changes); i++) {
        const char *uri = rpc_string(json_array_get(changes, i), "uri");
        const char *path = uri ? places_path_of_uri(&call->arena, uri) : NULL;
        if (path && !documents_find(&call->server->documents, uri))
            outdate(call->server, places_identity(&call->arena, path));
    }
}

static void ask_at_cursor(Call *call, json_t *(*query)(const Cursor *)) {
    Position position;
    if (!places_read_position(json_object_get(call->parameters, "position"), &position)) {
        call->refusal = "'position' needs a 'line' and a 'character', from 0";
        return;
    }
    Cursor cursor = symbols_cursor(call->document, position, &call->arena);
    call->result = query(&cursor);
}

static void hover(Call *call) {
    ask_at_cursor(call, lookup_hover);
}

static void find_definition(Call *call) {
    ask_at_cursor(call, lookup_definition);
}

static void complete(Call *call) {
    ask_at_cursor(call, completion_items);
}

static void outline(Call *call) {
    call->result = outline_symbols(call->document->latest);
}

static void find_quick_fixes(Call *call) {
    const Source *source = call->document->latest->source;
    Position start, end;
    if (!places_read_range(json_object_get(call->parameters, "range"), &start, &end)) {
        call->refusal = "'range' needs a 'start' and an 'end'";
        return;
    }
    Span part = {source->id, (uint32_t)places_offset(source->text, source->length, start),
                 (uint32_t)places_offset(source->text, source->length, end)};
    call->result = problems_quick_fixes(call->document->latest, part);
}

typedef struct {
    const char *name;
    void (*handle)(Call *);
    bool is_request, needs_document;
} Method;

static const Method methods[] = {
    {"initialize", initialize, true, false},
    {"shutdown", shut_down, true, false},
    {"textDocument/didOpen", open_document, false, false},
    {"textDocument/didChange", change_document, false, true},
    {"textDocument/didSave", save_document, false, true},
    {"textDocument/didClose", close_document, false, true},
    {"workspace/didChangeWatchedFiles", change_files, false, false},
    {"textDocument/hover", hover, true, true},
    {"textDocument/definition", find_definition, true, true},
    {"textDocument/completion", complete, true, true},
    {"textDocument/documentSymbol", outline, true, true},
    {"textDocument/codeAction", find_quick_fixes, true, true},
};

static const Method *find_method(const char *name, bool is_request) {
    for (size_t i = 0; i < COUNT_OF(methods); i++)
        if (same_text(methods[i].name, name) && methods[i].is_request == is_request)
            return &methods[i];
    return NULL;
}

// Edits that arrive together are analysed once, after the last.
static void call_method(Server *server, const Method *method, json_t *id,
                        const json_t *parameters) {
    Call call = {server, parameters, .item = json_object_get(parameters, "textDocument")};
    call.uri = rpc_string(call.item, "uri");
    call.document = call.uri ? documents_find(&server->documents, call.uri) : NULL;
    if (method->handle != change_document)
        catch_up(server);
    if (method->needs_document && !call.document)
        call.refusal = "'textDocument' names no document that is open";
    else
        method->handle(&call);
    if (call.refusal && id)
        rpc_refuse(&server->rpc, id, RPC_INVALID_PARAMETERS, call.refusal);
    else if (call.refusal)
        rpc_log(&server->rpc, arena_format(&call.arena, "%s: %s", method->name, call.refusal));
    else if (id)
        rpc_reply(&server->rpc, id, call.result);
    arena_free(&call.arena);
}

static void handle_request(Server *server, const char *name, json_t *id, const json_t *parameters) {
    const Method *method = find_method(name, true);
    bool is_opening = method && method->handle == initialize;
    if (server->is_shut_down)
        rpc_refuse(&server->rpc, id, RPC_INVALID_REQUEST, "only 'exit' can follow 'shutdown'");
    else if (is_opening && server->is_initialized)
        rpc_refuse(&server->rpc, id, RPC_INVALID_REQUEST, "'initialize' comes only once");
    else if (!is_opening && !server->is_initialized)
        rpc_refuse(&server->rpc, id, RPC_NOT_INITIALIZED, "'initialize' comes first");
    else if (!method)
        rpc_refuse(&server->rpc, id, RPC_UNKNOWN_METHOD, "inicheck has no such method");
    else
        call_method(server, method, id, parameters);
}

// A notification has no reply, so one that is unknown or comes at the wrong time is dropped.
static void handle_notification(Server *server, const char *name, const json_t *parameters) {
    const Method *method = find_method(name, false);
    if (same_text(name, "exit"))
        server->has_exited = true;
    else if (method && server->is_initialized && !server->is_shut_down)
        call_method(server, method, NULL, parameters);
}

static void handle(Server *server, const json_t *message) {
    const char *name = rpc_string(message, "method");
    json_t *id = json_object_get(message, "id"), *parameters = json_object_get(message, "params");
    bool has_good_id = json_is_integer(id) || json_is_string(id);
    if (name && has_good_id)
        handle_request(server, name, id, parameters);
    else if (name && !id)
        handle_notification(server, name, parameters);
    else if (name || !(json_object_get(message, "result") || json_object_get(message, "error")))
        rpc_refuse(&server->rpc, has_good_id ? id : NULL, RPC_INVALID_REQUEST,
                   "a request is an object with a 'method', and a number or a string as its 'id'");
}

void server_receive(Server *server, const char *bytes, size_t length) {
    rpc_receive(&server->rpc, bytes, length);
    for (json_t *message; !server->has_exited && (message = rpc_next(&server->rpc));) {
        handle(server, message);
        json_decref(message);
    }
    if (!server->has_exited)
        catch_up(server);
}

void server_read_check(Server *server) {
    const char *uri = server->checks.document->origin.uri;
    if (!checks_read(&server->checks, &server->rpc))
        return;
    owe_diagnostics(server, uri);
    catch_up(server);
}

void server_free(Server *server) {
    checks_close(&server->checks);
    documents_free(&server->documents);
    json_decref(server->published);
    json_decref(server->edited);
    rpc_free(&server->rpc);
}
