/* Where one holder in a hundred has a high enough limit, finding one takes a hundred seeks. So the
 * connection remembers whom it has found, and tries them first. */
#include "read/on_demand.h"

static uint64_t hash_step(wsp_sampler *sampler, int step) {
  const wsp_catalog *definition = wsp_owner_of(sampler)->people.catalog;
  return (wsp_mix(wsp_hash_folded(definition->id)) ^
          wsp_hash_folded(definition->steps.list.items[step])) |
         1;
}

static wsp_lead *leads_of(wsp_sampler *sampler) {
  return wsp_owner_of(sampler)->people.catalog->call->connection->leads;
}

void wsp_find_leads(wsp_sampler *sampler, int step) {
  const wsp_lead *leads = leads_of(sampler);
  uint64_t hash = hash_step(sampler, step);
  for (const wsp_lead *lead = leads; lead < leads + WSP_MOST_LEADS && lead->step; lead++)
    if (lead->step == hash &&
        !wsp_gather_lead(sampler, wsp_meet_id(wsp_owner_of(sampler), wsp_text_id(lead->user))))
      return;
}

void wsp_note_lead(wsp_sampler *sampler, int step, int person) {
  wsp_lead *leads = leads_of(sampler), newest = {.step = hash_step(sampler, step)};
  wsp_id id = wsp_owner_of(sampler)->ids.list.items[person];
  if ((size_t)id.length >= sizeof newest.user)
    return;
  memcpy(newest.user, id.text, (size_t)id.length);
  int replaced = 0;
  while (replaced < WSP_MOST_LEADS - 1 &&
         (leads[replaced].step != newest.step || strcmp(leads[replaced].user, newest.user) != 0))
    replaced++;
  memmove(leads + 1, leads, (size_t)replaced * sizeof *leads);
  leads[0] = newest;
}
