/* What one call shares: the host's services, the limits, a sticky error and the counters. */
#ifndef WSP_CONTEXT_H
#define WSP_CONTEXT_H

#include "base/invariants.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(__MINGW32__) && !defined(__clang__)
#define WSP_PRINTF(text, first) __attribute__((format(gnu_printf, text, first)))
#else
#define WSP_PRINTF(text, first) __attribute__((format(printf, text, first)))
#endif

#define WSP_COUNT_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))
/* These evaluate one argument twice. */
#define WSP_MIN(a, b) ((a) < (b) ? (a) : (b))
#define WSP_MAX(a, b) ((a) > (b) ? (a) : (b))

typedef enum {
  WSP_OK,
  WSP_INVALID,
  WSP_NO_MEMORY,
  WSP_MEMORY_LIMIT,
  WSP_TIME_LIMIT,
  WSP_INTERRUPTED,
  WSP_INTERNAL
} wsp_status;

/* `interrupted` and `log` may be NULL. No two of these ever run at the same time. */
typedef struct {
  void *(*allocate)(void *data, size_t size);
  void (*release)(void *data, void *memory);
  bool (*interrupted)(void *data);
  void (*log)(void *data, const char *line);
  void *data;
} wsp_host;

typedef struct {
  int64_t solves, nodes, conflicts, threads_started;
  int64_t users_considered, patterns, barren_users, useless_users; /* the iterative engine's */
} wsp_counters;

/* How far a search for the least of something has come, for the log. */
typedef struct {
  const char *measure; /* NULL if there is no such search */
  double best, bound;
} wsp_progress;

enum { WSP_MESSAGE_SIZE = 1024 };

typedef struct {
  wsp_host host;
  size_t memory_limit, memory_used, memory_peak;
  double started, deadline, next_log; /* seconds on wsp_now's clock; no deadline is 0 */
  int64_t work_until_poll, work_at_poll;
  wsp_counters counters;
  wsp_progress progress;
  struct wsp_needs *needs; /* while a claim is judged on a sample; see model/sample.h */
  wsp_status status;       /* the first failure wins */
  char message[WSP_MESSAGE_SIZE];
} wsp_context;

void wsp_context_init(wsp_context *context, const wsp_host *host);

/* Starts the clock and sets the limits; 0 is no limit. */
void wsp_set_limits(wsp_context *context, int64_t timeout_ms, int64_t memory_mb);

/* Record a failure, unless there is one already. Both return false. */
bool wsp_fail(wsp_context *context, wsp_status status, const char *format, ...) WSP_PRINTF(3, 4);
bool wsp_fail_with(wsp_context *context, wsp_status status, const char *format, va_list arguments)
    WSP_PRINTF(3, 0);

/* Seconds on a clock that never goes back. */
double wsp_now(void);

/* Looks at the deadline and asks the host. False means stop. */
bool wsp_poll(wsp_context *context);

/* True about once a second of a long call: time for wsp_log. */
bool wsp_log_due(wsp_context *context);
void wsp_log(wsp_context *context, const char *format, ...) WSP_PRINTF(2, 3);
/* Logs the search's counters and its progress, if that is due. */
void wsp_report_progress(wsp_context *context);

static inline bool wsp_ok(const wsp_context *context) {
  return context->status == WSP_OK;
}

/* Accounts for `work`, very roughly in nanoseconds, and polls when enough has built up. */
static inline bool wsp_tick(wsp_context *context, int64_t work) {
  context->work_until_poll -= work;
  return context->work_until_poll > 0 ? wsp_ok(context) : wsp_poll(context);
}

/* All the work so far. */
static inline int64_t wsp_work(const wsp_context *context) {
  return context->work_at_poll - context->work_until_poll;
}

#endif
