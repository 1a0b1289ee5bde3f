// The language server: it takes an editor's messages, and leaves its answers in `rpc.output`.
#ifndef INICHECK_EDITOR_SERVER_H
#define INICHECK_EDITOR_SERVER_H

#include "editor/checks.h"

// A zeroed one is ready, and checks nothing on save.
typedef struct {
    Rpc rpc;
    Documents documents;
    Checks checks;
    json_t *published; // the diagnostics that the editor has, by URI
    json_t *edited;    // the URIs that are owed theirs, even if these are the same; or NULL
    bool is_initialized, is_shut_down, has_exited;
} Server;

// Handles every message that these bytes complete.
void server_receive(Server *server, const char *bytes, size_t length);

// For when the check under way has written something.
void server_read_check(Server *server);

void server_free(Server *server);

// serve.c: serves on standard input and output until the editor is done, and frees the server.
// Gives the protocol's exit status: 0 after `shutdown`, else 1.
int server_run(Server *server);

#endif
