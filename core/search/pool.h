/* Threads that share one call's host and limits. The calling thread works too, and it alone asks
 * the host about interrupts and writes to its log. */
#ifndef WSP_POOL_H
#define WSP_POOL_H

#include "base/arena.h"

#include <stdatomic.h>

/* `helper` is 0 on the calling thread. It returns whether all the others are to stop. Then, or when
 * one fails, their contexts fail. */
typedef bool wsp_pool_task(void *shared, wsp_context *context, int helper);

/* Each thread gets an equal part of the memory that is left. If the system has fewer to give, those
 * that there are do all the work. */
void wsp_run_in_pool(wsp_context *context, int threads, wsp_pool_task *task, void *shared);

/* For what is seldom wanted and soon given back, with atomic_flag_clear. */
void wsp_lock(atomic_flag *busy);

#endif
