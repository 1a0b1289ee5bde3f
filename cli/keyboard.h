// The terminal as a full screen that is read key by key.
#ifndef INICHECK_CLI_KEYBOARD_H
#define INICHECK_CLI_KEYBOARD_H

#include <stdbool.h>

// Other keys are their own byte.
enum {
    KEY_ESCAPE = 27,
    KEY_BACKSPACE = 127,
    KEY_NONE = 256, // nothing to do but draw again
    KEY_QUIT,       // Ctrl-C, Ctrl-D, a signal, or the end of the input
    KEY_UP,
    KEY_DOWN,
    KEY_RIGHT,
    KEY_LEFT,
    KEY_HOME,
    KEY_END,
    KEY_PAGE_UP,
    KEY_PAGE_DOWN,
};

bool keyboard_open(void);
int keyboard_read(void);

// Leaves the terminal as it was found.
void keyboard_close(void);

#endif
