-- A log of format 2, with a row in every table. It is frozen.
CREATE TABLE stations (name TEXT PRIMARY KEY, address TEXT, state TEXT, cause TEXT, heard_until REAL, beat REAL);
CREATE TABLE plays (id INTEGER PRIMARY KEY, station TEXT, started_at REAL, ended_at REAL, start REAL,
  connection INTEGER, status TEXT, noted_at REAL);
CREATE INDEX plays_by_time ON plays (started_at);
CREATE INDEX plays_by_station ON plays (station, ended_at);
CREATE INDEX plays_under_way ON plays (station) WHERE status != 'done';
CREATE TABLE matches (play INTEGER, rank INTEGER, song INTEGER, path TEXT, title TEXT, artist TEXT, duration REAL,
  album TEXT, isrc TEXT, musicbrainz_id TEXT, reference TEXT, track INTEGER, track_start REAL, song_offset REAL,
  confidence REAL, score INTEGER, tempo REAL, pitch REAL, partial INTEGER, PRIMARY KEY (play, rank));
CREATE TABLE gaps (station TEXT, kind TEXT, started_at REAL, ended_at REAL, cause TEXT,
  PRIMARY KEY (station, kind, started_at));
PRAGMA application_id = 1164014156; PRAGMA user_version = 2;
CREATE TABLE parts (play INTEGER, start REAL, until REAL, song_offset REAL, end_offset REAL,
  PRIMARY KEY (play, start));
CREATE TABLE interludes (station TEXT, kind TEXT, started_at REAL, ended_at REAL, cause TEXT,
  PRIMARY KEY (started_at, station));
CREATE TABLE events (number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT UNIQUE, station TEXT, type TEXT, at REAL,
  body TEXT);
CREATE TABLE receivers (name TEXT PRIMARY KEY, position INTEGER, seen_at REAL);
INSERT INTO stations VALUES ('radio', 'http://127.0.0.1:8000/live', 'off', '', 1775001600.0, 1775001600.0);
INSERT INTO plays VALUES (1, 'radio', 1774740600.0, 1774740630.0, 0.0, 1, 'done', 1774740640.0);
INSERT INTO matches VALUES (1, 0, 1, '/music/amber.ogg', 'Amber', 'earmark fixtures', 40.0, '', '', '', '', NULL, 0.0, 2.0, 0.999, 90, 1.0, 1.0, 0);
INSERT INTO parts VALUES (1, 0.0, 30.0, 2.0, 32.0);
INSERT INTO plays VALUES (2, 'radio', 1774785600.0, 1774785630.0, 0.0, 2, 'done', 1774785640.0);
INSERT INTO matches VALUES (2, 0, 1, '/music/amber.ogg', 'Amber', 'earmark fixtures', 40.0, '', '', '', '', NULL, 0.0, 2.0, 0.999, 90, 1.0, 1.0, 0);
INSERT INTO parts VALUES (2, 0.0, 30.0, 2.0, 32.0);
INSERT INTO plays VALUES (3, 'radio', 1774823400.0, 1774823430.0, 0.0, 3, 'done', 1774823440.0);
INSERT INTO matches VALUES (3, 0, 1, '/music/amber.ogg', 'Amber', 'earmark fixtures', 40.0, '', '', '', '', NULL, 0.0, 2.0, 0.999, 90, 1.0, 1.0, 0);
INSERT INTO parts VALUES (3, 0.0, 30.0, 2.0, 32.0);
INSERT INTO gaps VALUES ('radio', 'outage', 1774785630.0, 1774785633.0, 'the stream ended');
INSERT INTO gaps VALUES ('radio', 'outage', 1774656000.0, 1774656060.0, 'no reply');
INSERT INTO interludes VALUES ('radio', 'talk', 1774785633.0, 1774785693.0, '');
INSERT INTO events VALUES (1, 'evt_1', 'radio', 'station.up', 1774785633.0,
  '{"id":"evt_1","type":"station.up","timestamp":"2026-03-29T12:00:33.000Z","data":{"station":"radio","state":"live"}}');
INSERT INTO receivers VALUES ('webhook 0123456789abcdef', 1, 1774785634.0);
