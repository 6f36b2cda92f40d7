"use strict";

exports.up = (knex) =>
  knex.schema
    .createTable("employees", (table) => {
      table.increments();
      table.text("name");
      table.integer("manager_id").references("employees.id").index();
      table.text("role").index();
      table.decimal("approval_limit");
      table.boolean("active").defaultTo(true);
    })
    .createTable("absences", (table) => {
      table.increments();
      table.integer("employee_id").notNullable().references("employees.id");
      table.datetime("starts");
      table.datetime("ends");
    })
    .createTable("requests", (table) => {
      table.increments();
      table.integer("requester_id").notNullable().references("employees.id");
      table.text("title");
      table.decimal("amount");
      table.text("status").defaultTo("pending");
    })
    .createTable("approvals", (table) => {
      table.increments();
      table.integer("request_id").references("requests.id").onDelete("CASCADE").index();
      table.integer("approver_id").references("employees.id");
      table.text("stage");
      table.text("decision");
      table.text("comment");
    });

exports.down = (knex) =>
  knex.schema
    .dropTable("approvals")
    .dropTable("requests")
    .dropTable("absences")
    .dropTable("employees");
