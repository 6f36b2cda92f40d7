-- Two reviewers for each of six papers, from their bids. The two must come from different
-- institutions, nobody reviews a paper from their own, and nobody gets more than three.

CREATE TABLE members(name TEXT PRIMARY KEY, institution TEXT NOT NULL);
CREATE TABLE papers(id INTEGER PRIMARY KEY, institution TEXT NOT NULL);
-- A reviewer's first choice has rank 1.
CREATE TABLE bids(member TEXT REFERENCES members, paper INTEGER REFERENCES papers, rank INTEGER);

INSERT INTO members VALUES
  ('ada', 'north'), ('ben', 'north'), ('cho', 'south'), ('dan', 'east'), ('eli', 'west');
INSERT INTO papers VALUES
  (1, 'north'), (2, 'south'), (3, 'east'), (4, 'west'), (5, 'south'), (6, 'abroad');
INSERT INTO bids VALUES
  ('ada', 1, 1), ('ada', 2, 2), ('ada', 3, 3), ('ada', 6, 4),
  ('ben', 3, 1), ('ben', 4, 2), ('ben', 5, 3),
  ('cho', 1, 1), ('cho', 3, 2), ('cho', 4, 3), ('cho', 6, 5),
  ('dan', 1, 1), ('dan', 2, 2), ('dan', 5, 3), ('dan', 4, 4),
  ('eli', 6, 1), ('eli', 5, 2), ('eli', 2, 3), ('eli', 1, 4);

-- Each review is a step, such as '4/2'.
CREATE VIEW reviews AS
  SELECT id || '/' || column1 AS step, id AS paper, institution FROM papers, (VALUES (1), (2));

CREATE VIEW wsp_steps AS SELECT 'reviews' AS workflow, step FROM reviews;
CREATE VIEW wsp_users AS SELECT name AS user FROM members;
CREATE VIEW wsp_authorizations AS
  SELECT 'reviews' AS workflow, step, member AS user, rank AS cost
  FROM reviews JOIN bids USING (paper);
CREATE VIEW wsp_denials AS
  SELECT 'reviews' AS workflow, step, name AS user FROM reviews JOIN members USING (institution);
CREATE VIEW wsp_groups AS
  SELECT 'institution' AS grouping, institution AS name, name AS user FROM members;

SELECT wsp_init() AS tables_created;
INSERT INTO wsp_constraints(workflow, name, kind, grouping)
SELECT 'reviews', 'paper ' || id, 'separation', 'institution' FROM papers;
INSERT INTO wsp_constraint_steps(workflow, name, step)
SELECT 'reviews', 'paper ' || paper, step FROM reviews;
INSERT INTO wsp_constraints(workflow, name, kind, bound) VALUES ('reviews', 'load', 'max_load', 3);
INSERT INTO wsp_constraint_steps(workflow, name, step) SELECT 'reviews', 'load', step FROM reviews;
