// The server's loop: it waits for the editor, for the check under way, and for a signal to end.
#include "base/system.h"
#include "editor/server.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <unistd.h>

enum { READ_SIZE = 1 << 16 };

static int signal_pipe[2] = {-1, -1};

// A pipe, so that a signal which comes just before `poll` still ends the wait.
static void note_signal(int number) {
    (void)number;
    close(signal_pipe[1]);
    signal_pipe[1] = -1;
}

static void catch_signals(void) {
    static const int endings[] = {SIGINT, SIGTERM, SIGHUP};
    signal(SIGCHLD, SIG_DFL);
    if (!system_pipe(signal_pipe))
        return;
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        sigaction(endings[i], &(struct sigaction){.sa_handler = note_signal}, NULL);
}

// False when the editor has gone, or a signal has come while it does not read.
static bool send_output(Text *output) {
    for (size_t sent = 0; sent < output->length;) {
        struct pollfd waits[] = {{STDOUT_FILENO, POLLOUT, 0}, {signal_pipe[0], POLLIN, 0}};
        if (poll(waits, COUNT_OF(waits), -1) < 0 || waits[1].revents)
            return false;
        ssize_t length = write(STDOUT_FILENO, output->bytes + sent, output->length - sent);
        if (length < 0 && errno != EAGAIN)
            return false;
        sent += length > 0 ? (size_t)length : 0;
    }
    text_free(output);
    return true;
}

static bool read_input(Server *server) {
    static char buffer[READ_SIZE];
    ssize_t length = read(STDIN_FILENO, buffer, sizeof buffer);
    if (length > 0)
        server_receive(server, buffer, (size_t)length);
    return length > 0 || (length < 0 && errno == EAGAIN);
}

static bool take_turn(Server *server) {
    struct pollfd waits[] = {
        {signal_pipe[0], POLLIN, 0},
        {STDIN_FILENO, POLLIN, 0},
        {server->checks.document ? server->checks.child.output : -1, POLLIN, 0}};
    if (poll(waits, COUNT_OF(waits), -1) < 0 || waits[0].revents)
        return false;
    if (waits[2].revents)
        server_read_check(server);
    return (!waits[1].revents || read_input(server)) && send_output(&server->rpc.output);
}

int server_run(Server *server) {
    catch_signals();
    while (!server->has_exited && take_turn(server))
        continue;
    server_free(server);
    return server->is_shut_down ? 0 : 1;
}
