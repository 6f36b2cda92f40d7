#include "host/call.h"

#include <string.h>

typedef struct option option;

struct option {
  const char *name;
  unsigned family; /* 0 for a limit */
  bool (*read)(wsp_call *call, const option *self, const wsp_member *member, void *place);
  size_t offset;
  int64_t least, most;
  const char *words[3]; /* worth `least` and up */
};

static bool read_long(wsp_call *call, const option *self, const wsp_member *member, void *place) {
  return (member->type == 'v' &&
          wsp_value_whole(call, member->value, self->least, self->most, place) == WSP_PRESENT) ||
         wsp_refuse(call, "'%s' must be a whole number from %lld to %lld", self->name,
                    (long long)self->least, (long long)self->most);
}

static bool read_int(wsp_call *call, const option *self, const wsp_member *member, void *place) {
  int64_t value = 0;
  bool read = read_long(call, self, member, &value);
  *(int *)place = (int)value;
  return read;
}

static bool read_real(wsp_call *call, const option *self, const wsp_member *member, void *place) {
  double *value = place;
  return (member->type == 'v' && wsp_value_number(call, member->value, value) == WSP_PRESENT &&
          *value >= (double)self->least && *value <= (double)self->most) ||
         wsp_refuse(call, "'%s' must be a number from %lld to %lld", self->name,
                    (long long)self->least, (long long)self->most);
}

static bool read_flag(wsp_call *call, const option *self, const wsp_member *member, void *place) {
  int64_t value = 0;
  if (wsp_value_whole(call, member->value, 0, 1, &value) != WSP_PRESENT)
    return wsp_refuse(call, "'%s' must be true or false", self->name);
  *(bool *)place = value;
  return true;
}

static bool read_opens(wsp_call *call, const option *self, const wsp_member *member, void *place) {
  call->options.has_opens = true;
  return read_flag(call, self, member, place);
}

static bool read_switch(wsp_call *call, const option *self, const wsp_member *member, void *place) {
  bool on = true, read = read_flag(call, self, member, &on);
  *(unsigned *)place |= on ? 0 : (unsigned)self->least;
  return read;
}

/* A word may also be given in the plural. */
static bool read_word(wsp_call *call, const option *self, const wsp_member *member, void *place) {
  const char *text = wsp_member_text(call, member);
  for (int i = 0; text && self->words[i]; i++) {
    size_t length = strlen(text);
    if (wsp_is_word(text, length, self->words[i]) ||
        wsp_is_word(text, length, wsp_format(call, "%ss", self->words[i]))) {
      int value = (int)self->least + i;
      memcpy(place, &value, sizeof value);
      return true;
    }
  }
  return wsp_refuse(call, "'%s' must be '%s' or '%s'", self->name, self->words[0], self->words[1]);
}

static bool read_json(wsp_call *call, const option *self, const wsp_member *member, void *place) {
  const char *type = self->words[0], *text = wsp_member_text(call, member);
  *(const char **)place = text;
  /* A subquery's JSON reaches json_object as text, so it arrives here as a string. */
  return (text && wsp_json_is(call, text, type)) ||
         wsp_refuse(call, "'%s' must be a JSON %s, such as %s", self->name, type, self->words[1]);
}

static bool read_name(wsp_call *call, const option *self, const wsp_member *member, void *place) {
  *(const char **)place = wsp_member_text(call, member);
  return member->type == 'v' ||
         wsp_refuse(call, "'%s' must be a name, such as \"%s\"", self->name, self->words[0]);
}

static bool read_id(wsp_call *call, const option *self, const wsp_member *member, void *place) {
  if (member->type != 'v' && member->type != 'n')
    return wsp_refuse(call, "'%s' must be text or an integer", self->name);
  return wsp_argument_id(call, member->value, self->words[0], !(self->family & WSP_ONE_CASE),
                         place);
}

static bool read_time(wsp_call *call, const option *self, const wsp_member *member, void *place) {
  wsp_presence presence = wsp_value_time(call, member->value, false, place);
  call->options.has_time = presence == WSP_PRESENT;
  return (presence != WSP_MALFORMED && member->type == 'v') ||
         wsp_refuse(call, "option '%s' %s", self->name, wsp_time_advice);
}

static bool read_before(wsp_call *call, const option *self, const wsp_member *member, void *place) {
  wsp_options *options = &call->options;
  if (member->type != 'v' ||
      wsp_value_sequence(call, member->value, place, &options->before_scales) != WSP_PRESENT)
    return wsp_refuse(call, "option '%s' must be a number or an ISO 8601 time", self->name);
  options->has_before = true;
  /* That is NEW.sequence until SQLite has chosen a rowid, and it would hide the whole history. */
  return options->before.value != -1 || !wsp_inside_a_write(call->db) ||
         wsp_refuse(call, "option 'before' is -1, as in a BEFORE trigger; leave it out there, or "
                          "use an AFTER trigger");
}

