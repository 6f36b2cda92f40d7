/* Threads, on POSIX and on Windows. In WebAssembly none ever starts. */
#ifndef WSP_SYSTEM_H
#define WSP_SYSTEM_H

#include <stdbool.h>

#if !defined(_WIN32) && !defined(__wasi__)
#include <pthread.h>
#endif

typedef struct {
  void (*run)(void *argument);
  void *argument;
#if defined(_WIN32) || defined(__wasi__)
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
