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
INSERT INTO "lti_consumer" VALUES('lms.example.edu','Sample School','fernet:gAAAAABrJxqAXttDJbEyQLMb4NeQJTsUeYaBf29sSvJoO0wAgZgGi2Bmv571NNhVQYTunT2aozmjZDA6YEfaxX-yJDAKYeQrCIAq2Eu3h7j-Pyb7X4cQF5I=','LTI-1p0',NULL,NULL,'guid',NULL,1,1,NULL,NULL,'2026-12-20 00:00:00.370665','2026-12-20 00:00:00.350613','2026-12-20 00:00:00.358875','fernet:gAAAAABrJxqAvyyPfnNswpWMuyg_788vKqyE07mOGiPmn-DYpJWGY7o32hsliV_n0fczBPQhlFf_tbNQwRBMJTpQ9huv_jyAY7kl15I3lcRJv9dnRwAIhm4=','2026-12-27 00:00:00.000000',1,'ce18e349bd53bc9a',0,0);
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
INSERT INTO "lti_context" VALUES('5471ec0467b59ae491a5bf4c5a54a953','lms.example.edu','course-1','Biology',NULL,'2026-12-20 00:00:00.383453','2026-12-20 00:00:00.383477');
CREATE TABLE lti_course (
	id VARCHAR(32) NOT NULL, 
	consumer_key VARCHAR(255) NOT NULL, 
	data TEXT NOT NULL, 
	updated DATETIME NOT NULL, 
	CONSTRAINT pk_lti_course PRIMARY KEY (id)
);
INSERT INTO "lti_course" VALUES('5471ec0467b59ae491a5bf4c5a54a953','lms.example.edu','{"consumer_key":"lms.example.edu","id":"course-1","title":"Biology"}','2026-12-20 00:00:00.388288');
CREATE TABLE lti_course_link (
	id VARCHAR(32) NOT NULL, 
	consumer_key VARCHAR(255) NOT NULL, 
	first_context VARCHAR(32), 
	other_context VARCHAR(32), 
	data TEXT NOT NULL, 
	updated DATETIME NOT NULL, 
	CONSTRAINT pk_lti_course_link PRIMARY KEY (id)
);
INSERT INTO "lti_course_link" VALUES('d7bcde38a6dcedd9ebfcb3e0406935f5','lms.example.edu','5471ec0467b59ae491a5bf4c5a54a953',NULL,'{"id":"link-1","lms_id":"link-1","context_id":"course-1","outcome_url":"https://lms.example/outcomes","signature_method":"HMAC-SHA1"}','2026-12-20 00:00:00.477362');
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
INSERT INTO "lti_launch_count" VALUES('lms.example.edu','2026-12-20','accepted',2);
INSERT INTO "lti_launch_count" VALUES('lms.example.edu','2026-12-20','grades',2);
INSERT INTO "lti_launch_count" VALUES('lms.example.edu','2026-12-20','learners',2);
INSERT INTO "lti_launch_count" VALUES('lms.example.edu','2026-12-20','names',2);
INSERT INTO "lti_launch_count" VALUES('lms.example.edu','2026-12-20','refused',1);
INSERT INTO "lti_launch_count" VALUES('lms.example.edu','2026-12-20','role Learner',2);
CREATE TABLE lti_launch_log (
	id INTEGER NOT NULL, 
	reference VARCHAR(32) NOT NULL, 
	time DATETIME NOT NULL, 
	consumer_key VARCHAR(255), 
	code TEXT NOT NULL, 
	detail TEXT NOT NULL, 
	CONSTRAINT pk_lti_launch_log PRIMARY KEY (id)
);
INSERT INTO "lti_launch_log" VALUES(1,'C5PPN9YQSJ','2026-12-20 00:00:00.589426','lms.example.edu','bad_signature','The signature does not match for http://localhost/lti/launch, and no usual cause explains it. Most likely the LMS has another secret; or, if it knows the tool by another address, as behind a proxy, set lti.public_url.');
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
INSERT INTO "lti_membership" VALUES('31e40bd677981bc1dc9fd533c59a0b40','lms.example.edu','5471ec0467b59ae491a5bf4c5a54a953','8982a15adb1c99d46a110b7abf25e24f','user-1',NULL,'Learner',NULL,NULL,0,'2026-12-20 00:00:00.389643','2026-12-20 00:00:00.389643');
CREATE TABLE lti_nonce (
	id VARCHAR(32) NOT NULL, 
	expires DATETIME NOT NULL, 
	CONSTRAINT pk_lti_nonce PRIMARY KEY (id)
)
 WITHOUT ROWID

