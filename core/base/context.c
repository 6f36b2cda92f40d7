#include "base/context.h"

#include <stdio.h>
#include <string.h>

/* Test builds poll so often that even a tiny workflow can be interrupted anywhere. */
#ifdef WSP_TESTING
enum { WORK_PER_POLL = 200 };
#else
enum { WORK_PER_POLL = 100000 };
#endif

void wsp_context_init(wsp_context *context, const wsp_host *host) {
  memset(context, 0, offsetof(wsp_context, message) + 1);
  context->host = *host;
  context->memory_limit = SIZE_MAX;
  context->work_until_poll = WORK_PER_POLL;
}

void wsp_set_limits(wsp_context *context, int64_t timeout_ms, int64_t memory_mb) {
  context->started = wsp_now();
  context->next_log = context->started + 1;
  context->deadline = timeout_ms > 0 ? context->started + (double)timeout_ms / 1000 : 0;
  bool limited = memory_mb > 0 && (uint64_t)memory_mb < SIZE_MAX >> 20;
  context->memory_limit = limited ? (size_t)memory_mb << 20 : SIZE_MAX;
}

bool wsp_fail_with(wsp_context *context, wsp_status status, const char *format, va_list arguments) {
  if (!wsp_ok(context))
    return false;
  context->status = status;
  if (vsnprintf(context->message, WSP_MESSAGE_SIZE, format, arguments) >= WSP_MESSAGE_SIZE) {
    /* Cut between characters: hosts refuse a message that is not UTF-8. */
    int end = WSP_MESSAGE_SIZE - 4;
    while (end > 0 && (context->message[end] & 0xC0) == 0x80)
      end--;
    memcpy(context->message + end, "...", 4);
  }
  return false;
}

bool wsp_fail(wsp_context *context, wsp_status status, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  wsp_fail_with(context, status, format, arguments);
  va_end(arguments);
  return false;
}

bool wsp_poll(wsp_context *context) {
  context->work_at_poll = wsp_work(context) + WORK_PER_POLL;
  context->work_until_poll = WORK_PER_POLL;
  if (!wsp_ok(context))
    return false;
  if (context->host.interrupted && context->host.interrupted(context->host.data))
    return wsp_fail(context, WSP_INTERRUPTED, "interrupted");
  if (context->deadline > 0 && wsp_now() >= context->deadline)
    return wsp_fail(context, WSP_TIME_LIMIT,
                    context->progress.measure
                        ? "time limit reached before the best plan was proven; raise timeout_ms, "
                          "or get the best so far from wsp_report"
                        : "time limit reached before an answer was found; raise timeout_ms");
  return true;
}

bool wsp_log_due(wsp_context *context) {
  if (!context->host.log)
    return false;
  double now = wsp_now();
  if (now < context->next_log)
    return false;
  context->next_log = now + 1;
  return true;
}

void wsp_log(wsp_context *context, const char *format, ...) {
  char line[200];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(line, sizeof line, format, arguments);
  va_end(arguments);
  context->host.log(context->host.data, line);
}

void wsp_report_progress(wsp_context *context) {
  if (!wsp_log_due(context))
    return;
  const wsp_progress *progress = &context->progress;
  char range[100] = "";
  if (progress->measure)
    (void)snprintf(range, sizeof range, "; best %s %.10g, bound %.10g", progress->measure,
                   progress->best, progress->bound);
  wsp_log(context, "searching for %.0f s: %lld nodes, %lld conflicts%s",
          wsp_now() - context->started, (long long)context->counters.nodes,
          (long long)context->counters.conflicts, range);
}
