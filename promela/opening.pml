 *
 *   spin -run -m1000000 model.pml                   errors, deadlock and the formulas, if any
 *   spin -DCHECK=ERRORS -run -m1000000 model.pml    one of them: ERRORS, DEADLOCK, or the number
 *                                                   of a formula
 *   spin -t -p model.pml                            the trail, given the same -DCHECK
 *
 * The search is complete when it reports "errors: 0" and not "max search depth too small".
 * An assertion whose name ends in "_suffice" is no fault of the program: a bound below is too low.
 *
 * One INI step is one atomic sequence, under a comment with its line. A function, a process and a
 * handler are each a proctype, with a pool of members for the activations that can be alive at once.
 */
#define ALL 0
#define ERRORS (-1)
#define DEADLOCK (-2)
#ifndef CHECK
#define CHECK ALL
#endif
#define CHECKS(what) (CHECK == ALL || CHECK == what)

#define UNDEFINED (-2147483647 - 1)
#define SOMETHING 1 /* stands for a value on which nothing depends */
#ifdef WITH_BOUNDS
#ifndef QUEUE_BOUND
#define QUEUE_BOUND 16
#endif
#endif /* WITH */

