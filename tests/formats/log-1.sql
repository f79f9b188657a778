-- A log of format 1, dumped from a monitor that kept the secrets of its stations' addresses.
PRAGMA application_id = 1164014156; PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE stations (name TEXT PRIMARY KEY, address TEXT, state TEXT, cause TEXT, heard_until REAL, beat REAL);
INSERT INTO stations VALUES('http://SECRET:***@127.0.0.1:8000/amber.ogg?key=SECRET1','http://SECRET:***@127.0.0.1:8000/amber.ogg?key=SECRET1','off','',1798581949.0902154445,1798581951.6275219917);
INSERT INTO stations VALUES('http://SECRET:***@127.0.0.1:8000/amber.ogg?key=SECRET2','http://SECRET:***@127.0.0.1:8000/amber.ogg?key=SECRET2','off','',1798581949.1659026146,1798581951.6275219917);
INSERT INTO stations VALUES('listed','http://SECRET:***@127.0.0.1:8000/a.m3u?key=SECRET','off','',1798581944.6730911731,1798581951.6275219917);
CREATE TABLE plays (id INTEGER PRIMARY KEY, station TEXT, started_at REAL, ended_at REAL, start REAL,
  connection INTEGER, status TEXT, noted_at REAL);
INSERT INTO plays VALUES(43,'http://SECRET:***@127.0.0.1:8000/amber.ogg?key=SECRET1',1798581905.1891829967,1798581949.0102155208,0.048000000000000000999,4285789014,'done',1798581949.0911283492);
INSERT INTO plays VALUES(44,'http://SECRET:***@127.0.0.1:8000/amber.ogg?key=SECRET2',1798581905.204768896,1798581949.0859026909,0.048000000000000000999,2194004282,'done',1798581949.1667146682);
CREATE TABLE matches (play INTEGER, rank INTEGER, song INTEGER, path TEXT, title TEXT, artist TEXT, duration REAL,
  album TEXT, isrc TEXT, musicbrainz_id TEXT, reference TEXT, track INTEGER, track_start REAL, song_offset REAL,
  confidence REAL, score INTEGER, tempo REAL, pitch REAL, partial INTEGER, PRIMARY KEY (play, rank));
INSERT INTO matches VALUES(43,0,1,'/music/amber.ogg','Amber','earmark fixtures',40.0,'','','','',-1,0.0,0.048000000000000000999,0.99997749657137913192,322,1.0,1.0,0);
INSERT INTO matches VALUES(44,0,1,'/music/amber.ogg','Amber','earmark fixtures',40.0,'','','','',-1,0.0,0.048000000000000000999,0.99997749657137913192,322,1.0,1.0,0);
CREATE TABLE gaps (station TEXT, kind TEXT, started_at REAL, ended_at REAL, cause TEXT,
  PRIMARY KEY (station, kind, started_at));
INSERT INTO gaps VALUES('http://SECRET:***@127.0.0.1:8000/amber.ogg?key=SECRET1','outage',1798581949.0902154445,1798581951.6263120173,'the stream ended');
INSERT INTO gaps VALUES('http://SECRET:***@127.0.0.1:8000/amber.ogg?key=SECRET2','outage',1798581949.1659026146,1798581951.6263120173,'the stream ended');
INSERT INTO gaps VALUES('listed','outage',1798581944.6730911731,1798581951.6263120173,'http://127.0.0.1:8000/gone?key=SECRET: Server returned 404 Not Found');
CREATE INDEX plays_by_time ON plays (started_at);
CREATE INDEX plays_by_station ON plays (station, ended_at);
CREATE INDEX plays_under_way ON plays (station) WHERE status != 'done';
COMMIT;
