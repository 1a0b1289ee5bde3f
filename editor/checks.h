// The check of a saved program, which is `inicheck check --json` in a child process. One runs at a
// time, so the editor keeps its answers coming, and a search that fails takes no server with it.
#ifndef INICHECK_EDITOR_CHECKS_H
#define INICHECK_EDITOR_CHECKS_H

#include "base/child.h"
#include "editor/documents.h"
#include "editor/rpc.h"

typedef struct {
    const char *program;         // inicheck itself; with NULL nothing is checked
    ARRAY(const char *) options; // for each check
    Child child;
    Document *document; // the one being checked, or NULL
} Checks;

// Starts the check of a document that wants one, unless one is under way.
void checks_start_next(Checks *checks, Rpc *rpc, const Documents *documents);

// Reads what the child has written. True when that was all, and its document has its verdicts.
bool checks_read(Checks *checks, Rpc *rpc);

// Ends or forgets the document's check, and drops its verdicts.
void checks_cancel(Checks *checks, Rpc *rpc, Document *document);

// Ends any check, and waits until every process that one has started is gone.
void checks_close(Checks *checks);

#endif
