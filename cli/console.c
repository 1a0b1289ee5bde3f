#include "cli/console.h"

#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { USUAL_ROWS = 24 };

static bool has_progress_line;

bool console_is_terminal(int file) {
    const char *kind = getenv("TERM");
    return isatty(file) && !(kind && strcmp(kind, "dumb") == 0);
}

bool console_has_colour(int file) {
    const char *refusal = getenv("NO_COLOR");
    return console_is_terminal(file) && !(refusal && *refusal);
}

Sheet console_new_sheet(void) {
    return (Sheet){.width = SHEET_WIDTH, .colour = console_has_colour(STDOUT_FILENO)};
}

Sheet console_new_screen(int file, size_t *rows) {
    struct winsize size = {0};
    if (ioctl(file, TIOCGWINSZ, &size) != 0 || !size.ws_col || !size.ws_row)
        size = (struct winsize){.ws_row = USUAL_ROWS, .ws_col = SHEET_WIDTH};
    if (rows)
        *rows = size.ws_row;
    return (Sheet){.width = size.ws_col, .colour = console_has_colour(file)};
}

// Unlike SIG_IGN, a handler is not handed down to the programs that we start.
static void ignore_signal(int number) {
    (void)number;
}

void console_survive_failed_writes(void) {
    struct sigaction action = {.sa_handler = ignore_signal, .sa_flags = SA_RESTART};
    sigaction(SIGPIPE, &action, NULL);
    sigaction(SIGXFSZ, &action, NULL);
}

bool console_print(Text *text) {
    bool is_written =
        fwrite(text_string(text), 1, text->length, stdout) == text->length && fflush(stdout) == 0;
    int problem = errno;
    text_free(text);
    if (is_written || problem == EPIPE)
        return true;
    fprintf(stderr, "inicheck: error: cannot write to standard output: %s\n", strerror(problem));
    return false;
}

static void add_amount(Text *text, double amount) {
    if (amount >= 1e6)
        text_format(text, "%.1fM", amount / 1e6);
    else if (amount >= 1e4)
        text_format(text, "%.0fk", amount / 1e3);
    else
        text_format(text, "%.0f", amount);
}

void console_show_progress(const Progress *progress) {
    if (progress->seconds < 1 || !console_is_terminal(STDERR_FILENO))
        return;
    Text line = {0};
    text_format(&line, "%.0f s: ", progress->seconds);
    add_amount(&line, (double)progress->states);
    text_add(&line, " states, ");
    add_amount(&line, (double)progress->states / progress->seconds);
    text_add(&line, "/s, depth ");
    add_amount(&line, (double)progress->depth);
    text_format(&line, ", %" PRIu64 " MB", progress->memory >> 20);
    if (progress->growing)
        text_format(&line, "; %s keeps growing", progress->growing);
    // A line that wrapped could not be written over.
    Sheet sheet = console_new_screen(STDERR_FILENO, NULL);
    sheet_add_clipped(&sheet, INK_PLAIN, text_string(&line), sheet.width - 1);
    fprintf(stderr, "\r%s\033[K", text_string(&sheet.text));
    has_progress_line = true;
    text_free(&sheet.text);
    text_free(&line);
}

void console_clear_progress(void) {
    if (has_progress_line)
        fputs("\r\033[K", stderr);
    has_progress_line = false;
}