static bool read_intent(wsp_call *call, const option *self, const wsp_member *member, void *place) {
  static const char *const words[] = {[WSP_DONE] = "done",
                                      [WSP_CLAIMED] = "claimed",
                                      [WSP_REJECTED] = "rejected",
                                      [WSP_RETURNED] = "returned"};
  int state = wsp_which_word(wsp_member_text(call, member), words, WSP_COUNT_OF(words));
  if (state >= 0)
    *(wsp_act_state *)place = (wsp_act_state)state;
  return state >= 0 ||
         wsp_refuse(call, "'%s' must be 'done', 'claimed', 'rejected' or 'returned'", self->name);
}

#define AT(field) offsetof(wsp_options, field)

static const option known_options[] = {
    {"timeout_ms", 0, read_long, AT(limits.timeout_ms), 0, INT64_MAX, {0}},
    {"memory_mb", 0, read_long, AT(limits.memory_mb), 1, INT32_MAX, {0}},
    {"threads", 0, read_long, AT(limits.threads), 1, WSP_MAX_THREADS, {0}},
    {"database", WSP_PLACING, read_name, AT(database), 0, 0, {"main"}},
    {"case", WSP_ONE_CASE | WSP_FINDING, read_id, AT(case_id), 0, 0, {"option 'case'"}},
    {"facts", WSP_ONE_CASE, read_json, AT(facts), 0, 0, {"object", "{\"amount\":5000}"}},
    {"fix", WSP_SOLVING, read_json, AT(fix), 0, 0, {"object", "{\"review\":\"ann\"}"}},
    {"without", WSP_SOLVING, read_json, AT(without), 0, 0, {"array", "[\"ann\"]"}},
    {"at", WSP_SOLVING | WSP_FINDING, read_time, AT(time), 0, 0, {0}},
    {"before", WSP_SOLVING, read_before, AT(before), 0, 0, {0}},
    {"on_behalf_of", WSP_CLAIMING, read_id, AT(principal), 0, 0, {"option 'on_behalf_of'"}},
    {"route", WSP_SOLVING, read_json, AT(route), 0, 0, {"array", "[\"ask\",\"pay\"]"}},
    {"ahead", WSP_CLAIMING | WSP_LOOKING_AHEAD, read_flag, AT(ahead), 0, 0, {0}},
    {"state", WSP_CLAIMING | WSP_LOOKING_AHEAD, read_intent, AT(intent), 0, 0, {0}},
    {"read", WSP_CLAIMING, read_word, AT(reading), WSP_READ_ON_DEMAND, 0, {"on_demand", "all"}},
    {"minimize", WSP_GOALS, read_word, AT(settings.goal), WSP_FEWEST_USERS, 0, {"users", "cost"}},
    {"engine", WSP_SOLVING, read_word, AT(settings.engine), 0, 0, {"auto", "iterative"}},
    {"part", WSP_SLICES, read_int, AT(settings.part), 0, WSP_MAX_PARTS - 1, {0}},
    {"parts", WSP_SLICES, read_int, AT(settings.parts), 1, WSP_MAX_PARTS, {0}},
    {"simd", WSP_SOLVING, read_switch, AT(settings.disabled), WSP_VECTORS, 0, {0}},
    {"preprocessing", WSP_SOLVING, read_switch, AT(settings.disabled), WSP_PREPROCESSING, 0, {0}},
    {"propagation", WSP_SOLVING, read_switch, AT(settings.disabled), WSP_PROPAGATION, 0, {0}},
    {"pairs", WSP_SOLVING, read_switch, AT(settings.disabled), WSP_PAIRS, 0, {0}},
    {"useless_users", WSP_SOLVING, read_switch, AT(settings.disabled), WSP_USELESS_USERS, 0, {0}},
    {"dynamic_order", WSP_SOLVING, read_switch, AT(settings.disabled), WSP_DYNAMIC_ORDER, 0, {0}},
    {"again", WSP_FINDING, read_flag, AT(again), 0, 0, {0}},
    {"strands", WSP_FINDING, read_flag, AT(strands), 0, 0, {0}},
    {"only", WSP_REPAIRING, read_word, AT(only), WSP_ONLY_GRANTS, 0, {"grant", "drop"}},
    {"replace", WSP_STORING, read_flag, AT(replace), 0, 0, {0}},
    {"add_columns", WSP_IMPORTING, read_flag, AT(add_columns), 0, 0, {0}},
    {"encoding", WSP_IMPORTING, read_name, AT(encoding), 0, 0, {"windows-1250"}},
    {"process", WSP_IMPORTING, read_name, AT(process), 0, 0, {"Process_1"}},
    {"flow", WSP_IMPORTING, read_switch, AT(left_out), 1, 0, {0}},
    {"choices", WSP_IMPORTING, read_word, AT(choices), WSP_CHOICES_FREE, 0, {"free", "wait"}},
    {"opens", WSP_IMPORTING, read_opens, AT(opens), 0, 0, {0}},
    {"sheet", WSP_IMPORTING, read_name, AT(sheet), 0, 0, {"Rights"}},
    {"rows", WSP_IMPORTING, read_word, AT(rows), WSP_ROWS_OF_USERS, 0, {"user", "role"}},
    {"table", WSP_IMPORTING, read_name, AT(table), 0, 0, {"wsp_denials"}},
    {"columns", WSP_IMPORTING, read_json, AT(columns), 0, 0, {"object", "{\"user\":\"Who\"}"}},
    {"steps", WSP_GENERATING, read_int, AT(testbed.steps), 1, WSP_MAX_STEPS, {0}},
    {"users", WSP_GENERATING, read_int, AT(testbed.users), 1, WSP_MAX_USERS, {0}},
    {"density", WSP_GENERATING, read_real, AT(testbed.density), 0, 100, {0}},
    {"at_most", WSP_GENERATING, read_int, AT(testbed.at_most), 0, WSP_MAX_CONSTRAINTS, {0}},
    {"at_least", WSP_GENERATING, read_int, AT(testbed.at_least), 0, WSP_MAX_CONSTRAINTS, {0}},
    {"bound", WSP_GENERATING, read_int, AT(testbed.bound), 1, WSP_MAX_STEPS, {0}},
    {"scope", WSP_GENERATING, read_int, AT(testbed.scope), 1, WSP_MAX_STEPS, {0}},
    {"skew", WSP_GENERATING, read_int, AT(testbed.skew), 0, 100, {0}},
    {"seed", WSP_GENERATING, read_long, AT(testbed.seed), INT64_MIN, INT64_MAX, {0}},
};

