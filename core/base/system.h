/* Threads, on POSIX and on Windows. */
#ifndef WSP_SYSTEM_H
#define WSP_SYSTEM_H

#include <stdbool.h>

#ifndef _WIN32
#include <pthread.h>
#endif

typedef struct {
  void (*run)(void *argument);
  void *argument;
#ifdef _WIN32
  void *handle;
#else
  pthread_t handle;
#endif
} wsp_thread;

/* `thread` must stay in place until it is joined. */
bool wsp_thread_start(wsp_thread *thread, void (*run)(void *), void *argument);
void wsp_thread_join(wsp_thread *thread);

/* Sleeps for about a millisecond. */
void wsp_nap(void);

#endif
