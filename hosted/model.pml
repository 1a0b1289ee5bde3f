/* The model that inicheck's checks search. Its steps are those of the program's step graph, taken
 * by the same interpreter that runs the program, which is linked into pan as engine.so.
 *
 * To build it, let inicheck leave the engine and the step graph (the file `job`) in a folder:
 *
 *     inicheck PROGRAM --keep DIR
 *     cd DIR && spin -o2 -a model.pml && cc @FLAGS@ -o pan pan.c ./engine.so -Wl,-rpath,.
 *     ./pan @OPTIONS@
 */

/* The state of the program, as handles into the engine's store, and then the tracker of the
 * formula and of fairness. */
int position[@WORDS@];

/* Where a state has more transitions than there are options below, they come a page at a time. */
int page;

/* The formula's automaton has accepted, and every thread has had its turn, once more. */
bit round_complete;

c_decl {
    extern void inicheck_begin(int *, int, const double *, const long *);
    extern void inicheck_use_table(const void *, int, const void *, const int *, void (*)(void),
                                   unsigned long *);
    extern void resize_hashtable(void);
    extern void inicheck_hash(unsigned char *, int);
    extern int inicheck_offers(const int *, int);
    extern int inicheck_take(int *, int);
    extern int inicheck_finds(const int *);
    extern void inicheck_reported(const int *);
}

c_code {
    static void inicheck_step(int option) {
        now.round_complete = inicheck_take(now.position, now.page + option);
        now.page = 0;
    }
}

active proctype program() {
    c_code { inicheck_begin(now.position, @WORDS@, &nstates, &mreached);
@TABLE@             /* If the engine does the hashing, it can fetch what pan will look at next. */
@TABLE@             inicheck_use_table(&now, vsize, &H_tab, &ssize, resize_hashtable, &K1);
@TABLE@             hasher = inicheck_hash;
    };
    do
    :: d_step { c_expr { (inicheck_finds(now.position)) } ->
                c_code { uerror("violation"); inicheck_reported(now.position); } }
    :: d_step { round_complete -> round_complete = 0 }; accept: skip
    :: d_step { !round_complete && c_expr { (inicheck_offers(now.position, now.page + @OPTION@)) } -> c_code { inicheck_step(@OPTION@); } }
    :: d_step { !round_complete && c_expr { (inicheck_offers(now.position, now.page + @WIDTH@)) } -> page = page + @WIDTH@ }
    od
}
