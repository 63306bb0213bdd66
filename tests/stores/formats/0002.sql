BEGIN TRANSACTION;
CREATE TABLE lti_account (
	id VARCHAR(32) NOT NULL, 
	consumer_key VARCHAR(255) NOT NULL, 
	userid TEXT, 
	CONSTRAINT pk_lti_account PRIMARY KEY (id)
);
INSERT INTO "lti_account" VALUES('8982a15adb1c99d46a110b7abf25e24f','lms.example.edu',NULL);
CREATE TABLE lti_alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT lti_alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "lti_alembic_version" VALUES('0002');
CREATE TABLE lti_compatibility (
	oldest VARCHAR(4) NOT NULL, 
	CONSTRAINT pk_lti_compatibility PRIMARY KEY (oldest)
);
INSERT INTO "lti_compatibility" VALUES('0002');
CREATE TABLE lti_consumer (
	consumer_key VARCHAR(255) NOT NULL, 
	name TEXT NOT NULL, 
	secret TEXT, 
	lti_version TEXT, 
	consumer_name TEXT, 
	consumer_version TEXT, 
	consumer_guid TEXT, 
	css_path TEXT, 
	protected BOOLEAN NOT NULL, 
	enabled BOOLEAN NOT NULL, 
	enable_from DATETIME, 
	enable_until DATETIME, 
	last_access DATETIME, 
	created DATETIME NOT NULL, 
	updated DATETIME NOT NULL, 
	previous_secret TEXT, 
	previous_secret_until DATETIME, 
	uses_previous_secret BOOLEAN NOT NULL, 
	session_epoch TEXT NOT NULL, institution_roles BOOLEAN DEFAULT 0 NOT NULL, links_by_course BOOLEAN DEFAULT 0 NOT NULL, 
	CONSTRAINT pk_lti_consumer PRIMARY KEY (consumer_key)
);
INSERT INTO "lti_consumer" VALUES('lms.example.edu','Sample School','fernet:gAAAAABrJxqAm9ztf0ESMd1rpeDEC1sUz-3mgZ05iCtp3v1K_1517MOhAuBo5v0rMS8rzXXYyB3l8DNPgJX1vIoeWidOsqOs6YdfrE7R5kDFgN14WCr26JI=','LTI-1p0',NULL,NULL,'guid',NULL,1,1,NULL,NULL,'2026-12-20 00:00:00.560128','2026-12-20 00:00:00.515608','2026-12-20 00:00:00.532527','fernet:gAAAAABrJxqAMy4TixRXBgeWEz8ESVcvI0lTnszKlz1mugDQb45g5hiZVeo2DnCNANglCcCSThuvonRndH420aDKYw_qkDWE_dL3WC4fZqUzBENR2FWDq9E=','2026-12-27 00:00:00.000000',1,'6c0907e6e7ca126f',0,0);
CREATE TABLE lti_context (
	id VARCHAR(32) NOT NULL, 
	consumer_key VARCHAR(255) NOT NULL, 
	lms_id TEXT NOT NULL, 
	title TEXT, 
	label TEXT, 
	created DATETIME NOT NULL, 
	updated DATETIME NOT NULL, 
	CONSTRAINT pk_lti_context PRIMARY KEY (id)
);
INSERT INTO "lti_context" VALUES('5471ec0467b59ae491a5bf4c5a54a953','lms.example.edu','course-1','Biology',NULL,'2026-12-20 00:00:00.586391','2026-12-20 00:00:00.586410');
CREATE TABLE lti_course (
	id VARCHAR(32) NOT NULL, 
	consumer_key VARCHAR(255) NOT NULL, 
	data TEXT NOT NULL, 
	updated DATETIME NOT NULL, 
	CONSTRAINT pk_lti_course PRIMARY KEY (id)
);
INSERT INTO "lti_course" VALUES('5471ec0467b59ae491a5bf4c5a54a953','lms.example.edu','{"consumer_key":"lms.example.edu","id":"course-1","title":"Biology"}','2026-12-20 00:00:00.596036');
CREATE TABLE lti_course_link (
	id VARCHAR(32) NOT NULL, 
	consumer_key VARCHAR(255) NOT NULL, 
	first_context VARCHAR(32), 
	other_context VARCHAR(32), 
	data TEXT NOT NULL, 
	updated DATETIME NOT NULL, 
	CONSTRAINT pk_lti_course_link PRIMARY KEY (id)
);
INSERT INTO "lti_course_link" VALUES('d7bcde38a6dcedd9ebfcb3e0406935f5','lms.example.edu','5471ec0467b59ae491a5bf4c5a54a953',NULL,'{"id":"link-1","lms_id":"link-1","context_id":"course-1","outcome_url":"https://lms.example/outcomes","signature_method":"HMAC-SHA1"}','2026-12-20 00:00:00.777415');
CREATE TABLE lti_delivery_lease (
	id VARCHAR(32) NOT NULL, 
	expires DATETIME NOT NULL, 
	CONSTRAINT pk_lti_delivery_lease PRIMARY KEY (id)
);
CREATE TABLE lti_delivery_pause (
	id VARCHAR(32) NOT NULL, 
	consumer_key VARCHAR(255) NOT NULL, 
	until DATETIME NOT NULL, 
	failures INTEGER NOT NULL, 
	requested BOOLEAN NOT NULL, 
	reason TEXT NOT NULL, 
	CONSTRAINT pk_lti_delivery_pause PRIMARY KEY (id)
);
CREATE TABLE lti_deployment (
	deployment_digest VARCHAR(32) NOT NULL, 
	issuer_digest VARCHAR(32) NOT NULL, 
	client_digest VARCHAR(32) NOT NULL, 
	registration_id VARCHAR(32) NOT NULL, 
	CONSTRAINT pk_lti_deployment PRIMARY KEY (deployment_digest, issuer_digest, client_digest)
);
INSERT INTO "lti_deployment" VALUES('76d80c2539fe26b109b363fde4a3e83c','4893292db5e7b9ab815c5de2be3690be','7e8e9cde6e088d728aa3bffeffdf09e2','550dc3b06e6c062cddb40a6d7936ed5b');
CREATE TABLE lti_grade_target (
	id VARCHAR(32) NOT NULL, 
	consumer_key VARCHAR(255) NOT NULL, 
	user_id VARCHAR(32) NOT NULL, 
	target TEXT NOT NULL, link_id VARCHAR(32), 
	CONSTRAINT pk_lti_grade_target PRIMARY KEY (id)
);
INSERT INTO "lti_grade_target" VALUES('66c4837ea43f381f837d3905d5f59a06','lms.example.edu','8982a15adb1c99d46a110b7abf25e24f','{"consumer_key":"lms.example.edu","url":"https://lms.example/outcomes","result_id":"cell-1","user_id":"user-1","resource_link_id":"link-1","accepts":[],"signature_method":"HMAC-SHA1","registration_id":null,"scopes":[],"context_id":"course-1"}','d7bcde38a6dcedd9ebfcb3e0406935f5');
CREATE TABLE lti_launch_count (
	consumer_key VARCHAR(255) NOT NULL, 
	day DATE NOT NULL, 
	kind VARCHAR(100) NOT NULL, 
	count INTEGER NOT NULL, 
	CONSTRAINT pk_lti_launch_count PRIMARY KEY (consumer_key, day, kind)
);
CREATE TABLE lti_launch_log (
	id INTEGER NOT NULL, 
	reference VARCHAR(32) NOT NULL, 
	time DATETIME NOT NULL, 
	consumer_key VARCHAR(255), 
	code TEXT NOT NULL, 
	detail TEXT NOT NULL, 
	CONSTRAINT pk_lti_launch_log PRIMARY KEY (id)
);
INSERT INTO "lti_launch_log" VALUES(1,'DWNRZPENDC','2026-12-20 00:00:01.033847','lms.example.edu','bad_signature','The signature does not match for http://localhost/lti/launch, and no usual cause explains it. Most likely the LMS has another secret; or, if it knows the tool by another address, as behind a proxy, set lti.public_url.');
CREATE TABLE lti_legacy_id (
	id VARCHAR(32) NOT NULL, 
	consumer_key VARCHAR(255) NOT NULL, 
	name VARCHAR(32) NOT NULL, 
	legacy_id TEXT NOT NULL, 
	CONSTRAINT pk_lti_legacy_id PRIMARY KEY (id)
);
INSERT INTO "lti_legacy_id" VALUES('7674641c7ceb88b48aee3a9f3f17d674','lms.example.edu','user_id','user-1');
CREATE TABLE lti_membership (
	id VARCHAR(32) NOT NULL, 
	consumer_key VARCHAR(255) NOT NULL, 
	context_id VARCHAR(32) NOT NULL, 
	user_id VARCHAR(32) NOT NULL, 
	lms_user_id TEXT NOT NULL, 
	subject TEXT, 
	role_names TEXT NOT NULL, 
	listed_roles TEXT, 
	listed DATETIME, 
	is_visitor BOOLEAN NOT NULL, 
	created DATETIME NOT NULL, 
	updated DATETIME NOT NULL, 
	CONSTRAINT pk_lti_membership PRIMARY KEY (id)
);
INSERT INTO "lti_membership" VALUES('31e40bd677981bc1dc9fd533c59a0b40','lms.example.edu','5471ec0467b59ae491a5bf4c5a54a953','8982a15adb1c99d46a110b7abf25e24f','user-1',NULL,'Learner',NULL,NULL,0,'2026-12-20 00:00:00.597852','2026-12-20 00:00:00.597852');
CREATE TABLE lti_nonce (
	id VARCHAR(32) NOT NULL, 
	expires DATETIME NOT NULL, 
	CONSTRAINT pk_lti_nonce PRIMARY KEY (id)
)
 WITHOUT ROWID

