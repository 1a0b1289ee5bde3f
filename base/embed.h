// Puts a file's bytes, and a NUL after them, into the program at build time.
//
// `EMBED(page, "report/page/page.html");` defines `page[]` and `page_end[]`. The path starts at the
// project's root, and the Makefile must list the file as a prerequisite of the object.
#ifndef INICHECK_BASE_EMBED_H
#define INICHECK_BASE_EMBED_H

#define EMBED(name, path)                                                                          \
    __asm__(".pushsection .rodata\n" #name ":\n.incbin \"" path "\"\n" #name "_end:\n"             \
            ".byte 0\n.popsection");                                                               \
    extern const char name[], name##_end[]

#endif
