#include "base/system.h"

#include "base/context.h"

#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#include <windows.h>

double wsp_now(void) {
  LARGE_INTEGER ticks, frequency;
  QueryPerformanceCounter(&ticks);
  QueryPerformanceFrequency(&frequency);
  return (double)ticks.QuadPart / (double)frequency.QuadPart;
}

static DWORD WINAPI thread_entry(void *argument) {
  wsp_thread *thread = argument;
  thread->run(thread->argument);
  return 0;
}

bool wsp_thread_start(wsp_thread *thread, void (*run)(void *), void *argument) {
  thread->run = run;
  thread->argument = argument;
  thread->handle = CreateThread(NULL, 0, thread_entry, thread, 0, NULL);
  return thread->handle != NULL;
}

void wsp_thread_join(wsp_thread *thread) {
  WaitForSingleObject(thread->handle, INFINITE);
  CloseHandle(thread->handle);
}

void wsp_nap(void) {
  Sleep(1);
}

#else
#include <time.h>

double wsp_now(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

#ifdef __wasi__

bool wsp_thread_start(wsp_thread *thread, void (*run)(void *), void *argument) {
  (void)thread, (void)run, (void)argument;
  return false;
}

void wsp_thread_join(wsp_thread *thread) {
  (void)thread;
}

#else

static void *thread_entry(void *argument) {
  wsp_thread *thread = argument;
  thread->run(thread->argument);
  return NULL;
}

bool wsp_thread_start(wsp_thread *thread, void (*run)(void *), void *argument) {
  thread->run = run;
  thread->argument = argument;
  return pthread_create(&thread->handle, NULL, thread_entry, thread) == 0;
}

void wsp_thread_join(wsp_thread *thread) {
  pthread_join(thread->handle, NULL);
}

#endif

void wsp_nap(void) {
  nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
}
#endif