enum { OPTION_COUNT = WSP_COUNT_OF(known_options) };

typedef struct {
  unsigned families;
  uint64_t seen;
} option_reading;

static bool applies(const option *candidate, unsigned families) {
  return !candidate->family || (candidate->family & families);
}

static int find_option(wsp_call *call, const char *name, unsigned families, const char *noun) {
  for (int i = 0; i < OPTION_COUNT; i++)
    if (applies(&known_options[i], families) && strcmp(name, known_options[i].name) == 0)
      return i;
  wsp_text names = wsp_text_in(&call->arena);
  for (int i = 0; i < OPTION_COUNT; i++)
    if (applies(&known_options[i], families))
      wsp_print(&names, "%s%s", names.length ? ", " : "", known_options[i].name);
  wsp_refuse(call, "unknown %s '%s'; this function takes %s", noun, name, wsp_string(&names));
  return -1;
}

static bool read_option(wsp_call *call, const wsp_member *member, void *state) {
  option_reading *reading = state;
  int index = find_option(call, member->key, reading->families, "option");
  if (index < 0)
    return false;
  const option *found = &known_options[index];
  if (reading->seen & wsp_bit(index))
    return wsp_refuse(call, "option '%s' is given twice", found->name);
  reading->seen |= wsp_bit(index);
  /* A null is the default, but a case whose id got lost must not pass for a fresh one. */
  return (member->type == 'n' && found->offset != AT(case_id)) ||
         found->read(call, found, member, (char *)&call->options + found->offset);
}

int wsp_thread_count(sqlite3 *db, const wsp_limits *limits) {
  int64_t threads = limits->threads;
  if (!threads)
    threads = 1 + sqlite3_limit(db, SQLITE_LIMIT_WORKER_THREADS, -1);
  return (int)WSP_MIN(threads, WSP_MAX_THREADS);
}

bool wsp_read_options(wsp_call *call, sqlite3_value *argument, unsigned families) {
  wsp_options *options = &call->options;
  wsp_settings *settings = &options->settings;
  options->testbed = (wsp_testbed){.steps = 15, .density = 10, .bound = 3, .scope = 5, .seed = 1};
  settings->part = -1;
  const char *json = wsp_argument_text(call, argument);
  if (json && *json && !wsp_json_is(call, json, "object"))
    return wsp_refuse(call, "the options must be a JSON object, such as {\"timeout_ms\":1000}");
  if (json && *json &&
      !wsp_each_member(call, json, read_option, &(option_reading){families | WSP_PLACING, 0}))
    return false;
  if ((settings->parts > 1 && settings->part < 0) || settings->part >= settings->parts)
    return wsp_refuse(call, "'part' and 'parts' go together, with 'part' from 0 to 'parts' - 1");
  if (options->has_before && (families & WSP_ONE_CASE) && !options->case_id.text)
    return wsp_refuse(call, "option 'before' is a place in a case's history; give 'case' too");
  if (options->facts && options->case_id.text)
    return wsp_refuse(
        call, "option 'facts' is for when there is no case; a case has its own, in wsp_cases");
  if (!options->testbed.users)
    options->testbed.users = 10 * options->testbed.steps;
  settings->threads = wsp_thread_count(call->db, &options->limits);
  wsp_set_limits(&call->context, options->limits.timeout_ms, options->limits.memory_mb);
  return wsp_call_ok(call);
}

int64_t *wsp_find_limit(wsp_call *call, wsp_limits *limits, const char *name,
                        sqlite3_value *new_value) {
  int index = find_option(call, name, 0, "setting");
  if (index < 0)
    return NULL;
  const option *found = &known_options[index];
  int64_t *place = (void *)((char *)limits + (found->offset - AT(limits)));
  if (new_value && !read_long(call, found, &(wsp_member){name, new_value, 'v'}, place))
    return NULL;
  return place;
}
