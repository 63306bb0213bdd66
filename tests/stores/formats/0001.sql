-- Format 0001, from SQLite. Its keys and secrets are samples.
BEGIN TRANSACTION;
CREATE TABLE lti_alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT lti_alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "lti_alembic_version" VALUES('0001');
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
	session_epoch TEXT NOT NULL, 
	CONSTRAINT pk_lti_consumer PRIMARY KEY (consumer_key)
);
INSERT INTO "lti_consumer" VALUES('lms.example.edu','Sample School','fernet:gAAAAABrJxqAfIT5hwxTn8nRS7X6CCJ-rRkfWr9MnCN_1o87Lv_pKd_8_Fwy5uhgZxnGkCJANPTFj0Q3AagzukiAVt-z5RqL5tN6Xy4r7uK8aL-O5umkX5I=','LTI-1p0',NULL,NULL,'guid',NULL,1,1,NULL,NULL,'2026-12-20 00:00:00.532722','2026-12-20 00:00:00.244436','2026-12-20 00:00:00.378713','fernet:gAAAAABrJxqABlh6AiwBoVX8r_0m_SeQNyJd_3KLHTCWNUypioZ4Su3duLexdg4yM4XSudLkXT_H0FtI9s3iia1uMhrq9bCyiID_EepfG0vNLUBGIwN1lqo=','2026-12-27 00:00:00.378462',1,'b1534b3fccc26547');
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
INSERT INTO "lti_context" VALUES('5471ec0467b59ae491a5bf4c5a54a953','lms.example.edu','course-1','Biology',NULL,'2026-12-20 00:00:00.520813','2026-12-20 00:00:00.534680');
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
	target TEXT NOT NULL, 
	CONSTRAINT pk_lti_grade_target PRIMARY KEY (id)
);
INSERT INTO "lti_grade_target" VALUES('66c4837ea43f381f837d3905d5f59a06','lms.example.edu','8982a15adb1c99d46a110b7abf25e24f','{"consumer_key":"lms.example.edu","url":"https://lms.example/outcomes","result_id":"cell-1","user_id":"user-1","resource_link_id":"link-1","accepts":[],"signature_method":"HMAC-SHA1","registration_id":null,"scopes":[]}');
CREATE TABLE lti_launch_log (
	id INTEGER NOT NULL, 
	reference VARCHAR(32) NOT NULL, 
	time DATETIME NOT NULL, 
	consumer_key VARCHAR(255), 
	code TEXT NOT NULL, 
	detail TEXT NOT NULL, 
	CONSTRAINT pk_lti_launch_log PRIMARY KEY (id)
);
INSERT INTO "lti_launch_log" VALUES(1,'TWSXT4959T','2026-12-20 00:00:00.543191','lms.example.edu','bad_signature','The signature does not match for http://localhost/lti/launch, and no usual cause explains it. Most likely the LMS has another secret; else it has another launch URL (see lti.public_url), or a field was changed on the way.');
CREATE TABLE lti_legacy_id (
	id VARCHAR(32) NOT NULL, 
	consumer_key VARCHAR(255) NOT NULL, 
	name VARCHAR(32) NOT NULL, 
	legacy_id TEXT NOT NULL, 
	CONSTRAINT pk_lti_legacy_id PRIMARY KEY (id)
);
INSERT INTO "lti_legacy_id" VALUES('7674641c7ceb88b48aee3a9f3f17d674','lms.example.edu','user_id','user-1');
INSERT INTO "lti_legacy_id" VALUES('ad0fa78b9fbc1f5a45e31b0257e3f482','lms.example.edu','context_id','course-1');
INSERT INTO "lti_legacy_id" VALUES('24e697ae0604e4eced40498124f5a34c','lms.example.edu','resource_link_id','link-1');
CREATE TABLE lti_nonce (
	id VARCHAR(32) NOT NULL, 
	expires DATETIME NOT NULL, 
	CONSTRAINT pk_lti_nonce PRIMARY KEY (id)
)
 WITHOUT ROWID

