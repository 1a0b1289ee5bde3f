// A crash is a fault of inicheck itself, and ends it like any other internal error.
#ifndef INICHECK_BASE_CRASH_H
#define INICHECK_BASE_CRASH_H

// A signal that has a handler already, such as a sanitizer's, keeps it.
void crash_catch(void);

#endif