;
INSERT INTO "lti_nonce" VALUES('1bd262efd505c74591444a0deda1716c','2026-12-20 00:07:01.000000');
INSERT INTO "lti_nonce" VALUES('a6633b1493946e4689d896cbd1d1577b','2026-12-20 00:07:01.000000');
CREATE TABLE lti_outbox (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	cell VARCHAR(32) NOT NULL, 
	lane VARCHAR(32) NOT NULL, 
	consumer_key VARCHAR(255) NOT NULL, 
	user_id VARCHAR(32), 
	target TEXT NOT NULL, 
	score TEXT, 
	state VARCHAR(10) NOT NULL, 
	queued DATETIME NOT NULL, 
	due DATETIME NOT NULL, 
	attempts INTEGER NOT NULL, 
	error TEXT, 
	in_doubt_until DATETIME
, user_link VARCHAR(32), bulk BOOLEAN DEFAULT 1 NOT NULL, follows INTEGER, calls_seen VARCHAR(32), called DATETIME, delivered DATETIME, answer TEXT, retried DATETIME);
INSERT INTO "lti_outbox" VALUES(1,'66c4837ea43f381f837d3905d5f59a06','ddfdc5ba137f88e75307e2338aaa9365','lms.example.edu','8982a15adb1c99d46a110b7abf25e24f','{"consumer_key":"lms.example.edu","url":"https://lms.example/outcomes","result_id":"cell-1","user_id":"user-1","resource_link_id":"link-1","accepts":[],"signature_method":"HMAC-SHA1","registration_id":null,"scopes":[],"context_id":"course-1"}','{"value": 5.0, "maximum": 10.0, "comment": null, "text": null, "url": null, "submitted_at": null}','sent','2026-12-20 00:00:00.659385','2026-12-20 00:00:00.742853',1,NULL,NULL,'66c4837ea43f381f837d3905d5f59a06',0,NULL,NULL,'2026-12-20 00:00:00.742853','2026-12-20 00:00:00.742853','Success',NULL);
INSERT INTO "lti_outbox" VALUES(2,'66c4837ea43f381f837d3905d5f59a06','472ecef913c27f3adabf311c58275063','lms.example.edu','8982a15adb1c99d46a110b7abf25e24f','{"consumer_key":"lms.example.edu","url":"https://lms.example/outcomes","result_id":"cell-1","user_id":"user-1","resource_link_id":"link-1","accepts":[],"signature_method":"HMAC-SHA1","registration_id":null,"scopes":[],"context_id":"course-1"}','{"value": 8.0, "maximum": 10.0, "comment": "Good", "text": null, "url": null, "submitted_at": "2026-12-19T00:00:00+00:00"}','pending','2026-12-20 00:00:00.807610','2026-12-20 00:00:00.807634',0,NULL,NULL,'66c4837ea43f381f837d3905d5f59a06',0,NULL,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE lti_pass (
	id VARCHAR(32) NOT NULL, 
	consumer_key VARCHAR(255), 
	expires DATETIME NOT NULL, 
	CONSTRAINT pk_lti_pass PRIMARY KEY (id)
);
INSERT INTO "lti_pass" VALUES('ca4add71a0255c1f473dfa9e74a57987','lms.example.edu','2026-12-27 00:00:01.539551');
CREATE TABLE lti_registration (
	id VARCHAR(32) NOT NULL, 
	consumer_key VARCHAR(255) NOT NULL, 
	issuer_digest VARCHAR(32) NOT NULL, 
	client_digest VARCHAR(32) NOT NULL, 
	issuer TEXT NOT NULL, 
	client_id TEXT NOT NULL, 
	deployment_ids TEXT NOT NULL, 
	auth_url TEXT NOT NULL, 
	token_url TEXT NOT NULL, 
	jwks_url TEXT NOT NULL, 
	token_audience TEXT, adopts_deployments BOOLEAN DEFAULT 0 NOT NULL, 
	CONSTRAINT pk_lti_registration PRIMARY KEY (id)
);
INSERT INTO "lti_registration" VALUES('550dc3b06e6c062cddb40a6d7936ed5b','lms.example.edu','4893292db5e7b9ab815c5de2be3690be','7e8e9cde6e088d728aa3bffeffdf09e2','https://platform.example','client-1','["d-1"]','https://platform.example/auth','https://platform.example/token','https://platform.example/jwks',NULL,0);
CREATE TABLE lti_resource_link (
	id VARCHAR(32) NOT NULL, 
	consumer_key VARCHAR(255) NOT NULL, 
	lms_id TEXT NOT NULL, 
	context_id VARCHAR(32), 
	title TEXT, 
	description TEXT, 
	created DATETIME NOT NULL, 
	updated DATETIME NOT NULL, 
	CONSTRAINT pk_lti_resource_link PRIMARY KEY (id)
);
INSERT INTO "lti_resource_link" VALUES('d7bcde38a6dcedd9ebfcb3e0406935f5','lms.example.edu','link-1','5471ec0467b59ae491a5bf4c5a54a953',NULL,NULL,'2026-12-20 00:00:00.587937','2026-12-20 00:00:00.587958');
CREATE TABLE lti_session (
	id INTEGER NOT NULL, 
	owner VARCHAR(32) NOT NULL, 
	handle VARCHAR(32) NOT NULL, 
	consumer_key VARCHAR(255), 
	expires DATETIME NOT NULL, 
	data TEXT NOT NULL, 
	CONSTRAINT pk_lti_session PRIMARY KEY (id)
);
CREATE TABLE lti_session_fact (
	owner VARCHAR(32) NOT NULL, 
	topic VARCHAR(32) NOT NULL, 
	name VARCHAR(32) NOT NULL, 
	time DATETIME NOT NULL, 
	expires DATETIME NOT NULL, 
	data TEXT NOT NULL, 
	consumer_key VARCHAR(255), 
	CONSTRAINT pk_lti_session_fact PRIMARY KEY (owner, topic, name)
);
INSERT INTO "lti_session_fact" VALUES('196c692122fa67d7089609e06c64eb06','2a3835d16d83fa9d8c9815d9fdf518a5','7f9c8d4b25b79d12c5db681e6083d7d3','2026-12-20 00:00:00.785527','2026-12-20 08:00:00.785527','["RolesSeen",{"owner":"196c692122fa67d7089609e06c64eb06","topic":"2a3835d16d83fa9d8c9815d9fdf518a5","at":1797724800785527002,"roles":{"course":["Learner"],"wider":[]}}]',NULL);
INSERT INTO "lti_session_fact" VALUES('196c692122fa67d7089609e06c64eb06','307cacde7cf7ee9c39c36ec114bb2a4d','6b271a80c6375006daa37b1ba78d46ac','2026-12-20 00:00:00.609055','2026-12-20 08:00:00.609055','["Arrived",{"owner":"196c692122fa67d7089609e06c64eb06","topic":"307cacde7cf7ee9c39c36ec114bb2a4d","at":1797724800609054853,"browser":"6b271a80c6375006daa37b1ba78d46ac","framed":false}]',NULL);
INSERT INTO "lti_session_fact" VALUES('196c692122fa67d7089609e06c64eb06','9a9212a67f3bca3344028cd2223b3fdc','Issued','2026-12-20 00:00:00.609268','2026-12-20 08:00:00.607781','["Issued",{"owner":"196c692122fa67d7089609e06c64eb06","topic":"9a9212a67f3bca3344028cd2223b3fdc","at":1797724800609268394,"hash":"9a9212a67f3bca3344028cd2223b3fdc08cc06ea999242194001f01df67da798","kind":"cookie","access":{"consumer_key":"lms.example.edu","epoch":"6c0907e6e7ca126f","userid":"8982a15adb1c99d46a110b7abf25e24f","began":1797724800607781525,"ends":1797753600.6077814,"deployment":null,"secret":"f9db4dc84ae09ba7","guid":"guid"}}]','lms.example.edu');
INSERT INTO "lti_session_fact" VALUES('196c692122fa67d7089609e06c64eb06','f426db7bcfdbb9ee7c5a72ada368f8a1','Started','2026-12-20 00:00:00.609559','2026-12-20 08:00:00.607781','["Started",{"owner":"196c692122fa67d7089609e06c64eb06","topic":"f426db7bcfdbb9ee7c5a72ada368f8a1","at":1797724800609558468,"access":{"consumer_key":"lms.example.edu","epoch":"6c0907e6e7ca126f","userid":"8982a15adb1c99d46a110b7abf25e24f","began":1797724800607781525,"ends":1797753600.6077814,"deployment":null,"secret":"f9db4dc84ae09ba7","guid":"guid"},"browsers":{"6b271a80c6375006daa37b1ba78d46ac":1797724800607781525},"course":"2a3835d16d83fa9d8c9815d9fdf518a5","roles":{"course":["Learner"],"wider":[]},"session":{"launch":{"version":"LTI-1p0","message_type":"basic-lti-launch-request","user":{"id":"user-1","given_name":"Zo\u00eb","family_name":"Sample","full_name":"Zo\u00eb Sample","email":null,"sourcedid":null,"image":null},"context":{"id":"course-1","title":"Biology","label":null,"type":null,"copied_from":[]},"resource_link":{"id":"link-1","title":null,"description":null,"copied_from":[]},"roles":[["course","Learner"]],"raw_roles":["Learner"],"custom":{"quiz":"7"},"locale":null,"return_url":null,"grade_target":"{\"consumer_key\":\"lms.example.edu\",\"url\":\"https://lms.example/outcomes\",\"result_id\":\"cell-1\",\"user_id\":\"user-1\",\"resource_link_id\":\"link-1\",\"accepts\":[],\"signature_method\":\"HMAC-SHA1\",\"registration_id\":null,\"scopes\":[],\"context_id\":\"course-1\"}","params":[["context_id","course-1"],["context_title","Biology"],["custom_quiz","7"],["lis_outcome_service_url","https://lms.example/outcomes"],["lis_person_name_family","Sample"],["lis_person_name_full","Zo\u00eb Sample"],["lis_person_name_given","Zo\u00eb"],["lis_result_sourcedid","cell-1"],["lti_message_type","basic-lti-launch-request"],["lti_version","LTI-1p0"],["resource_link_id","link-1"],["roles","Learner"],["tool_consumer_instance_guid","guid"],["user_id","user-1"]],"claims":{},"envelope":{"message_id":"f426db7bcfdbb9ee7c5a72ada368f8a1","signature_method":"HMAC-SHA1","used_previous_secret":true,"registration_id":null,"deployment_id":null,"knows_old_secret":false},"for_user":null},"provisioned":{"userid":"8982a15adb1c99d46a110b7abf25e24f","new_user":true,"first_launch":true,"principals":[]},"csrf_token":"OtC-gzuyxdPsSQLawvvoKhrJD4OtL9-O","bearer_key":"hflROLp4aQojXkHuX_GgExzhbNvx_Tur"}}]','lms.example.edu');
INSERT INTO "lti_session_fact" VALUES('196c692122fa67d7089609e06c64eb06','244776a793de5235cd079138728e8cfe','Started','2026-12-20 00:00:00.786074','2026-12-20 08:00:00.785527','["Started",{"owner":"196c692122fa67d7089609e06c64eb06","topic":"244776a793de5235cd079138728e8cfe","at":1797724800786073758,"access":{"consumer_key":"lms.example.edu","epoch":"6c0907e6e7ca126f","userid":"8982a15adb1c99d46a110b7abf25e24f","began":1797724800785527002,"ends":1797753600.785527,"deployment":null,"secret":"355559ede7cb3298","guid":"guid"},"browsers":{"6b271a80a11183cd003e0ace075334a1":1797724800785527002},"course":"2a3835d16d83fa9d8c9815d9fdf518a5","roles":{"course":["Learner"],"wider":[]},"session":{"launch":{"version":"LTI-1p0","message_type":"basic-lti-launch-request","user":{"id":"user-1","given_name":"Zo\u00eb","family_name":"Sample","full_name":"Zo\u00eb Sample","email":null,"sourcedid":null,"image":null},"context":{"id":"course-1","title":"Biology","label":null,"type":null,"copied_from":[]},"resource_link":{"id":"link-1","title":null,"description":null,"copied_from":[]},"roles":[["course","Learner"]],"raw_roles":["Learner"],"custom":{"quiz":"7"},"locale":null,"return_url":null,"grade_target":"{\"consumer_key\":\"lms.example.edu\",\"url\":\"https://lms.example/outcomes\",\"result_id\":\"cell-1\",\"user_id\":\"user-1\",\"resource_link_id\":\"link-1\",\"accepts\":[],\"signature_method\":\"HMAC-SHA1\",\"registration_id\":null,\"scopes\":[],\"context_id\":\"course-1\"}","params":[["context_id","course-1"],["context_title","Biology"],["custom_quiz","7"],["lis_outcome_service_url","https://lms.example/outcomes"],["lis_person_name_family","Sample"],["lis_person_name_full","Zo\u00eb Sample"],["lis_person_name_given","Zo\u00eb"],["lis_result_sourcedid","cell-1"],["lti_message_type","basic-lti-launch-request"],["lti_version","LTI-1p0"],["resource_link_id","link-1"],["roles","Learner"],["tool_consumer_instance_guid","guid"],["user_id","user-1"]],"claims":{},"envelope":{"message_id":"244776a793de5235cd079138728e8cfe","signature_method":"HMAC-SHA1","used_previous_secret":true,"registration_id":null,"deployment_id":null,"knows_old_secret":false},"for_user":null},"provisioned":{"userid":"8982a15adb1c99d46a110b7abf25e24f","new_user":false,"first_launch":false,"principals":[]},"csrf_token":"pp7Dmd9p5JpicWHApl7idyHAmOq0oRn6","bearer_key":"bVsbqdw6dfvwx5u1-bm-TJm05Uw7-3Js"}}]','lms.example.edu');
INSERT INTO "lti_session_fact" VALUES('196c692122fa67d7089609e06c64eb06','307cacde7cf7ee9c39c36ec114bb2a4d','6b271a80a11183cd003e0ace075334a1','2026-12-20 00:00:00.785787','2026-12-20 08:00:00.785787','["Arrived",{"owner":"196c692122fa67d7089609e06c64eb06","topic":"307cacde7cf7ee9c39c36ec114bb2a4d","at":1797724800785787140,"browser":"6b271a80a11183cd003e0ace075334a1","framed":false}]',NULL);
INSERT INTO "lti_session_fact" VALUES('196c692122fa67d7089609e06c64eb06','d598198f19f0ca667a6013acea8d3802','Issued','2026-12-20 00:00:00.785898','2026-12-20 08:00:00.785527','["Issued",{"owner":"196c692122fa67d7089609e06c64eb06","topic":"d598198f19f0ca667a6013acea8d3802","at":1797724800785897838,"hash":"d598198f19f0ca667a6013acea8d3802d14562619eb87a1754f110c752f91a06","kind":"cookie","access":{"consumer_key":"lms.example.edu","epoch":"6c0907e6e7ca126f","userid":"8982a15adb1c99d46a110b7abf25e24f","began":1797724800785527002,"ends":1797753600.785527,"deployment":null,"secret":"355559ede7cb3298","guid":"guid"}}]','lms.example.edu');
CREATE TABLE lti_tool_key (
	kid VARCHAR(64) NOT NULL, 
	public_jwk TEXT NOT NULL, 
	private_pem TEXT, 
	created DATETIME NOT NULL, 
	published_until DATETIME, 
	CONSTRAINT pk_lti_tool_key PRIMARY KEY (kid)
);
INSERT INTO "lti_tool_key" VALUES('8bb59b5f51975726ae4e330449efee32','{"n": "yEXLPvryDRaWr7tByWno8y8VUME6WVXLs-SYlRBbh6Lts1roSiyNOil8aDIiYSCnP8khQB8PscAbT5grkE9eSoMOfM9OBsfXk8Hg0ziYCzDpxTFulV196t9qlOQlkjRcSDu5BSrBl6SRKeTf9jeU881o638jbUmqoct58kLlafyHR32I2Qb6v6RXRxaHIwWEJJAZRoQX0cG-vYOLRHc8aMQoZvSLXZKX6XxxVoInpHipk-xQJPqG1CHhr8j4nweIK26LKIf5R8DxRNlZVhwkn6iROGe-tgrGFHrU8tK7HuZ5eNLNPM_8Nq8ALYYSTobBtLuaUonOj0a9q7yysSPVEQ", "e": "AQAB", "kty": "RSA", "kid": "8bb59b5f51975726ae4e330449efee32", "alg": "RS256", "use": "sig"}','fernet:gAAAAABrJxqBE3sNiFtfNQoeLnQ_Hpyy0D1C0FMeyls43E1BneGQIUyKaSVSaUsmeWrA6SDN2bI8MRN6wajbRcdq2YJlpAfT6JRZm9zYUT2vrr30Cpr7_2bqZq0u1sbVjy5LqkTnMIf12sTCYYc2uNAauyBxKiXo0KKCfGmHdvU6cG7Xtm4LMOiNPJPuHzYKAHoI9vzxcSkxZV4X1sWyQ3x0diabLQCnLkpVizrQKDyy20uiwtg5DlClBfodZJFXiYC3oOaJK5m3mGHaARaxw0oVun2uQx0YpnpLCf6Jf2i-517cLSY-9kULHTiOOP54bMp-QSBDxC02im1oW07xdwPAbOPKjqXK9qO0TL5PvA0pdXaqCj_HekhnQViG33fjdtHpj_H0Jd4DI8mLpB1YW1mSxZ0vYdxW5DKBQmGNbLr98Zi5v-DWSN6aCbvGrkbJ8qfquxgfU_u42PRUU0UlFE3LgAVs8tgHDB6iOwk9gbR_d3i0nadcBWvE_gqNLqSF4IqIluAwMc4N4Qxz2rkGWEreSDscSH1jG18b_QobkLHR6oD88Jtb1ULrVEFCCXKphjkgxG9bKkaqafG786_XIZJfzrBQ41wZpcfeBPrlNgX1UTAnKZw4-vld2ihXb2lCY9fCuzOUXdFpks_cfGYZ6OdVGxjDMdIg_IQca_rH-kJaxO1NmF-Mou879rPxt8CJfpIFGYkLNXBXd9Zxu_MRd2Pfdjt77imHe-218J5Q_smt1itCiOmgG14M7-Wj2T27zwkHa_DB-z8J2FTniwpH1fzvLOgenLxdSFe4R7XOmGeYRRNtEO-PSKrxULJthZp-NvuPG_Wfi3DNNwalhfOhLooXqsWUvb6r8xCSKszE6S7j3LjC2cs8trIlJr0jQpWNZ9a_6IyqjIZwcFbDAgS2T74e1gliTrZ1SoOOUVBrUOZi3QvZT9X2z1aivRMH0dfH65Kv1Rkpup9jrNqyxfDe6HKj_I21XHcixjlfWVQx81JFZJDDLJofX9H2bKCxr7APzrcdFO6b_ZzZPdBu8BNmxpapk8pFbltTEH10hngJlTPElqwPjGiTB5PqeMlVueisNH2kdGfe01q47KRHqiU5ZnQ-BctK0_YYUmDLB39xKChikTrXOGFK8OYmxeHRGXpMu-YMXJcTZeWVVXtJWmw_xVY327YKpcL5FQqoFWJlH-Epwk_ynrxqCs0jzqTMnbZi0vHn_9909G0rNSLK83cL66VV8B0O8odxpNdY400Hu5Q7hL-izk-qxpU_IeNiAY_6o5Ad7Au7pnF67pV2Cy4SsxZG-xlHrT02_SQKpjpK0vVX181EXv7ZAvMDmLpF51vP6bG-30TznD-AHgWT4WB2blHkwZGCDcmj-8JCyIa-ghDyWmx2vF-mhhLu5yQg1RNVA3nsTPn2bReDbQTLH3pkfH1u4Re_-t7OntQH-baWExUP8POeW2WjkPAkSpw8Tf5abDJdU_D29xewTi_18kqWc4FNWD07GcwnOSnqGJusaUl1Xs6TjNcTGENQ4_cLNcoPV8DRFJmtGF5MNMDFloIe1i6kZPyvmybSTzBZjsdcoEcPJ3RDkUHf0xsuhRmHxL98U8TTtJiLPhUnqyKsfYaKu205VPM3iwszG6hgvN6ddN1-RgpJb_yKbeLsIaFkeNpzcFtDSOO8zqiGWII9m6Zr12NcDL4cPYWSAWn4aVuX8miTolF0yS5JinaFnpaMj3_YiDjQq1--EmCQYG7wuVGFB-wQ9_f4s4L1IS117TMIOgLwVQhGP6_ZRYcZTWurwn1tJse9qCYasqQuzgGdPn1B8bLTzJYR-_-8BUzyRscqwbesN14UevebG1mKA-dXp1yyVR_u2H8BCzRpNNAn3CCMMh7r7_6DX15BJ0EMxxxu2l3FbDy8iP1Cdc39k40WwXUL9Ia6f8Two9CBtEsYMrV12h1Q9e8ngLVc66uLKxFC3JU6aeqXqrT0WjYWn9EOv8M9VmMG0dtW7JeaWfutqNdsQVd7GB4aJpsRzwPK4WS0EAHcGkqB_VQkhJrOpCJbwHH93oSON9_sFJpUV6oRXAfe_-5UwqfZ5uuLhi-cS5A2SzrDTVoTC6L39mBQC2TKF8T0NWGccWcXOy0Y4nPOpezU1Etq00QUwxk3YebMnJPdTKck2F0PtbT28rZCPznrL8aJz9nOk5kLap8qS6aHBmodTJFS3D_CyEdoz6A9wHBGEuRdtP5R47VpZyuZfhU0SUFLkDxBt_I2UrmcN3ZIX-odl63acCM1yCK2nfJCnxgqLGg-tpD2NOE__YTspyOHIiUH3dAY4HcOvyp-PXYJsCTEd7Oo02pMOefwQyNp4jLV3fItzCzfyNv0ylo=','2026-12-20 00:00:01.022588',NULL);
CREATE TABLE lti_user (
	id VARCHAR(32) NOT NULL, 
	consumer_key VARCHAR(255) NOT NULL, 
	lms_id TEXT NOT NULL, 
	given_name TEXT, 
	family_name TEXT, 
	full_name TEXT, 
	email TEXT, 
	sourcedid TEXT, 
	created DATETIME NOT NULL, 
	updated DATETIME NOT NULL, 
	CONSTRAINT pk_lti_user PRIMARY KEY (id)
);
INSERT INTO "lti_user" VALUES('8982a15adb1c99d46a110b7abf25e24f','lms.example.edu','user-1','Zoë','Sample','Zoë Sample',NULL,NULL,'2026-12-20 00:00:00.584346','2026-12-20 00:00:00.584376');
CREATE INDEX ix_lti_context_consumer_key ON lti_context (consumer_key);
CREATE INDEX ix_lti_deployment_registration_id ON lti_deployment (registration_id);
CREATE INDEX ix_lti_grade_target_user_id ON lti_grade_target (user_id);
CREATE INDEX ix_lti_launch_log_consumer_key ON lti_launch_log (consumer_key);
CREATE INDEX ix_lti_launch_log_reference ON lti_launch_log (reference);
CREATE INDEX ix_lti_legacy_id_consumer_key ON lti_legacy_id (consumer_key);
CREATE INDEX ix_lti_nonce_expires ON lti_nonce (expires);
CREATE INDEX ix_lti_outbox_cell ON lti_outbox (cell);
CREATE INDEX ix_lti_outbox_state ON lti_outbox (state, lane, id);
CREATE INDEX ix_lti_registration_consumer_key ON lti_registration (consumer_key);
CREATE INDEX ix_lti_registration_issuer_digest ON lti_registration (issuer_digest, client_digest);
CREATE INDEX ix_lti_resource_link_consumer_key ON lti_resource_link (consumer_key);
CREATE INDEX ix_lti_resource_link_context_id ON lti_resource_link (context_id);
CREATE INDEX ix_lti_session_expires ON lti_session (expires);
CREATE INDEX ix_lti_session_owner ON lti_session (owner, id, handle);
CREATE INDEX ix_lti_user_consumer_key ON lti_user (consumer_key);
CREATE INDEX ix_lti_session_fact_expires ON lti_session_fact (expires);
CREATE INDEX ix_lti_account_consumer_key ON lti_account (consumer_key);
CREATE INDEX ix_lti_outbox_user_id ON lti_outbox (user_id);
CREATE INDEX ix_lti_outbox_user_link ON lti_outbox (user_link);
CREATE INDEX ix_lti_outbox_line ON lti_outbox (lane, state, bulk, attempts, id);
CREATE INDEX ix_lti_outbox_due ON lti_outbox (state, due);
CREATE INDEX ix_lti_grade_target_link_id ON lti_grade_target (link_id);
CREATE INDEX ix_lti_course_consumer_key ON lti_course (consumer_key);
CREATE INDEX ix_lti_course_link_consumer_key ON lti_course_link (consumer_key);
CREATE INDEX ix_lti_membership_consumer_key ON lti_membership (consumer_key);
CREATE INDEX ix_lti_membership_context_id ON lti_membership (context_id);
CREATE INDEX ix_lti_membership_user_id ON lti_membership (user_id);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('lti_outbox',2);
COMMIT;