;
INSERT INTO "lti_nonce" VALUES('a6633b1493946e4689d896cbd1d1577b','2026-12-20 00:07:01.000000');
INSERT INTO "lti_nonce" VALUES('ebf0b566fbe834375b7b0c508c6d9272','2026-12-20 00:12:00.000000');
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
);
INSERT INTO "lti_outbox" VALUES(1,'66c4837ea43f381f837d3905d5f59a06','472ecef913c27f3adabf311c58275063','lms.example.edu','8982a15adb1c99d46a110b7abf25e24f','{"consumer_key":"lms.example.edu","url":"https://lms.example/outcomes","result_id":"cell-1","user_id":"user-1","resource_link_id":"link-1","accepts":[],"signature_method":"HMAC-SHA1","registration_id":null,"scopes":[]}','{"value": 8.0, "maximum": 10.0, "comment": "Good", "text": null, "url": null, "submitted_at": "2026-12-19T00:00:00+00:00"}','pending','2026-12-20 00:00:00.539502','2026-12-20 00:00:00.539510',0,NULL,NULL);
CREATE TABLE lti_pass (
	id VARCHAR(32) NOT NULL, 
	consumer_key VARCHAR(255), 
	expires DATETIME NOT NULL, 
	CONSTRAINT pk_lti_pass PRIMARY KEY (id)
);
INSERT INTO "lti_pass" VALUES('54003cf5d79b8f9ff6ceba32503512d0','lms.example.edu','2026-12-27 00:00:00.640597');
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
	token_audience TEXT, 
	CONSTRAINT pk_lti_registration PRIMARY KEY (id)
);
INSERT INTO "lti_registration" VALUES('550dc3b06e6c062cddb40a6d7936ed5b','lms.example.edu','4893292db5e7b9ab815c5de2be3690be','7e8e9cde6e088d728aa3bffeffdf09e2','https://platform.example','client-1','["d-1"]','https://platform.example/auth','https://platform.example/token','https://platform.example/jwks',NULL);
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
INSERT INTO "lti_resource_link" VALUES('d7bcde38a6dcedd9ebfcb3e0406935f5','lms.example.edu','link-1','5471ec0467b59ae491a5bf4c5a54a953',NULL,NULL,'2026-12-20 00:00:00.521232','2026-12-20 00:00:00.521237');
CREATE TABLE lti_session (
	id INTEGER NOT NULL, 
	owner VARCHAR(32) NOT NULL, 
	handle VARCHAR(32) NOT NULL, 
	consumer_key VARCHAR(255), 
	expires DATETIME NOT NULL, 
	data TEXT NOT NULL, 
	CONSTRAINT pk_lti_session PRIMARY KEY (id)
);
INSERT INTO "lti_session" VALUES(1,'196c692122fa67d7089609e06c64eb06','0f7245b35d6084f2c975693e90a2e321','lms.example.edu','2026-12-20 08:00:00.522489','{"browser":"2482b757898d456825b5f87535a27cbc","time":1797724800.5223992,"token_hash":"913b593935d46e006a15a7b33e5611e80b75affe91b83654ae6e07e0e0730cb6","ticket_hash":null,"replaces":null,"course":"2a3835d16d83fa9d8c9815d9fdf518a5","course_roles":["Learner"],"wider_roles":[]}
{"consumer":"lms.example.edu","epoch":"b1534b3fccc26547","params":[["context_id","course-1"],["lti_message_type","basic-lti-launch-request"],["lti_version","1.3.0"],["resource_link_id","link-1"],["roles","http://purl.imsglobal.org/vocab/lis/v2/membership#Learner"],["user_id","user-1"]],"claims":{"iss":"https://platform.example","aud":"client-1","sub":"new-user","iat":1797724800,"exp":1797724860,"nonce":"a0648f34fe948457db7c98750742ac2c","https://purl.imsglobal.org/spec/lti/claim/version":"1.3.0","https://purl.imsglobal.org/spec/lti/claim/message_type":"LtiResourceLinkRequest","https://purl.imsglobal.org/spec/lti/claim/deployment_id":"d-1","https://purl.imsglobal.org/spec/lti/claim/roles":["http://purl.imsglobal.org/vocab/lis/v2/membership#Learner"],"https://purl.imsglobal.org/spec/lti/claim/context":{"id":"new-course"},"https://purl.imsglobal.org/spec/lti/claim/resource_link":{"id":"new-link"},"https://purl.imsglobal.org/spec/lti/claim/lti1p1":{"user_id":"user-1","context_id":"course-1","resource_link_id":"link-1","oauth_consumer_key":"lms.example.edu","oauth_consumer_key_sign":"nu7IkdobFpA3+fs+hYpdgerfODEtf5B5md5hK2/3bgc="}},"envelope":{"message_id":"0f7245b35d6084f2c975693e90a2e321","signature_method":null,"used_previous_secret":false,"registration_id":"550dc3b06e6c062cddb40a6d7936ed5b"},"grade_target":null,"provisioned":{"userid":"8982a15adb1c99d46a110b7abf25e24f","new_user":true,"first_launch":true,"principals":[]},"csrf_token":"Q3lLWdLKEQykbbWE7HqPZ3Yg3LCyE10D","bearer_key":"HIcp9TodVLXA4HB8UTQjB1JNEdoERHxH"}');
INSERT INTO "lti_session" VALUES(2,'196c692122fa67d7089609e06c64eb06','09c9347856075088cdab90892fb6035c','lms.example.edu','2026-12-20 08:00:00.536319','{"browser":"8622c83f61e34ec618aad16a75bb25d8","time":1797724800.536248,"token_hash":"d182a8e1b394a0d558efa750d85f606ba48df151c1a06b1fb17f659f4047a878","ticket_hash":null,"replaces":null,"course":"2a3835d16d83fa9d8c9815d9fdf518a5","course_roles":["Learner"],"wider_roles":[]}
{"consumer":"lms.example.edu","epoch":"b1534b3fccc26547","params":[["context_id","course-1"],["context_title","Biology"],["custom_quiz","7"],["lis_outcome_service_url","https://lms.example/outcomes"],["lis_person_name_full","Zo\u00eb Sample"],["lis_result_sourcedid","cell-1"],["lti_message_type","basic-lti-launch-request"],["lti_version","LTI-1p0"],["resource_link_id","link-1"],["roles","Learner"],["tool_consumer_instance_guid","guid"],["user_id","user-1"]],"claims":{},"envelope":{"message_id":"09c9347856075088cdab90892fb6035c","signature_method":"HMAC-SHA1","used_previous_secret":true,"registration_id":null},"grade_target":"{\"consumer_key\":\"lms.example.edu\",\"url\":\"https://lms.example/outcomes\",\"result_id\":\"cell-1\",\"user_id\":\"user-1\",\"resource_link_id\":\"link-1\",\"accepts\":[],\"signature_method\":\"HMAC-SHA1\",\"registration_id\":null,\"scopes\":[]}","provisioned":{"userid":"8982a15adb1c99d46a110b7abf25e24f","new_user":false,"first_launch":false,"principals":[]},"csrf_token":"b4jPtreHR1aINkfAp3TRvOMWE9p8rxCs","bearer_key":"cG16wVudLazrL8Xk9GKq5XpVrBEVJpLf"}');
CREATE TABLE lti_tool_key (
	kid VARCHAR(64) NOT NULL, 
	public_jwk TEXT NOT NULL, 
	private_pem TEXT, 
	created DATETIME NOT NULL, 
	published_until DATETIME, 
	CONSTRAINT pk_lti_tool_key PRIMARY KEY (kid)
);
INSERT INTO "lti_tool_key" VALUES('666e03a53f0f0d52fd02fa69e0d48fff','{"n": "uqAnNCkij8Lmh32XxttyxnQBfxZRXRh4LmKdswY57cN_U8rT9IgzpPWPMBZg7Opk6r8MaSH4Fyk529eCnevbN1Tu7dVZ4QURhYpuiEIH82pCXlMJ0z67O60WkYyjHKbSqpVS4M2dwiDMPCubfLRM-5pgivBrM5yrerqJfP_shz8HX0FFbzCwHMc5ndvrNXNXJuyiiOhSJpcbK-IKum9Ul6-YX3MOgW3PgHN0Bwjl4y5EHW4XjR_f_gTKwO8J4InOB4uZkVdvorjcCuzOeC2xNLT8wCmtrS83bnhL09bNls0HBEhAJKL86j_AsAjU9qDzXy2WzbVBKVen_F4jvdFW5Q", "e": "AQAB", "kid": "666e03a53f0f0d52fd02fa69e0d48fff", "alg": "RS256", "use": "sig", "kty": "RSA"}','fernet:gAAAAABrJxqAUKS0XYofHaLgj7CZnycNxFPCTexMwJEqSI5Fx9yJBXZkkbB7pab-05hsbDMJPhNJKZ3nbvXojt-Qze4WSWlsr5ML8RsekWx8jYMCIr1mDaEu1k2glE6Z3Hkk8j5CSD7ImWt_M42XohUrh7bIrl9SbYy4ANZWexomofvVCJAmnWlLJFS0BOmGzr5mHDg6Ll9PE9wx9GqdTXO_0AUxiG1-zFTHQJhCxWW3UvNjhX5Ua2Nhah8o3Q5J4Gyo0q76n_dPaTZ7fgyNrVlxa3AbzsG4TvuUxhcKbaZwuhe_JZMaxjhN8tfgCEfXp8m8q0lh_1Dvo215OJgp47YxnWb6boE9SpLfmo1MxZVf0EUtAqxhePkUxt-IoF7-zZvpK9s8C62C4czcQ92Mmm9g2Q5v-Vbbca8Jfak-Kr00MxjxOkCt_lb2dh-nyxsUeo0ZSXF4Z4HbCNMX6b3PcVejNtnKfJ1Y8QDPOy8p_8vwpx1wfxiMtB1cCK9mC-ZigodmSXpM_Qm4jy8Cf4C9HyRWB-ReOLPNr6kRrHbRxZoFMW1fjn0hrV5r1Cyx9_I3fKOr4gegm3aTBqhiDScLMVSaImBNB0DSEukWWa71klWZ-BmtpZbT-k7B4zxrmvL29XFh-dqxGyWMzPK2i2onrXZufjVEDLiyOkx5cVtpsiXhEg6J_KoRLXEKGfzLB8Qffrmc4JrHZE4PASshEU6n9D7OZwLR9jbWaPxbQMNGB1-tJ3HHliIM99e_xn_a8Ruydnd-VKU01bsrqTvCw7EAv99yz2ICGlhkRfaypY1ck4pYy8C1zSN82QEKtwErd81IDVEWiOdrMvuOAXZ3CsZ2Wg0ybqzUggjq6QYIjTEyY_phrN2dgzHk5pzDRdYVUcFKYe6-VPJSyzXfjk5d6QZxNy-xbwaO7kqTC-wvSnWJAF2sPVmRl-o8E67w-TSMjqsyDkiMJdQLDZqiZwT3rU9ArCAWMkMxnicWdCKgxIVzyfw2Idgk-xoAxffzhU8a-WU6YqOKoXTtw9WTX276r930SX4NE5zw40tQGeXyRDAoqt6YLB15fpdABdyhkS-rmxitmu-tAM577xIHk4OfcNxLz8nmUkpwsrAzX9EvV54hcWQ_Oz9l4xdRUFzIH723qi6Lq3iuJ_mgt3PFOL5tqhdz974b85e85dU919UV-DjlEkKoaRImux346-oJ_sJyCGMiqD0rB1zY8vRgcLgFUPRbSlaZtH7a5NmgF3kORWaS0V18f2qLJ2V4IVqIJuQtIdIbQL_zmCNgn5wMyPrWKbJ4VAKo--ilVMgu_tf8ys0x4OmpLktR9Go5JiVy4GPM9WsnXxOc4KVdIkxoKWHlnLzsduX9689ImcbwgaQIV_BZrxEIDeGXPtdcsT4JfvWNAe5oixTg2Py4bP6nGCLQibuTj5IH1p7_MC3BJDJ6ITrK9UbJucgX4zIpXPnm5MAH4bffOoA01fIhrZpmmqsyRX-hWS0s4cwkGPkzLtAeZEtnjNsF8kk4Kz-G6vjhTDVmz8e_A1kZhrHLntnatqOugNxFIxQX-t1Ick019CQw4yYqdHVvkPtm9LUNzNgwrgDE19dcOkfkfyVXHYzgDIdntfY7oFf-RWrVbgSE4Yfg-Wluu1Hdfgq-B5vI4VhI7An2yjEb2vEMrqjAOWg5Kj-kmwAL3H2ElljGthceot79NwTCqbfcucfaL3t5g64CmBg8Kvv0mvAszJPn0__-1dsMS9AKutz-a_nKIHNOs_2P89xg4hBiEKrZ0eUC5fEK65-Y6SDYka1A14jNoXGo212WbJXaWOCN3ZfVGQszlOn_6mPE5Fe5tmGn0tqlFHjHsPiCOesmyRbCXD9pWe-F6fbpRyp00Fws91ijD-x2ewKrfNzfdtovh7iElli09kYw55QKwpSwwRKem7sIKV9o3r_axBxuMorH_2O8Joqf-nQaZacPCZtylERMMqTPekmpMNlrojqmyZbzGGaiv_KHH-WZiF_rNo3XQAKqkuuDnyLI0WRMMR459IPplEhdIXl1PErR3jev4MetDM3vkNqjG9ja_PY62LivD_j4IqI0TvWeLbqMbaJtyd0fNzKsCDPhvdCyu9YdEe5YQLnZzG5Ze6ap3rxDrxSXkWf1QZqwAk09fUYulwN26leDzLAyCij83MSQUtyr8wrI-IbITXP3p5pHX7VLTPhAmzm4fyRMNQy-qzM5IXrLFjN1kdxPkk90LZGBZY3u4zHbD7btkdUtKu65rDrN6lQJkQ_aQaqueGLQIGF3nz8G3BvC14sI24ZtxqHauOoDdc2sLhpSts5RgGeUD9tHsO9hrhwSkpeo4BNLRyfdutGUuYRPn7JcedA=','2026-12-20 00:00:00.459528',NULL);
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
INSERT INTO "lti_user" VALUES('8982a15adb1c99d46a110b7abf25e24f','lms.example.edu','user-1','Zoë','Sample','Zoë Sample',NULL,NULL,'2026-12-20 00:00:00.520228','2026-12-20 00:00:00.534118');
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
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('lti_outbox',1);
COMMIT;
