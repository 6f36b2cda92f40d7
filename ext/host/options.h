/* The `options` argument. */
#ifndef WSP_OPTIONS_H
#define WSP_OPTIONS_H

#include "host/connection.h"
#include "host/values.h"

/* Families of options. A function names those that it takes; every function takes the limits
 * and WSP_PLACING. */
enum {
  WSP_SOLVING = 1,
  WSP_ONE_CASE = 2,
  WSP_GOALS = 4,
  WSP_SLICES = 8,
  WSP_REPAIRING = 16,
  WSP_STORING = 32,
  WSP_GENERATING = 64,
  WSP_PLACING = 128,
  WSP_CLAIMING = 256,
  WSP_LOOKING_AHEAD = 512,
  WSP_IMPORTING = 1024,
  WSP_FINDING = 2048,
  WSP_ANALYSING = WSP_SOLVING | WSP_ONE_CASE,
  WSP_PLANNING = WSP_ANALYSING | WSP_GOALS | WSP_SLICES
};

enum { WSP_ONLY_GRANTS = 1, WSP_ONLY_DROPS };

enum { WSP_READ_ON_DEMAND = 1, WSP_READ_ALL };

enum { WSP_CHOICES_FREE = 1, WSP_CHOICES_WAIT };

enum { WSP_ROWS_OF_USERS = 1, WSP_ROWS_OF_ROLES };

typedef struct {
  wsp_limits limits;
  wsp_settings settings;
  const char *database;
  wsp_id case_id, principal;
  bool has_before;
  wsp_sequence before;
  unsigned before_scales;
  const char *fix, *without, *route, *facts; /* JSON */
  wsp_act_state intent;                      /* of a claim */
  bool has_time, time_is_now;
  double time;
  int only;
  bool asks_of_everyone; /* see wsp_case; no option, but set by the function */
  bool looks_back;       /* the same: every period is read, and what tells when an act was made */
  bool again, strands;
  bool replace, ahead, add_columns;
  int reading; /* 0 leaves it to wspext */
  const char *encoding, *process, *table, *sheet;
  int choices; /* of a diagram; 0 if it is not stated */
  bool has_opens, opens;
  const char *columns; /* JSON */
  int rows;            /* of a matrix; 0 leaves it to the header */
  unsigned left_out;   /* a diagram's flow */
  wsp_testbed testbed;
} wsp_options;

/* Fills in the call's options and sets its limits. `argument` may be NULL. */
bool wsp_read_options(struct wsp_call *call, sqlite3_value *argument, unsigned families);

/* For wsp_config: the place of a limit, and a checked new value. NULL if there is no such limit. */
int64_t *wsp_find_limit(struct wsp_call *call, wsp_limits *limits, const char *name,
                        sqlite3_value *new_value);

int wsp_thread_count(sqlite3 *db, const wsp_limits *limits);

#endif
