"use strict";
const assert = require("node:assert/strict");
const { afterEach, beforeEach, test } = require("node:test");
const config = require("./knexfile");
const { ask, changeAmount, decide, inbox, recordAbsence, status, whyNot } = require("./purchases");

const [ANN, MAX, FAY, FINN] = [1, 2, 3, 4];
const DAY = 24 * 60 * 60 * 1000;
let knex, laptops;

// Each test starts with a request that Ann's manager has approved.
beforeEach(async () => {
  knex = require("knex")({ ...config, connection: { filename: ":memory:" } });
  await knex.migrate.latest();
  await knex("employees").insert([
    { id: ANN, name: "Ann", role: "staff", manager_id: MAX, active: true },
    { id: MAX, name: "Max", role: "staff", active: true },
    { id: FAY, name: "Fay", role: "finance", approval_limit: 500000, active: true },
    { id: FINN, name: "Finn", role: "finance", approval_limit: 20000, active: true },
  ]);
  laptops = await ask(knex, ANN, "Laptops", 30000);
  await decide(knex, laptops, "manager", MAX, "approve");
});

afterEach(() => knex.destroy());

test("an inbox holds what its user may approve", async () => {
  assert.deepEqual(await inbox(knex, FAY), [{ id: laptops, title: "Laptops", step: "finance" }]);
  assert.deepEqual(await inbox(knex, FINN), []);
  await decide(knex, laptops, "finance", FAY, "approve");
  assert.equal(await status(knex, laptops), "complete");
});

test("a refusal says why", async () => {
  const why = 'Finn cannot take "finance", because 30,000 is over the approval_limit of 20,000.';
  assert.equal(await whyNot(knex, laptops, "finance", FINN), why);
  // Knex puts the SQL before the message.
  await assert.rejects(
    decide(knex, laptops, "finance", FINN, "approve"),
    (error) => error.code.startsWith("SQLITE_CONSTRAINT") && error.message.endsWith(why),
  );
});

test("someone over their limit can still reject, and that ends it", async () => {
  await decide(knex, laptops, "finance", FINN, "reject");
  assert.equal(await status(knex, laptops), "rejected");
  await assert.rejects(decide(knex, laptops, "finance", FAY, "approve"), /rejected/);
});

test("an edit voids the approvals", async () => {
  await changeAmount(knex, laptops, 40000);
  assert.deepEqual(await inbox(knex, FAY), []);
  assert.deepEqual(await inbox(knex, MAX), [{ id: laptops, title: "Laptops", step: "manager" }]);
});

test("nobody is asked during an absence", async () => {
  const inDays = (days) => new Date(Date.now() + days * DAY);
  await recordAbsence(knex, FAY, inDays(7), inDays(14));
  assert.equal((await inbox(knex, FAY)).length, 1);
  await recordAbsence(knex, FAY, inDays(-1), inDays(1));
  assert.deepEqual(await inbox(knex, FAY), []);
  await assert.rejects(decide(knex, laptops, "finance", FAY, "approve"), /Fay is absent/);
});

test("the guard outlasts a migration that remakes its table", async () => {
  await knex.migrate.down();
  await knex.migrate.up();
  await assert.rejects(ask(knex, ANN, null, 400), /NOT NULL/);
  const markApproved = () => knex("requests").where({ id: laptops }).update({ status: "approved" });
  await assert.rejects(markApproved(), { code: /^SQLITE_CONSTRAINT/ });
  await decide(knex, laptops, "finance", FAY, "approve");
  assert.equal(await markApproved(), 1);
});
