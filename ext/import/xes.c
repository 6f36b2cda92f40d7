/* Reads XES (IEEE 1849). Only the attributes directly inside a trace or an event are its own. The
 * defaults under <global> are passed over: they are placeholders such as UNKNOWN, and not people.
 */
#include "import/log.h"

enum { LOG_DEPTH = 1, TRACE_DEPTH, EVENT_DEPTH, EVENT_ATTRIBUTE_DEPTH };

typedef struct {
  wsp_event_log *log;
  const char *keys[WSP_LOG_FIELDS]; /* NULL for one that is not read */
  wsp_text values[WSP_LOG_FIELDS];  /* of the open trace and event */
  bool found[WSP_LOG_FIELDS];       /* anywhere in the file */
  wsp_text fact;
  int trace_line, event_line; /* 0 outside one */
  bool is_log;
} xes_reader;

static const char *attribute_of(const wsp_xml_tag *tag, const char *name) {
  for (const char *const *at = tag->attributes; *at; at += 2)
    if (strcmp(*at, name) == 0)
      return at[1];
  return NULL;
}

static bool has_field_key(const xes_reader *reader, wsp_log_field field, const char *key) {
  return reader->keys[field] && strcmp(reader->keys[field], key) == 0;
}

static bool keep_field(xes_reader *reader, wsp_log_field field, wsp_id value, int line) {
  wsp_text *kept = &reader->values[field];
  reader->found[field] = true;
  if (!kept->length)
    wsp_append(kept, value.text, (size_t)value.length);
  else if (!wsp_same_id(value, wsp_text_id(kept->bytes)))
    return wsp_log_error(reader->log, line, field,
                         "'%s' is given twice, with different values; keep one",
                         reader->keys[field]);
  return wsp_call_ok(reader->log->call);
}

/* A trace's number is that of its case, whose name may come last. */
static int open_case(const xes_reader *reader) {
  return reader->log->cases.ids.list.count;
}

static bool keep_trace_fact(xes_reader *reader, const wsp_xml_tag *tag, const char *key,
                            wsp_id value) {
  wsp_event_log *log = reader->log;
  reader->fact.length = 0;
  wsp_append(&reader->fact, value.text, (size_t)value.length);
  const char *text = wsp_string(&reader->fact);
  if (strcmp(tag->local_name, "boolean") == 0 && WSP_READS(text, "true", "false"))
    text = WSP_READS(text, "true") ? "1" : "0";
  return wsp_add_log_fact(log, open_case(reader), wsp_add_id(&log->fact_keys, wsp_text_id(key)),
                          text, strcmp(tag->local_name, "float") == 0, tag->line);
}

static bool read_xes_attribute(xes_reader *reader, const wsp_xml_tag *tag) {
  const char *key = attribute_of(tag, "key"), *written = attribute_of(tag, "value");
  wsp_id value = wsp_trim_id(wsp_text_id(written ? written : ""));
  if (!key || !value.length)
    return true;
  if (!reader->event_line)
    return has_field_key(reader, WSP_LOG_CASE, key)
               ? keep_field(reader, WSP_LOG_CASE, value, tag->line)
               : keep_trace_fact(reader, tag, key, value);
  for (wsp_log_field field = WSP_LOG_STEP; field < WSP_LOG_FIELDS; field++)
    if (has_field_key(reader, field, key) && !keep_field(reader, field, value, tag->line))
      return false;
  return true;
}

static bool start_xes_element(void *state, const wsp_xml_tag *tag) {
  xes_reader *reader = state;
  if (tag->depth == LOG_DEPTH)
    return reader->is_log = strcmp(tag->local_name, "log") == 0;
  if (strcmp(tag->local_name, "trace") == 0) {
    reader->trace_line = tag->line;
    return tag->depth == TRACE_DEPTH || wsp_log_error(reader->log, tag->line, WSP_LOG_CASE,
                                                      "a trace must be directly inside the log");
  }
  if (strcmp(tag->local_name, "event") == 0) {
    reader->event_line = tag->line;
    return (tag->depth == EVENT_DEPTH && reader->trace_line) ||
           wsp_log_error(reader->log, tag->line, WSP_LOG_CASE,
                         "an event must be directly inside a trace, which is its case");
  }
  int own_depth = reader->event_line ? EVENT_ATTRIBUTE_DEPTH : EVENT_DEPTH;
  return !reader->trace_line || tag->depth != own_depth || read_xes_attribute(reader, tag);
}

static bool end_event(xes_reader *reader) {
  const char *cells[WSP_LOG_FIELDS] = {0};
  for (wsp_log_field field = WSP_LOG_STEP; field < WSP_LOG_FIELDS; field++) {
    cells[field] = reader->values[field].length ? reader->values[field].bytes : NULL;
    reader->values[field].length = 0;
  }
  int line = reader->event_line;
  reader->event_line = 0;
  return wsp_add_event(reader->log, open_case(reader), cells, line);
}

static bool end_trace(xes_reader *reader) {
  wsp_event_log *log = reader->log;
  wsp_text *name = &reader->values[WSP_LOG_CASE];
  int line = reader->trace_line, expected = open_case(reader);
  if (!name->length)
    return wsp_log_error(log, line, WSP_LOG_CASE,
                         "the trace has no '%s', which names its case; add it, or name another "
                         "attribute with {\"columns\":{\"case_id\":\"...\"}}",
                         reader->keys[WSP_LOG_CASE]);
  int number = wsp_add_log_name(&log->cases, name->bytes, line);
  if (number >= 0 && number != expected)
    return wsp_log_error(log, line, WSP_LOG_CASE,
                         "the trace on line %d is called '%s' too; join the two, or rename one",
                         log->cases.lines.items[number], name->bytes);
  name->length = 0;
  reader->trace_line = 0;
  return number >= 0;
}

static bool end_xes_element(void *state, int depth) {
  xes_reader *reader = state;
  if (depth == EVENT_DEPTH && reader->event_line)
    return end_event(reader);
  return depth != TRACE_DEPTH || !reader->trace_line || end_trace(reader);
}

static bool check_keys_found(const xes_reader *reader) {
  const wsp_event_log *log = reader->log;
  for (wsp_log_field field = WSP_LOG_STEP; field < WSP_LOG_FIELDS; field++)
    if (log->chosen[field].heading && !reader->found[field])
      return wsp_refuse(
          log->call,
          "no event has the attribute '%s', which option 'columns' names; check its spelling",
          reader->keys[field]);
  return true;
}

bool wsp_read_xes(wsp_event_log *log, const wsp_heap *heap, wsp_xml_file file) {
  static const char *const standard[WSP_LOG_FIELDS] = {
      "concept:name", "concept:name", "org:resource", "time:timestamp", "lifecycle:transition"};
  wsp_call *call = log->call;
  xes_reader reader = {log, .fact = wsp_text_in(&call->arena)};
  for (wsp_log_field field = 0; field < WSP_LOG_FIELDS; field++) {
    reader.keys[field] = log->chosen[field].given ? log->chosen[field].heading : standard[field];
    reader.values[field] = wsp_text_in(&call->arena);
  }
  const wsp_xml_handlers handlers = {start_xes_element, end_xes_element, NULL, &reader};
  return file.source && wsp_stream_xml(&call->context, heap, file, &handlers) && reader.is_log &&
         check_keys_found(&reader) && wsp_finish_log(log);
}