;
INSERT INTO "lti_nonce" VALUES('987bc61680ea18fec4bb9bf980bd272f','2026-12-20 00:07:01.000000');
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
INSERT INTO "lti_outbox" VALUES(1,'66c4837ea43f381f837d3905d5f59a06','99f5a6d2087f358c12a9d37cb506b2c5','lms.example.edu','8982a15adb1c99d46a110b7abf25e24f','{"consumer_key":"lms.example.edu","url":"https://lms.example/outcomes","result_id":"cell-1","user_id":"user-1","resource_link_id":"link-1","accepts":[],"signature_method":"HMAC-SHA1","registration_id":null,"scopes":[],"context_id":"course-1"}','{"value": 5.0, "maximum": 10.0, "comment": null, "text": null, "url": null, "submitted_at": null}','sent','2026-12-20 00:00:00.421067','2026-12-20 00:00:00.462872',1,NULL,NULL,'66c4837ea43f381f837d3905d5f59a06',0,NULL,NULL,'2026-12-20 00:00:00.462872','2026-12-20 00:00:00.462872','Success',NULL);
INSERT INTO "lti_outbox" VALUES(2,'66c4837ea43f381f837d3905d5f59a06','472ecef913c27f3adabf311c58275063','lms.example.edu','8982a15adb1c99d46a110b7abf25e24f','{"consumer_key":"lms.example.edu","url":"https://lms.example/outcomes","result_id":"cell-1","user_id":"user-1","resource_link_id":"link-1","accepts":[],"signature_method":"HMAC-SHA1","registration_id":null,"scopes":[],"context_id":"course-1"}','{"value": 8.0, "maximum": 10.0, "comment": "Good", "text": null, "url": null, "submitted_at": "2026-12-19T00:00:00+00:00"}','pending','2026-12-20 00:00:00.489444','2026-12-20 00:00:00.489463',0,NULL,NULL,'66c4837ea43f381f837d3905d5f59a06',0,NULL,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE lti_pass (
	id VARCHAR(32) NOT NULL, 
	consumer_key VARCHAR(255), 
	expires DATETIME NOT NULL, 
	CONSTRAINT pk_lti_pass PRIMARY KEY (id)
);
INSERT INTO "lti_pass" VALUES('b89473cdc5082c42ac8cdc6739dbb901','lms.example.edu','2026-12-27 00:00:00.885645');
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
INSERT INTO "lti_resource_link" VALUES('d7bcde38a6dcedd9ebfcb3e0406935f5','lms.example.edu','link-1','5471ec0467b59ae491a5bf4c5a54a953',NULL,NULL,'2026-12-20 00:00:00.385009','2026-12-20 00:00:00.385029');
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
INSERT INTO "lti_session_fact" VALUES('196c692122fa67d7089609e06c64eb06','2a3835d16d83fa9d8c9815d9fdf518a5','7f9c8d4b25b79d12c5db681e6083d7d3','2026-12-20 00:00:00.442748','2026-12-20 08:00:00.442748','["RolesSeen",{"owner":"196c692122fa67d7089609e06c64eb06","topic":"2a3835d16d83fa9d8c9815d9fdf518a5","at":1797724800442748206,"roles":{"course":["Learner"],"wider":[]}}]',NULL);
INSERT INTO "lti_session_fact" VALUES('196c692122fa67d7089609e06c64eb06','a7d77998990ea8766041ca412765ee42','Started','2026-12-20 00:00:00.419836','2026-12-20 08:00:00.419555','["Started",{"owner":"196c692122fa67d7089609e06c64eb06","topic":"a7d77998990ea8766041ca412765ee42","at":1797724800419835680,"access":{"consumer_key":"lms.example.edu","epoch":"ce18e349bd53bc9a","userid":"8982a15adb1c99d46a110b7abf25e24f","began":1797724800419555532,"ends":1797753600.4195554,"deployment":null,"secret":"0c4dd96ba4b210ee","guid":"guid"},"browsers":{"6b271a801d8fc6c05fa78b04a41b0200":1797724800419555532},"course":"2a3835d16d83fa9d8c9815d9fdf518a5","roles":{"course":["Learner"],"wider":[]},"session":{"launch":{"version":"LTI-1p0","message_type":"basic-lti-launch-request","user":{"id":"user-1","given_name":"Zo\u00eb","family_name":"Sample","full_name":"Zo\u00eb Sample","email":null,"sourcedid":null,"image":null},"context":{"id":"course-1","title":"Biology","label":null,"type":null,"copied_from":[]},"resource_link":{"id":"link-1","title":null,"description":null,"copied_from":[]},"roles":[["course","Learner"]],"raw_roles":["Learner"],"custom":{"quiz":"7"},"locale":null,"return_url":null,"grade_target":{"consumer_key":"lms.example.edu","url":"https://lms.example/outcomes","result_id":"cell-1","user_id":"user-1","resource_link_id":"link-1","accepts":[],"signature_method":"HMAC-SHA1","registration_id":null,"scopes":[],"context_id":"course-1","family":null,"points":null},"params":[["context_id","course-1"],["context_title","Biology"],["custom_quiz","7"],["lis_outcome_service_url","https://lms.example/outcomes"],["lis_person_name_family","Sample"],["lis_person_name_full","Zo\u00eb Sample"],["lis_person_name_given","Zo\u00eb"],["lis_result_sourcedid","cell-1"],["lti_message_type","basic-lti-launch-request"],["lti_version","LTI-1p0"],["resource_link_id","link-1"],["roles","Learner"],["tool_consumer_instance_guid","guid"],["user_id","user-1"]],"claims":{},"envelope":{"message_id":"a7d77998990ea8766041ca412765ee42","signature_method":"HMAC-SHA1","used_previous_secret":true,"registration_id":null,"deployment_id":null,"knows_old_secret":false},"for_user":null},"provisioned":{"userid":"8982a15adb1c99d46a110b7abf25e24f","new_user":false,"first_launch":false,"principals":[]},"csrf_token":"6Qo9qQ8YRU11-AFJFZOjz5dtRz0DpG6w","bearer_key":"s5lANPeCigaehhoPgZUCnc6STapJW-M2"},"credentials":{"db147b4065c5dcc782f5399692b3dc72af55589b70f4f3876956cd91e301eb4e":"cookie"}}]','lms.example.edu');
INSERT INTO "lti_session_fact" VALUES('196c692122fa67d7089609e06c64eb06','449badf11659b52d048a7f7d6a0a351f','ab17b0f100e7e3f4306ddcab5be7fa6f','2026-12-20 00:00:00.431417','2026-12-20 08:00:00.431417','["NeighboursEnded",{"owner":"196c692122fa67d7089609e06c64eb06","topic":"449badf11659b52d048a7f7d6a0a351f","at":1797724800431417405,"browser":"6b271a801d8fc6c05fa78b04a41b0200","reason":"logout"}]',NULL);
INSERT INTO "lti_session_fact" VALUES('196c692122fa67d7089609e06c64eb06','6b271a801d8fc6c05fa78b04a41b0200','Ended','2026-12-20 00:00:00.431368','2026-12-20 08:00:00.431368','["Ended",{"owner":"196c692122fa67d7089609e06c64eb06","topic":"6b271a801d8fc6c05fa78b04a41b0200","at":1797724800431367520,"reason":"logout"}]',NULL);
INSERT INTO "lti_session_fact" VALUES('196c692122fa67d7089609e06c64eb06','b5c476d1001eded332d3e92e4368fec2','ab17b0f100e7e3f4306ddcab5be7fa6f','2026-12-20 00:00:00.431426','2026-12-20 08:00:00.431426','["NeighboursEnded",{"owner":"196c692122fa67d7089609e06c64eb06","topic":"b5c476d1001eded332d3e92e4368fec2","at":1797724800431425897,"browser":"6b271a801d8fc6c05fa78b04a41b0200","reason":"logout"}]',NULL);
INSERT INTO "lti_session_fact" VALUES('196c692122fa67d7089609e06c64eb06','f3425a3111d1ba78d7dc2ed3099a5e3b','ab17b0f100e7e3f4306ddcab5be7fa6f','2026-12-20 00:00:00.431432','2026-12-20 08:00:00.431432','["NeighboursEnded",{"owner":"196c692122fa67d7089609e06c64eb06","topic":"f3425a3111d1ba78d7dc2ed3099a5e3b","at":1797724800431431886,"browser":"6b271a801d8fc6c05fa78b04a41b0200","reason":"logout"}]',NULL);
INSERT INTO "lti_session_fact" VALUES('196c692122fa67d7089609e06c64eb06','08a2abaaf2fb9094e6fcf636e7ee2ac1','Started','2026-12-20 00:00:00.439098','2026-12-20 08:00:00.438876','["Started",{"owner":"196c692122fa67d7089609e06c64eb06","topic":"08a2abaaf2fb9094e6fcf636e7ee2ac1","at":1797724800439098275,"access":{"consumer_key":"lms.example.edu","epoch":"ce18e349bd53bc9a","userid":"8982a15adb1c99d46a110b7abf25e24f","began":1797724800438876003,"ends":1797753600.438876,"deployment":null,"secret":"4ad85c91b56128ee","guid":"guid"},"browsers":{"6b271a801d8fc6c0bb6249b598dcc373":1797724800438876003},"course":"2a3835d16d83fa9d8c9815d9fdf518a5","roles":{"course":["Learner"],"wider":[]},"session":{"launch":{"version":"LTI-1p0","message_type":"basic-lti-launch-request","user":{"id":"user-1","given_name":"Zo\u00eb","family_name":"Sample","full_name":"Zo\u00eb Sample","email":null,"sourcedid":null,"image":null},"context":{"id":"course-1","title":"Biology","label":null,"type":null,"copied_from":[]},"resource_link":{"id":"link-1","title":null,"description":null,"copied_from":[]},"roles":[["course","Learner"]],"raw_roles":["Learner"],"custom":{"quiz":"7"},"locale":null,"return_url":null,"grade_target":{"consumer_key":"lms.example.edu","url":"https://lms.example/outcomes","result_id":"cell-1","user_id":"user-1","resource_link_id":"link-1","accepts":[],"signature_method":"HMAC-SHA1","registration_id":null,"scopes":[],"context_id":"course-1","family":null,"points":null},"params":[["context_id","course-1"],["context_title","Biology"],["custom_quiz","7"],["lis_outcome_service_url","https://lms.example/outcomes"],["lis_person_name_family","Sample"],["lis_person_name_full","Zo\u00eb Sample"],["lis_person_name_given","Zo\u00eb"],["lis_result_sourcedid","cell-1"],["lti_message_type","basic-lti-launch-request"],["lti_version","LTI-1p0"],["resource_link_id","link-1"],["roles","Learner"],["tool_consumer_instance_guid","guid"],["user_id","user-1"]],"claims":{},"envelope":{"message_id":"08a2abaaf2fb9094e6fcf636e7ee2ac1","signature_method":"HMAC-SHA1","used_previous_secret":true,"registration_id":null,"deployment_id":null,"knows_old_secret":false},"for_user":null},"provisioned":{"userid":"8982a15adb1c99d46a110b7abf25e24f","new_user":false,"first_launch":false,"principals":[]},"csrf_token":"y38IJGlZ9yp8c9KHo1fs1RfNrRxyqDnF","bearer_key":"nVkXcj378j2XjiOjJbv5zF8BDZ-Sxvrn"},"credentials":{"d3244bd197d5792155d2568a73aebf47f8c844be2fc0648fdf4faa5f4e4ca81e":"cookie"}}]','lms.example.edu');
INSERT INTO "lti_session_fact" VALUES('196c692122fa67d7089609e06c64eb06','0baa890ff802008065e94482d6d37506','Started','2026-12-20 00:00:00.442982','2026-12-20 08:00:00.442748','["Started",{"owner":"196c692122fa67d7089609e06c64eb06","topic":"0baa890ff802008065e94482d6d37506","at":1797724800442982295,"access":{"consumer_key":"lms.example.edu","epoch":"ce18e349bd53bc9a","userid":"8982a15adb1c99d46a110b7abf25e24f","began":1797724800442748206,"ends":1797753600.4427483,"deployment":null,"secret":"72f450f52ad87724","guid":"guid"},"browsers":{"6b271a801d8fc6c0bb6249b598dcc373":1797724800442748206},"course":"2a3835d16d83fa9d8c9815d9fdf518a5","roles":{"course":["Learner"],"wider":[]},"session":{"launch":{"version":"LTI-1p0","message_type":"basic-lti-launch-request","user":{"id":"user-1","given_name":"Zo\u00eb","family_name":"Sample","full_name":"Zo\u00eb Sample","email":null,"sourcedid":null,"image":null},"context":{"id":"course-1","title":"Biology","label":null,"type":null,"copied_from":[]},"resource_link":{"id":"link-1","title":null,"description":null,"copied_from":[]},"roles":[["course","Learner"]],"raw_roles":["Learner"],"custom":{"quiz":"7"},"locale":null,"return_url":null,"grade_target":{"consumer_key":"lms.example.edu","url":"https://lms.example/outcomes","result_id":"cell-1","user_id":"user-1","resource_link_id":"link-1","accepts":[],"signature_method":"HMAC-SHA1","registration_id":null,"scopes":[],"context_id":"course-1","family":null,"points":null},"params":[["context_id","course-1"],["context_title","Biology"],["custom_quiz","7"],["lis_outcome_service_url","https://lms.example/outcomes"],["lis_person_name_family","Sample"],["lis_person_name_full","Zo\u00eb Sample"],["lis_person_name_given","Zo\u00eb"],["lis_result_sourcedid","cell-1"],["lti_message_type","basic-lti-launch-request"],["lti_version","LTI-1p0"],["resource_link_id","link-1"],["roles","Learner"],["tool_consumer_instance_guid","guid"],["user_id","user-1"]],"claims":{},"envelope":{"message_id":"0baa890ff802008065e94482d6d37506","signature_method":"HMAC-SHA1","used_previous_secret":true,"registration_id":null,"deployment_id":null,"knows_old_secret":false},"for_user":null},"provisioned":{"userid":"8982a15adb1c99d46a110b7abf25e24f","new_user":false,"first_launch":false,"principals":[]},"csrf_token":"fblhVmUuO4iPhSiEmDig9wrgfjWO99iy","bearer_key":"8kxvQrIRWLy1RlVIyrXX-3xjDw1kMmWS"},"credentials":{"64dbf8809188a61d530fb34221c37a49d4aa5c65c81f034087ae6479ad22f6cc":"cookie"}}]','lms.example.edu');
INSERT INTO "lti_session_fact" VALUES('196c692122fa67d7089609e06c64eb06','d3244bd197d5792155d2568a73aebf47','2f3b6ee4fcc0c200bd1355d6c67bf9c2','2026-12-20 00:00:00.442853','2026-12-20 08:00:00.442853','["Replaced",{"owner":"196c692122fa67d7089609e06c64eb06","topic":"d3244bd197d5792155d2568a73aebf47","at":1797724800442852972,"handle":"0baa890ff802008065e94482d6d37506"}]',NULL);
CREATE TABLE lti_tool_key (
	kid VARCHAR(64) NOT NULL, 
	public_jwk TEXT NOT NULL, 
	private_pem TEXT, 
	created DATETIME NOT NULL, 
	published_until DATETIME, 
	CONSTRAINT pk_lti_tool_key PRIMARY KEY (kid)
);
INSERT INTO "lti_tool_key" VALUES('591bfb53bf8e4b9faf0184880fae0985','{"n": "pOjQV0T1Bs2QVjgyxOfb9AnFT3VWeBWQy5usvnbeb9XChQC9ddGxMrQLVKmKJB71rsGnCK7XXXk79fPfLhD2ViI8BgY8Hr-WI6exQNxjeNd-3Gcr2fWHL9e0hQxhDDP3PYRbBY0Tnermu2lAslRku7eYplqrgorguuzBTwMkzlhpddA36y9ZE3TY-5xw6cZzMoK84Qh6IoHRMf-PsM0DG0paMzjAhJ64jpOdLATBXXausjvhQ22ltu7M8KjLoNJltNcQbiILFMRJ996TI6Tznu8XtV6kzCg_EEPJMe7RthypfPl1zqtpCd-e7o0WCvhR7cxE6XJOncDvywO0k_pXAQ", "e": "AQAB", "kty": "RSA", "kid": "591bfb53bf8e4b9faf0184880fae0985", "alg": "RS256", "use": "sig"}','fernet:gAAAAABrJxqA-pQa3TVVjBsL1e8R2yvr8eqfgdzz2Vl2M8jimv3_cuHTjhqcTtI1eibzdWu4inRcLE3k42uxMjehfH0ce8rXauRqSbQ0eX4c2-8d59URBz0Z3I-V6gxu9ifiO-fE6cInnYD2awuz9zraHFROBSos9rWmokV3Es8f9pRvNKx0pFLOOlVc8YeDuo7EkM7ILTDwVxyGmorzl914IwsPxk6ZvDC_-2l8WZH2JqiWiom8jRWFNgnYpaw7l3yIc6Gw07eg9Owuq-pvcLG3KWRh9OCPZN6yi65E5fcFVqMexbqm82zqOdX2ESwjZf9Qx7LDBM-liYOR9LANBx57JMR9VGqSgmAEuTgX6ctys7AcuNyI5pcujGVW7cGk6XmMvSdQSOuxJ0SHTQTB9v2acAxIf_c9BAOHaWbyuGM31mHveQmbZr9qfUAXqJ0TiiargXpNmyh6kQPtKqwL2rb8ffvln-QwbPMJEK2mqD8GpKftUXjuv5BtBWqm3GUpKeOHOXbPjuPaS3E7UaaWhv3xAYCxbnvHareu41cQ-_YT0p6GyFuptBhCDBLPyBT8qzCRkCssQqvOGujRUWweC7Lfx0KseMG2EXC7c0kRk4O9p_7iq-Fsm7kflKEmDIkFRjgt0hPaIJ6mwhSqswgYXO0FZETObBbqcBenhPSFp7ovniG7_m1_FsbydN_rivXty7-1R3PYEVs6E5cva0bm4r3aGA7K7W68GrLzH-yir5asiNHsuxg0fItxU_dHHKNiDZJ7_bpBTBwiLN5LifvXw4ZtU4EII5E2NcRAHxB04BZLW45j4lAf9kWQ6GIe4Rme2r7bvk-s6yuHRxMUKf32F0SXYMb0N0xJkse-tq47EF8H_FZqN6ic6JFK2qLrnETpU99JR2idDDV_IbPfMzVzmV19FhhDrUkoOap5TKROxuuIGlbzDQHjn5ueAXZO6o4L0oEX9uXe8DTRtqHHt7yHoVj1BK-XA4w6IpP_9sPz-m7yV64SFs5aTSq69LLS8mSeJYOOXalMT1z31gQ_n9QhW9YvTEWPQ7Adap7a4zQ_L5fYEdPuLgq6g6NUGySt34dcHTlcbxub6SgvgI2lbBDCk9UJqJE8BarMYk0cNttRgXuXLBh6oc0z4nRQpsNx14zdXPOfEu_LDTN628UzxAGY-oO7b9QPEe5it2bkJGglf2vaaHUyud4pE7LJCK25afrWMd1Nb3ZZdXMysXHNNoDjYcotmszapn2I8sk8nRw4rvH2COnwEKBdKqpwJ5iGZJjvkhq9RlNw_mnkgCZmy9yN_lVhMo4gvnFaGiFczY9o_Ywi_mpsP3GoDr0-bUwbH4aaN9nVSIEvlpTp2aZUDWSiRzPXm-VgOWCVDI7i-REXFDt5pUYJc0mqvNqbWLJwTT75-ex6Xw1_0EbqSuynyeS0QjFEz8Q3MTGJoffFSRIPLPigNGWxDghsem9uqn_bywBNyW1ozP-jtZqvF-U9Kj7WjeRAzbJW004RzlhjQuvd84qRzH3PqRo54iesMs8O6cMteZWwSKD4NR0K_eXwiTUuDDmqQojrocLhq-aCRX91XMQtJH65fxdnuiNSk5O4sYR9hbio1E8l7g4_KO51vn-KMliXW4J0-rAiceAk2stc_HVtmUce08tgBIivDdbyoMXubexU4Ixz1_X_QuNmq9iWeKKkvrEe083yzVRBitYbEvH2ouKeZbVXpvQE8pOfbZCHAMi_qtecBS14ousKjeJlpTRejTbN-K2_UN4qetVg4HdSL3c81xE4O0shK6LWmJSm6JR4MFuwrAAh0Nx7j9VqQSmmIABJqlxUx4ntYhZ_4Z8mxgXlIfmrniIhpWBCvrV1gdlFkZKj9t5iG2cdd5wAPC1f6MjMADPou8zqHDWEJy-5Sjre349GyyRE6HR2XXc6hFK0Zw7JmOF_oS9H_Qw_RwT4pz1Ibu3xkiiEHrpT1-rXCGlLqMmTZqe89Xr_O8x02Yum_BU161bToep1byrWAjWCvkqunYzdZx4iBfV7bFFOgxHghm1UNlv5jx-2PX0MseYBAFkVJP7pQSxkFgfpk1DKRRPOAQZI2lOW0SlFYWqLHy3DfSBzYkRL-sx8KzwloYp-zNTwD4nVgFtJnnHGJhHbmxjCnrkKP087rIzMr2Boxntgz5SeFHaCb6JKCKpPLkSd3GR60vfnbFnX0Kb6gHj5IeSyo28DOUfbkC0tAYz-q_uHAIA5k-rAfpNfHLqn7J67Qwk70wvaVL_Q9WpNSTt2Oa7x8HquaQEUFRBp6TsRcIWwKyRv6Fk9tqnGuz0Yf9SRWZ5j1qvb3_Yh7hIWEQiIeQWOYekjOcDPyPAPo0a-kNsB2xt0p38=','2026-12-20 00:00:00.581339',NULL);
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
INSERT INTO "lti_user" VALUES('8982a15adb1c99d46a110b7abf25e24f','lms.example.edu','user-1','Zoë','Sample','Zoë Sample',NULL,NULL,'2026-12-20 00:00:00.381555','2026-12-20 00:00:00.381584');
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
