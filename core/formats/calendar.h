/* Times as exact moments, for files with too many to ask the host about each. */
#ifndef WSP_CALENDAR_H
#define WSP_CALENDAR_H

#include "wsp.h"

enum { WSP_SECONDS_PER_DAY = 86400 };

/* Unix time. */
typedef struct {
  int64_t seconds;
  int32_t nanoseconds;
} wsp_moment;

/* What a date in numbers with its year last says of their order. */
typedef enum { WSP_NO_ORDER, WSP_DAY_FIRST, WSP_MONTH_FIRST, WSP_EITHER_FIRST } wsp_date_order;

/* A time as it is written, which need not exist. */
typedef struct {
  int year, month, day; /* with WSP_EITHER_FIRST, as if the month came first */
  wsp_date_order order;
  bool has_clock;
  int hour, minute, second;
  char fraction[WSP_TIME_SIZE]; /* its digits */
  char zone_sign;               /* 0 if it has no offset */
  int zone_hours, zone_minutes;
} wsp_written_time;

/* dates.c */
bool wsp_parse_time(const char *text, size_t length, wsp_written_time *time);
/* As wsp_respell_time. `order` is that of the dates beside it, and settles one that has either. */
bool wsp_respell_in_order(const char *text, size_t length, wsp_date_order order,
                          char iso[WSP_TIME_SIZE]);
/* What some dates say together, given a bit for the order of each. WSP_EITHER_FIRST if they do not
 * tell, or disagree. */
wsp_date_order wsp_order_of_dates(unsigned orders);

/* calendar.c. Since 1970, for the years from 1 on. */
int wsp_days_of_date(int year, int month, int day);
/* False if there is no such time in the years 1 to 9999. One with no offset is in UTC. */
bool wsp_moment_of(const wsp_written_time *time, wsp_moment *moment);
/* Unix seconds or milliseconds, if they cannot be a count, a day's number or a date's digits. */
bool wsp_read_unix_time(const char *text, wsp_moment *moment);
/* As 2027-01-31T09:30:00.250Z. A fraction has 3, 6 or 9 digits, and is left out if it is 0. */
void wsp_spell_moment(wsp_moment moment, char iso[WSP_TIME_SIZE]);

#endif
