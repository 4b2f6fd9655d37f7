-- A store of format 1, as SQLite dumps it. Frozen: every later version must open it.
BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL,
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('1');
CREATE TABLE link_keys (
	record_id TEXT NOT NULL,
	name BIGINT NOT NULL,
	first_day INTEGER NOT NULL,
	last_day INTEGER NOT NULL,
	FOREIGN KEY(record_id) REFERENCES records (id)
);
INSERT INTO "link_keys" VALUES('5533cb5f5235a28a',5464404110064193015,739698,739772);
INSERT INTO "link_keys" VALUES('5533cb5f5235a28a',-1646108801145171910,0,3652059);
INSERT INTO "link_keys" VALUES('5533cb5f5235a28a',3875674224577271811,739698,739772);
INSERT INTO "link_keys" VALUES('5533cb5f5235a28a',-4168639096517730551,739698,739772);
INSERT INTO "link_keys" VALUES('086cfbe7e6aa3155',5464404110064193015,739698,739772);
INSERT INTO "link_keys" VALUES('086cfbe7e6aa3155',3042260467149332645,0,3652059);
INSERT INTO "link_keys" VALUES('086cfbe7e6aa3155',-4343103430949756970,0,3652059);
INSERT INTO "link_keys" VALUES('086cfbe7e6aa3155',-8520762214104206975,0,3652059);
INSERT INTO "link_keys" VALUES('086cfbe7e6aa3155',-566365066241742829,739698,739772);
CREATE TABLE originals (
	sha256 TEXT NOT NULL,
	data BLOB,
	PRIMARY KEY (sha256)
);
INSERT INTO "originals" VALUES('086cfbe7e6aa3155e7bcfbb7b77c0dcd70ace7e53e6abf85142d6bff6b96daee',X'3C66696E616C3E');
INSERT INTO "originals" VALUES('5533cb5f5235a28ae4030ab85db919385afe7264e84f97c0938d08cce26f8ad7',X'3C73686565743E');
INSERT INTO "originals" VALUES('15425cce39c063fcd97bb1c3e24d3ad877f4fdb23e63e2460f3e09c990d52008',X'3C6A756E6B3E');
CREATE TABLE outbox (
	record_id TEXT NOT NULL,
	channel TEXT NOT NULL,
	generation BIGINT NOT NULL,
	PRIMARY KEY (record_id, channel),
	FOREIGN KEY(record_id) REFERENCES records (id)
);
INSERT INTO "outbox" VALUES('086cfbe7e6aa3155','mail',1);
INSERT INTO "outbox" VALUES('15425cce39c063fc','mail',3);
CREATE TABLE price_keys (
	price_seq INTEGER NOT NULL,
	name BIGINT NOT NULL,
	first_day INTEGER NOT NULL,
	last_day INTEGER NOT NULL,
	FOREIGN KEY(price_seq) REFERENCES prices (seq)
);
INSERT INTO "price_keys" VALUES(1,3875674224577271811,739734,739734);
CREATE TABLE prices (
	seq INTEGER NOT NULL,
	isin TEXT,
	product TEXT,
	day DATE NOT NULL,
	kind TEXT NOT NULL,
	price TEXT NOT NULL,
	currency TEXT,
	PRIMARY KEY (seq)
);
INSERT INTO "prices" VALUES(1,'SE0000000994',NULL,'2026-04-28','close','206.50',NULL);
CREATE TABLE readings (
	id TEXT NOT NULL,
	facts TEXT,
	in_context TEXT,
	as_read TEXT NOT NULL,
	PRIMARY KEY (id),
	FOREIGN KEY(id) REFERENCES records (id)
);
INSERT INTO "readings" VALUES('086cfbe7e6aa3155','{"id":"086cfbe7e6aa3155","exchange":"nasdaq","content":"c3238fa5fe9b778f1417","verdict":"reproduced","statements":[{"verdict":"reproduced","products":["LINQ"],"method":"ratio","currency":"SEK","terms":{"ordinary_dividend":"2.00","special_dividend":"5.00","cum_price":"207.00000000"},"factor":"0.9756098"}],"stage":"final","number":"141/26","issued":"2026-04-28","company":"Lindqvarn AB","kind":"special_dividend","ex_date":"2026-04-29","read_content":"4dd44ad707c6eb0d39e8","read_verdict":"mismatch","typed":true,"reviewed":true}','{"source":"final","outcome":"read","reason":null,"verdict":"reproduced","notice":{"schema_version":1,"exchange":"nasdaq","stage":"final","number":"141/26","issued":"2026-04-28","company":"Lindqvarn AB","isin":null,"event":"special_dividend","ex_date":"2026-04-29","adjustments":[{"products":["LINQ"],"method":"ratio","currency":"SEK","terms":{"ordinary_dividend":"2.00","special_dividend":"5.00","cum_price":"207.00000000"},"formula":null,"published_factor":"0.9756098","figures":[]}],"evidence":{"/adjustments/0/published_factor":{"page":1,"box":[10.0,20.5,60.0,31.0],"quote":"A=0.9765098"}}},"results":[{"computed_factor":"0.9756098","verdict":"reproduced","rule":"(cum_price - ordinary_dividend - special_dividend) / (cum_price - ordinary_dividend)","rule_mark":"seen","basis":"rule","working":"(207.00000000 - 2.00 - 5.00) / (207.00000000 - 2.00)","figures_checked":0}],"findings":[{"code":"rule_only","severity":"info","message":"No formula was read, so the rule alone decides (seen).","adjustment":0},{"code":"typed_value","severity":"info","message":"The verdict rests on what ada typed or confirmed: published factor."}]}','{"source":"final","outcome":"read","reason":null,"verdict":"mismatch","notice":{"schema_version":1,"exchange":"nasdaq","stage":"final","number":"141/26","issued":"2026-04-28","company":"Lindqvarn AB","isin":null,"event":"special_dividend","ex_date":"2026-04-29","adjustments":[{"products":["LINQ"],"method":"ratio","currency":"SEK","terms":{"ordinary_dividend":"2.00","special_dividend":"5.00","cum_price":"207.00000000"},"formula":null,"published_factor":"0.9765098","figures":[]}],"evidence":{"/adjustments/0/published_factor":{"page":1,"box":[10.0,20.5,60.0,31.0],"quote":"A=0.9765098"}}},"results":[{"computed_factor":"0.9756098","verdict":"mismatch","rule":"(cum_price - ordinary_dividend - special_dividend) / (cum_price - ordinary_dividend)","rule_mark":"seen","basis":"rule","working":"(207.00000000 - 2.00 - 5.00) / (207.00000000 - 2.00)","figures_checked":0}],"findings":[{"code":"factor_mismatch","severity":"error","message":"The terms give 0.9756098, but the notice publishes 0.9765098. In the published factor two digits are swapped.","adjustment":0,"pointer":"/adjustments/0/published_factor"}]}');
INSERT INTO "readings" VALUES('5533cb5f5235a28a','{"id":"5533cb5f5235a28a","exchange":"eurex","content":"62fdb0331462392642e0","verdict":"pending","statements":[{"verdict":"pending","products":["LQVF"],"method":"ratio","currency":"SEK","terms":{"ordinary_dividend":"2.00","special_dividend":"5.00"}}],"stage":"announcement","issued":"2026-03-03","company":"Lindqvarn AB","isins":["SE0000000994"],"kind":"special_dividend","ex_date":"2026-04-29"}','{"source":"sheet","outcome":"read","reason":null,"verdict":"pending","notice":{"schema_version":1,"exchange":"eurex","stage":"announcement","number":null,"issued":"2026-03-03","company":"Lindqvarn AB","isin":"SE0000000994","event":"special_dividend","ex_date":"2026-04-29","adjustments":[{"products":["LQVF"],"method":"ratio","currency":"SEK","terms":{"ordinary_dividend":"2.00","special_dividend":"5.00"},"formula":null,"published_factor":null,"figures":[]}],"evidence":{}},"results":[{"computed_factor":"0.97555012","verdict":"pending","rule":"(cum_price - ordinary_dividend - special_dividend) / (cum_price - ordinary_dividend)","rule_mark":"seen","basis":"rule","working":"(206.50 - 2.00 - 5.00) / (206.50 - 2.00)","supplied":{"cum_price":{"value":"206.50","origin":"price","source":"your closing price of SE0000000994 on 2026-04-28","currency":"SEK"}},"figures_checked":0}],"findings":[{"code":"factor_pending","severity":"info","message":"The factor is still to come. It is due after the close on 2026-04-28.","adjustment":0}]}','{"source":"sheet","outcome":"read","reason":null,"verdict":"pending","notice":{"schema_version":1,"exchange":"eurex","stage":"announcement","number":null,"issued":"2026-03-03","company":"Lindqvarn AB","isin":"SE0000000994","event":"special_dividend","ex_date":"2026-04-29","adjustments":[{"products":["LQVF"],"method":"ratio","currency":"SEK","terms":{"ordinary_dividend":"2.00","special_dividend":"5.00"},"formula":null,"published_factor":null,"figures":[]}],"evidence":{}},"results":[{"computed_factor":null,"verdict":"pending","rule":"(cum_price - ordinary_dividend - special_dividend) / (cum_price - ordinary_dividend)","rule_mark":"seen","basis":"rule","working":"(cum price - 2.00 - 5.00) / (cum price - 2.00)","figures_checked":0}],"findings":[{"code":"factor_pending","severity":"info","message":"The factor is still to come, and needs the cum price. It is due after the close on 2026-04-28.","adjustment":0}]}');
INSERT INTO "readings" VALUES('15425cce39c063fc',NULL,NULL,'{"source":"junk","outcome":"unreadable","reason":"of no use","verdict":null,"notice":null,"results":[],"findings":[]}');
CREATE TABLE records (
	id TEXT NOT NULL,
	sha256 TEXT NOT NULL,
	position INTEGER NOT NULL,
	reader_version TEXT NOT NULL,
	read_verdict TEXT,
	outcome TEXT NOT NULL,
	verdict TEXT,
	typed TEXT,
	signed TEXT,
	seal TEXT NOT NULL,
	trouble BOOLEAN NOT NULL,
	exchange TEXT,
	kind TEXT,
	ex_date DATE,
	day DATE,
	company TEXT NOT NULL,
	isins TEXT NOT NULL,
	products TEXT NOT NULL,
	search TEXT NOT NULL,
	circle TEXT,
	event_id TEXT,
	duplicate_of TEXT,
	superseded_by TEXT,
	settled_by TEXT,
	bears TEXT NOT NULL,
	PRIMARY KEY (id),
	FOREIGN KEY(sha256) REFERENCES originals (sha256)
);
INSERT INTO "records" VALUES('086cfbe7e6aa3155','086cfbe7e6aa3155e7bcfbb7b77c0dcd70ace7e53e6abf85142d6bff6b96daee',0,'0.1.0+44857cd7','mismatch','read','reproduced','["/adjustments/0/published_factor"]','sign_off','e7397de55d4b7ea9d881',0,'nasdaq','special_dividend','2026-04-29','2026-04-29','lindqvarn ab','','
LINQ
','086cfbe7e6aa3155
lindqvarn ab
141/26
linq','086cfbe7e6aa3155','e-5533cb5f5235a28a',NULL,NULL,NULL,'0abd6b02bfa6c4eccbfb');
INSERT INTO "records" VALUES('5533cb5f5235a28a','5533cb5f5235a28ae4030ab85db919385afe7264e84f97c0938d08cce26f8ad7',0,'0.1.0+44857cd7','pending','read','pending',NULL,NULL,'aa3e08cddeeb7b615b9b',0,'eurex','special_dividend','2026-04-29','2026-04-29','lindqvarn ab','
SE0000000994
','
LQVF
','5533cb5f5235a28a
lindqvarn ab
se0000000994
lqvf','086cfbe7e6aa3155','e-5533cb5f5235a28a',NULL,NULL,NULL,'0abd6b02bfa6c4eccbfb');
INSERT INTO "records" VALUES('15425cce39c063fc','15425cce39c063fcd97bb1c3e24d3ad877f4fdb23e63e2460f3e09c990d52008',0,'0.1.0+44857cd7',NULL,'unreadable',NULL,NULL,NULL,'994fe585a152e32d1b58',1,NULL,NULL,NULL,NULL,'','','','15425cce39c063fc',NULL,NULL,NULL,NULL,NULL,'');
CREATE TABLE reviews (
	seq INTEGER NOT NULL,
	record_id TEXT NOT NULL,
	entry TEXT NOT NULL,
	PRIMARY KEY (seq),
	FOREIGN KEY(record_id) REFERENCES records (id)
);
INSERT INTO "reviews" VALUES(1,'086cfbe7e6aa3155','{"action":"correct","comment":"seen","revision":0,"pointer":"/adjustments/0/published_factor","value":"0.9756098","seal":"2b0d6b6ecb0354773224","notice_id":"086cfbe7e6aa3155","reviewer":"ada","at":"2026-12-25T02:42:07Z","previous":"0.9765098","read":"0.9765098"}');
INSERT INTO "reviews" VALUES(2,'086cfbe7e6aa3155','{"action":"sign_off","comment":"seen","revision":1,"value":null,"seal":"e7397de55d4b7ea9d881","notice_id":"086cfbe7e6aa3155","reviewer":"bo","at":"2026-12-25T02:42:07Z","previous":null,"read":null}');
CREATE TABLE sightings (
	seq INTEGER NOT NULL,
	sha256 TEXT NOT NULL,
	place TEXT NOT NULL,
	location TEXT NOT NULL,
	path TEXT NOT NULL,
	search TEXT NOT NULL,
	PRIMARY KEY (seq),
	FOREIGN KEY(sha256) REFERENCES originals (sha256)
);
INSERT INTO "sightings" VALUES(1,'086cfbe7e6aa3155e7bcfbb7b77c0dcd70ace7e53e6abf85142d6bff6b96daee','7b047c82244f57030099612ae9724e6b','final','final','final');
INSERT INTO "sightings" VALUES(2,'5533cb5f5235a28ae4030ab85db919385afe7264e84f97c0938d08cce26f8ad7','2f6a07ce80087647d4f0c817ba97aa8e','sheet','sheet','sheet');
INSERT INTO "sightings" VALUES(3,'15425cce39c063fcd97bb1c3e24d3ad877f4fdb23e63e2460f3e09c990d52008','c58a30c4b85110216c1df0663487fc3f','junk','junk','junk');
INSERT INTO "sightings" VALUES(4,'086cfbe7e6aa3155e7bcfbb7b77c0dcd70ace7e53e6abf85142d6bff6b96daee','1438c2c043ceb9cb2963ca9f4e175b79','again','again','again');
CREATE TABLE stamps (
	place TEXT NOT NULL,
	fingerprint TEXT NOT NULL,
	sha256s TEXT NOT NULL,
	PRIMARY KEY (place)
);
INSERT INTO "stamps" VALUES('7b047c82244f57030099612ae9724e6b','7:1','086cfbe7e6aa3155e7bcfbb7b77c0dcd70ace7e53e6abf85142d6bff6b96daee');
CREATE TABLE state (
	generation BIGINT NOT NULL
);
INSERT INTO "state" VALUES(7);
CREATE INDEX ix_sightings_sha256 ON sightings (sha256);
CREATE INDEX ix_sightings_place ON sightings (place);
CREATE INDEX ix_records_sha256 ON records (sha256);
CREATE INDEX ix_records_event_id ON records (event_id);
CREATE INDEX ix_records_circle ON records (circle);
CREATE INDEX ix_records_trouble ON records (trouble);
CREATE INDEX ix_link_keys_record_id ON link_keys (record_id);
CREATE INDEX ix_price_keys_price_seq ON price_keys (price_seq);
CREATE INDEX ix_reviews_record_id ON reviews (record_id);
CREATE INDEX ix_link_keys_name ON link_keys (name, last_day, first_day);
CREATE INDEX ix_price_keys_name ON price_keys (name, last_day, first_day);
CREATE TRIGGER reviews_no_update BEFORE update ON reviews BEGIN SELECT RAISE(ABORT, 'the trail of reviews is append-only'); END;
CREATE TRIGGER reviews_no_delete BEFORE delete ON reviews BEGIN SELECT RAISE(ABORT, 'the trail of reviews is append-only'); END;
COMMIT;
