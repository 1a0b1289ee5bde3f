#include "cli/keyboard.h"

#include "base/memory.h"
#include "base/system.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

enum { CONTROL_C = 3, CONTROL_D = 4, CONTROL_Z = 26, SEQUENCE_MILLISECONDS = 50 };

static const int caught_signals[] = {SIGWINCH, SIGINT, SIGTERM, SIGHUP};
static struct sigaction usual_actions[COUNT_OF(caught_signals)];
static sigset_t usual_mask;
static struct termios usual_mode;
static volatile sig_atomic_t ending_signal;

static void note_signal(int number) {
    if (number != SIGWINCH)
        ending_signal = number;
}

// The signals are let in only while we wait for a key, so that none is missed.
static void catch_signals(void) {
    sigset_t caught;
    sigemptyset(&caught);
    for (size_t i = 0; i < COUNT_OF(caught_signals); i++) {
        sigaddset(&caught, caught_signals[i]);
        sigaction(caught_signals[i], &(struct sigaction){.sa_handler = note_signal},
                  &usual_actions[i]);
    }
    sigprocmask(SIG_BLOCK, &caught, &usual_mask);
}

bool keyboard_open(void) {
    if (tcgetattr(STDIN_FILENO, &usual_mode) != 0)
        return false;
    struct termios mode = usual_mode;
    mode.c_lflag &= ~(tcflag_t)(ICANON | ECHO | ISIG);
    mode.c_cc[VMIN] = 1;
    mode.c_cc[VTIME] = 0;
    if (tcsetattr(STDIN_FILENO, TCSANOW, &mode) != 0)
        return false;
    catch_signals();
    fputs("\033[?1049h\033[?25l", stdout); // the other screen, without a cursor
    return true;
}

void keyboard_close(void) {
    fputs("\033[?25h\033[?1049l", stdout);
    fflush(stdout);
    tcsetattr(STDIN_FILENO, TCSANOW, &usual_mode);
    for (size_t i = 0; i < COUNT_OF(caught_signals); i++)
        sigaction(caught_signals[i], &usual_actions[i], NULL);
    sigprocmask(SIG_SETMASK, &usual_mask, NULL);
    if (ending_signal)
        raise(ending_signal);
}

static int read_byte(const struct timespec *patience) {
    unsigned char byte;
    if (!system_await_input(STDIN_FILENO, patience, &usual_mask))
        return ending_signal ? KEY_QUIT : KEY_NONE;
    return read(STDIN_FILENO, &byte, 1) == 1 ? byte : KEY_QUIT;
}

// What follows an escape byte: `[` or `O`, parameters, and a final byte.
static int read_sequence(void) {
    static const struct {
        const char *bytes;
        int key;
    } keys[] = {{"A", KEY_UP},    {"B", KEY_DOWN}, {"C", KEY_RIGHT},    {"D", KEY_LEFT},
                {"H", KEY_HOME},  {"F", KEY_END},  {"1~", KEY_HOME},    {"4~", KEY_END},
                {"7~", KEY_HOME}, {"8~", KEY_END}, {"5~", KEY_PAGE_UP}, {"6~", KEY_PAGE_DOWN}};
    const struct timespec patience = {.tv_nsec = SEQUENCE_MILLISECONDS * 1000000L};
    int byte = read_byte(&patience);
    if (byte != '[' && byte != 'O')
        return byte == KEY_QUIT ? KEY_QUIT : KEY_ESCAPE;
    char bytes[8] = {0};
    size_t length = 0;
    do {
        byte = read_byte(&patience);
        bytes[length++] = (char)byte;
    } while (byte < '@' && length + 1 < sizeof bytes);
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if (strcmp(keys[i].bytes, bytes) == 0)
            return keys[i].key;
    return KEY_NONE;
}

int keyboard_read(void) {
    int byte = ending_signal ? KEY_QUIT : read_byte(NULL);
    switch (byte) {
    case KEY_ESCAPE:
        return read_sequence();
    case CONTROL_C:
    case CONTROL_D:
        return KEY_QUIT;
    case CONTROL_Z:
        keyboard_close();
        raise(SIGTSTP);
        return keyboard_open() ? KEY_NONE : KEY_QUIT;
    case '\b':
        return KEY_BACKSPACE;
    default:
        return byte;
    }
}
