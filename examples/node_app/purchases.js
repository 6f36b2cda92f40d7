"use strict";
// These functions check nothing: the guard refuses any write that breaks the policy.

async function ask(knex, user, title, amount) {
  const [id] = await knex("requests").insert({ requester_id: user, title, amount });
  return id;
}

/** The decision is "approve", "reject" or "return". */
async function decide(knex, request, stage, user, decision) {
  await knex("approvals").insert({ request_id: request, stage, approver_id: user, decision });
}

async function changeAmount(knex, request, amount) {
  await knex("requests").where({ id: request }).update({ amount });
}

async function recordAbsence(knex, user, starts, ends) {
  await knex("absences").insert({ employee_id: user, starts, ends });
}

/** What this user may approve now. */
function inbox(knex, user) {
  return knex
    .select("requests.id", "title", "step")
    .fromRaw("wsp_tasks('purchase')")
    .join("requests", "requests.id", "case_id")
    .where({ user })
    .orderBy("requests.id");
}

/** A sentence to show beside a disabled button, or null if the user may approve. */
async function whyNot(knex, request, stage, user) {
  const sql = "SELECT wsp_why_not('purchase', ?, ?, ?) AS message";
  const [{ message }] = await knex.raw(sql, [request, stage, user]);
  return message;
}

async function status(knex, request) {
  const row = await knex.first("status").fromRaw("wsp_audit('purchase')").where("case_id", request);
  return row?.status;
}

module.exports = { ask, changeAmount, decide, inbox, recordAbsence, status, whyNot };
