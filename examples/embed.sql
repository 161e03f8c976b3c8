-- A synthetic pumping station, for embed.py.
CREATE TABLE assets (tag TEXT PRIMARY KEY, type TEXT, condition TEXT, system TEXT, location TEXT);
CREATE TABLE repairs (type TEXT, from_state TEXT, to_state TEXT, cost REAL, hours REAL);
CREATE TABLE wear (type TEXT, from_state TEXT, to_state TEXT, probability REAL);
CREATE TABLE work_orders (tag TEXT PRIMARY KEY, target TEXT, location TEXT, cost REAL, hours REAL);

INSERT INTO assets VALUES
  ('P1', 'pump', 'worn', 'pumping', 'wet well'),
  ('P2', 'pump', 'worn', 'pumping', 'wet well'),
  ('P3', 'pump', 'failed', 'pumping', 'wet well'),
  ('V1', 'valve', 'worn', 'outlet', 'chamber'),
  ('V2', 'valve', 'failed', 'outlet', 'chamber');
INSERT INTO repairs VALUES
  ('pump', 'worn', 'good', 500, 3), ('pump', 'failed', 'worn', 600, 4),
  ('pump', 'failed', 'good', 1000, 6),
  ('valve', 'worn', 'good', 150, 1), ('valve', 'failed', 'good', 400, 2);
INSERT INTO wear VALUES
  ('pump', 'good', 'good', 0.7), ('pump', 'good', 'worn', 0.2), ('pump', 'good', 'failed', 0.1),
  ('pump', 'worn', 'worn', 0.6), ('pump', 'worn', 'failed', 0.4),
  ('valve', 'good', 'good', 0.85), ('valve', 'good', 'worn', 0.1), ('valve', 'good', 'failed', 0.05),
  ('valve', 'worn', 'worn', 0.75), ('valve', 'worn', 'failed', 0.25);
