SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public._sqlx_migrations (
    version bigint NOT NULL,
    description text NOT NULL,
    installed_on timestamp with time zone DEFAULT now() NOT NULL,
    success boolean NOT NULL,
    checksum bytea NOT NULL,
    execution_time bigint NOT NULL
);
CREATE TABLE public.jobs (
    id text NOT NULL COLLATE pg_catalog."C",
    tenant text NOT NULL,
    kind text NOT NULL,
    label text,
    status text NOT NULL,
    created_at bigint NOT NULL,
    started_at bigint,
    finished_at bigint,
    timeout_ms bigint NOT NULL,
    memory bigint NOT NULL,
    light bigint NOT NULL,
    turn bigint NOT NULL,
    attempts bigint DEFAULT 0 NOT NULL,
    claims bigint DEFAULT 0 NOT NULL,
    lease_until bigint,
    nodes bigint DEFAULT 0 NOT NULL,
    done bigint,
    total bigint,
    error text,
    request_bytes bigint NOT NULL,
    result_bytes bigint,
    idempotency_key text,
    request_hash text
);
CREATE TABLE public.requests (
    id text NOT NULL COLLATE pg_catalog."C",
    body text NOT NULL
);
CREATE TABLE public.results (
    id text NOT NULL COLLATE pg_catalog."C",
    body text NOT NULL
);
INSERT INTO public._sqlx_migrations VALUES (1, 'jobs', '2026-12-21 03:24:29.516312+00', true, '\x7a3df22ebd8bef8aa2c52510234335de86161c36cc509e727c62823c30bb5912452b428bdcfeb200cc2032bae8dcaae1', 12509294);
INSERT INTO public.jobs VALUES ('01a296a1-1947-7018-b679-145f974f416a', 'one', 'equivalence', 'π é ''; -- <b>', 'succeeded', 1797823469897364, 1797823469900443, 1797823469904712, 300000, 0, 1, 1, 1, 1, NULL, 4, NULL, NULL, NULL, 71, 802, 'key-0', '13908459deed40abcdcbfd383874327e46bc06d72e23978e1675a1e16888753a');
INSERT INTO public.jobs VALUES ('01a296a1-1956-7432-bae9-edd99ca730e6', 'two', 'equivalence', NULL, 'succeeded', 1797823469911901, 1797823469914808, 1797823469917156, 300000, 0, 1, 1, 1, 1, NULL, 3, NULL, NULL, NULL, 31, 424, 'key-1', '626b3c3dcb4305d9b303038b2d9d0b42847611c4ceba3f6bec4004f291361677');
INSERT INTO public.jobs VALUES ('01a296a1-1960-723f-8ca1-4e75aee5b76f', 'one', 'classify', NULL, 'succeeded', 1797823469921226, 1797823469924082, 1797823469926661, 300000, 0, 0, 1, 1, 1, NULL, 54, 3, 3, NULL, 101, 410, 'key-2', '86f1826375caab8fefb66341b071b99387b41ccea1f96198417a06bcc8bfaa9a');
INSERT INTO public.jobs VALUES ('01a296a1-1969-7487-8cd7-62e624d158c3', 'two', 'analyze', NULL, 'succeeded', 1797823469930250, 1797823469931828, 1797823469936178, 300000, 0, 1, 1, 1, 1, NULL, 693, NULL, NULL, NULL, 35, 3329, 'key-3', 'b7e599970b75e2830cf212d3d855c96d7085ab15434c3deb90baa1ef79d6e5de');
INSERT INTO public.jobs VALUES ('01a296a1-1973-774d-81f1-659cd5a600b6', 'one', 'equivalence', NULL, 'timed_out', 1797823469939832, 1797823469941379, 1797823469975336, 30, 271229964, 0, 1, 1, 1, NULL, 4157829, 4, 4096, NULL, 175, NULL, 'key-4', '95ded4938b8890b0f8fd98f62998c54c0e164eaa8dd64ed1eec47e4c6d4588c1');
INSERT INTO public.jobs VALUES ('01a296a1-199a-72f7-96ed-20decefec824', 'two', 'equivalence', NULL, 'cancelled', 1797823469979218, 1797823469981166, 1797823469996541, 300000, 271229892, 0, 1, 1, 1, NULL, 0, NULL, NULL, NULL, 157, NULL, 'key-5', '41fbe03249a40634a93a6abd6ecba35633304114bdc09ce524b7537c85dab20e');
INSERT INTO public.jobs VALUES ('01a296a1-19ae-7513-8acf-ee49cedec81c', 'one', 'equivalence', NULL, 'failed', 1797823470000065, 1797823472125754, 1797823473164462, 300000, 271229892, 0, 0, 3, 3, NULL, 0, NULL, NULL, '{"code":"worker_lost","detail":"the job''s worker was lost 3 times, perhaps for lack of memory: see the server''s log","pointer":null}', 157, NULL, 'key-6', '41fbe03249a40634a93a6abd6ecba35633304114bdc09ce524b7537c85dab20e');
INSERT INTO public.jobs VALUES ('01a296a1-2633-7076-b37d-bab3577a2f89', 'one', 'equivalence', NULL, 'queued', 1797823473204190, NULL, NULL, 300000, 0, 1, 1, 0, 0, NULL, 0, NULL, NULL, NULL, 26, NULL, 'key-8', '509c1f73b00b3a745610afd4a39c3cdafc52991e94916425545bdee6fe350da1');
INSERT INTO public.jobs VALUES ('01a296a1-2636-7125-8986-3fad341a0f83', 'one', 'analyze', NULL, 'queued', 1797823473207251, NULL, NULL, 300000, 0, 1, 2, 0, 0, NULL, 0, NULL, NULL, NULL, 38, NULL, 'key-9', 'b158e2cc88abba16d8fd4d0c68fbeb938b2748b42a67cfab9bbba5641b13adce');
INSERT INTO public.jobs VALUES ('01a296a1-2639-7744-9599-b67969ed6d5a', 'two', 'equivalence', NULL, 'queued', 1797823473210240, NULL, NULL, 300000, 270967496, 0, 1, 0, 0, NULL, 0, NULL, NULL, NULL, 94, NULL, 'key-10', 'b13e5754b54c679a3d9e07631e704275e5168ca4c0427ca9f8753ba460132d9d');
INSERT INTO public.jobs VALUES ('01a296a1-2618-75d5-ac9f-3f80585c7027', 'one', 'equivalence', NULL, 'running', 1797823473177582, 1797823473186173, NULL, 1000, 271229972, 0, 1, 1, 1, 1797823474217239, 2409745, 4, 4096, NULL, 177, NULL, 'key-7', '005fac7091112afffc0d422f62fd91742808cd14ae386656719431e8ee551128');
INSERT INTO public.requests VALUES ('01a296a1-1947-7018-b679-145f974f416a', '{"s1": "PRESENT", "s2": "C56B90AD3EF84712", "label": "π é ''; -- <b>"}');
INSERT INTO public.requests VALUES ('01a296a1-1956-7432-bae9-edd99ca730e6', '{"s1": "PRESENT", "s2": "GIFT"}');
INSERT INTO public.requests VALUES ('01a296a1-1960-723f-8ca1-4e75aee5b76f', '{"kind": "classify", "sboxes": ["PRESENT", "GIFT", "PRESENT"], "relation": "ccz", "witnesses": false}');
INSERT INTO public.requests VALUES ('01a296a1-1969-7487-8cd7-62e624d158c3', '{"kind": "analyze", "sbox": "GIFT"}');
INSERT INTO public.requests VALUES ('01a296a1-1973-774d-81f1-659cd5a600b6', '{"s1": {"polynomial": "x^4094+x^23", "input_bits": 12}, "s2": {"polynomial": "x^4094+g*x^29", "input_bits": 12}, "algorithm": "sosm_dfs", "ablate": ["sosm"], "timeout_ms": 30}');
INSERT INTO public.requests VALUES ('01a296a1-199a-72f7-96ed-20decefec824', '{"s1": {"polynomial": "x^4094+x^23", "input_bits": 12}, "s2": {"polynomial": "x^4094+g*x^29", "input_bits": 12}, "algorithm": "sosm_dfs", "ablate": ["sosm"]}');
INSERT INTO public.requests VALUES ('01a296a1-19ae-7513-8acf-ee49cedec81c', '{"s1": {"polynomial": "x^4094+x^23", "input_bits": 12}, "s2": {"polynomial": "x^4094+g*x^29", "input_bits": 12}, "algorithm": "sosm_dfs", "ablate": ["sosm"]}');
INSERT INTO public.requests VALUES ('01a296a1-2618-75d5-ac9f-3f80585c7027', '{"s1": {"polynomial": "x^4094+x^23", "input_bits": 12}, "s2": {"polynomial": "x^4094+g*x^29", "input_bits": 12}, "algorithm": "sosm_dfs", "ablate": ["sosm"], "timeout_ms": 1000}');
INSERT INTO public.requests VALUES ('01a296a1-2633-7076-b37d-bab3577a2f89', '{"s1": "AES", "s2": "SM4"}');
INSERT INTO public.requests VALUES ('01a296a1-2636-7125-8986-3fad341a0f83', '{"kind": "analyze", "sbox": "PRESENT"}');
INSERT INTO public.requests VALUES ('01a296a1-2639-7744-9599-b67969ed6d5a', '{"s1": {"polynomial": "x^3", "input_bits": 12}, "s2": {"polynomial": "x^6", "input_bits": 12}}');
INSERT INTO public.results VALUES ('01a296a1-1947-7018-b679-145f974f416a', '{"equivalent":true,"witness":{"a":{"columns":[1,2,4,8],"constant":0,"matrix":[[1,0,0,0],[0,1,0,0],[0,0,1,0],[0,0,0,1]]},"b":{"columns":[1,2,4,8],"constant":0,"matrix":[[1,0,0,0],[0,1,0,0],[0,0,1,0],[0,0,0,1]]},"b_inverse":{"columns":[1,2,4,8],"constant":0,"matrix":[[1,0,0,0],[0,1,0,0],[0,0,1,0],[0,0,0,1]]}},"decided_by":"search","explanation":"The search found affine maps, and they hold on all 16 inputs.","s1":{"name":"PRESENT","input_bits":4,"output_bits":4,"bijective":true,"sosm_rank":2,"rank_is_invariant":true},"s2":{"name":null,"input_bits":4,"output_bits":4,"bijective":true,"sosm_rank":2,"rank_is_invariant":true,"read_as":"16 entries: a hex string, 1 digit an entry; the only reading that gives a permutation"},"relation":"affine","stats":{"algorithm":"auto","solve_micros":116,"nodes":4}}');
INSERT INTO public.results VALUES ('01a296a1-1956-7432-bae9-edd99ca730e6', '{"equivalent":false,"witness":null,"decided_by":"search","explanation":"An exhaustive search proved that no affine maps exist.","s1":{"name":"PRESENT","input_bits":4,"output_bits":4,"bijective":true,"sosm_rank":2,"rank_is_invariant":true},"s2":{"name":"GIFT","input_bits":4,"output_bits":4,"bijective":true,"sosm_rank":2,"rank_is_invariant":true},"relation":"affine","stats":{"algorithm":"auto","solve_micros":63,"nodes":3}}');
INSERT INTO public.results VALUES ('01a296a1-1960-723f-8ca1-4e75aee5b76f', '{"classes":[{"class_id":"ir2:217efe03fc05ac8d6663f9842b2864ac6cd90217ea61212588ff3db0aa8b4318","members":[{"index":0,"name":"PRESENT","witness":null},{"index":2,"name":"PRESENT","witness":null}]},{"class_id":"ir2:d70b7bdff556bbe54568a4b897a3aba755c5d366f871ce039c3b8e9b55a9db11","members":[{"index":1,"name":"GIFT","witness":null}]}],"relation":"ccz","stats":{"algorithm":"auto","solve_micros":275,"nodes":54}}');
INSERT INTO public.results VALUES ('01a296a1-1969-7487-8cd7-62e624d158c3', '{"sbox":{"name":"GIFT","input_bits":4,"output_bits":4,"bijective":true,"sosm_rank":2,"rank_is_invariant":true},"algebraic_degree":3,"differential_uniformity":6,"linearity":8,"differential_spectrum":{"0":142,"2":78,"4":18,"6":2},"walsh_spectrum":{"0":108,"4":96,"8":36},"class_id":"ir2:589d31b108d6c3ea0562f066608f46d9c70294bda0a9c39d866385b527df1223","canonical":{"table":[0,1,4,2,5,12,8,3,6,14,9,7,15,11,13,10],"witness":{"a":{"columns":[12,7,9,13],"constant":0,"matrix":[[0,1,1,1],[0,1,0,0],[1,1,0,1],[1,0,1,1]]},"b":{"columns":[6,13,5,4],"constant":6,"matrix":[[0,1,1,0],[1,0,0,0],[1,1,1,1],[0,1,0,0]]},"b_inverse":{"columns":[12,9,8,6],"constant":1,"matrix":[[0,1,0,0],[0,0,0,1],[1,0,0,1],[1,1,1,0]]}},"unique":true},"self_equivalences":{"count":"2","generators":[{"a":{"columns":[3,2,4,8],"constant":4,"matrix":[[1,0,0,0],[1,1,0,0],[0,0,1,0],[0,0,0,1]]},"b":{"columns":[1,2,4,12],"constant":7,"matrix":[[1,0,0,0],[0,1,0,0],[0,0,1,1],[0,0,0,1]]},"b_inverse":{"columns":[1,2,4,12],"constant":7,"matrix":[[1,0,0,0],[0,1,0,0],[0,0,1,1],[0,0,0,1]]}}]},"catalog_matches":[{"name":"Fountain_1","witness":{"a":{"columns":[1,2,4,8],"constant":0,"matrix":[[1,0,0,0],[0,1,0,0],[0,0,1,0],[0,0,0,1]]},"b":{"columns":[1,2,4,8],"constant":0,"matrix":[[1,0,0,0],[0,1,0,0],[0,0,1,0],[0,0,0,1]]},"b_inverse":{"columns":[1,2,4,8],"constant":0,"matrix":[[1,0,0,0],[0,1,0,0],[0,0,1,0],[0,0,0,1]]}}},{"name":"Fountain_2","witness":{"a":{"columns":[1,2,4,8],"constant":0,"matrix":[[1,0,0,0],[0,1,0,0],[0,0,1,0],[0,0,0,1]]},"b":{"columns":[9,14,6,11],"constant":0,"matrix":[[1,0,0,1],[0,1,1,1],[0,1,1,0],[1,1,0,1]]},"b_inverse":{"columns":[7,9,13,6],"constant":0,"matrix":[[1,1,1,0],[1,0,0,1],[1,0,1,1],[0,1,1,0]]}}},{"name":"Fountain_3","witness":{"a":{"columns":[1,2,4,8],"constant":0,"matrix":[[1,0,0,0],[0,1,0,0],[0,0,1,0],[0,0,0,1]]},"b":{"columns":[9,6,14,11],"constant":0,"matrix":[[1,0,0,1],[0,1,1,1],[0,1,1,0],[1,0,1,1]]},"b_inverse":{"columns":[7,9,11,6],"constant":0,"matrix":[[1,1,1,0],[1,0,1,1],[1,0,0,1],[0,1,1,0]]}}},{"name":"Fountain_4","witness":{"a":{"columns":[1,2,4,8],"constant":0,"matrix":[[1,0,0,0],[0,1,0,0],[0,0,1,0],[0,0,0,1]]},"b":{"columns":[11,9,14,6],"constant":0,"matrix":[[1,1,0,0],[1,0,1,1],[0,0,1,1],[1,1,1,0]]},"b_inverse":{"columns":[14,3,11,12],"constant":0,"matrix":[[0,1,1,0],[1,1,1,0],[1,0,0,1],[1,0,1,1]]}}},{"name":"GIFT","witness":{"a":{"columns":[1,2,4,8],"constant":0,"matrix":[[1,0,0,0],[0,1,0,0],[0,0,1,0],[0,0,0,1]]},"b":{"columns":[1,2,4,8],"constant":0,"matrix":[[1,0,0,0],[0,1,0,0],[0,0,1,0],[0,0,0,1]]},"b_inverse":{"columns":[1,2,4,8],"constant":0,"matrix":[[1,0,0,0],[0,1,0,0],[0,0,1,0],[0,0,0,1]]}}},{"name":"HYENA","witness":{"a":{"columns":[1,2,4,8],"constant":0,"matrix":[[1,0,0,0],[0,1,0,0],[0,0,1,0],[0,0,0,1]]},"b":{"columns":[1,2,4,8],"constant":0,"matrix":[[1,0,0,0],[0,1,0,0],[0,0,1,0],[0,0,0,1]]},"b_inverse":{"columns":[1,2,4,8],"constant":0,"matrix":[[1,0,0,0],[0,1,0,0],[0,0,1,0],[0,0,0,1]]}}},{"name":"TGIF","witness":{"a":{"columns":[1,2,4,8],"constant":0,"matrix":[[1,0,0,0],[0,1,0,0],[0,0,1,0],[0,0,0,1]]},"b":{"columns":[1,2,4,8],"constant":0,"matrix":[[1,0,0,0],[0,1,0,0],[0,0,1,0],[0,0,0,1]]},"b_inverse":{"columns":[1,2,4,8],"constant":0,"matrix":[[1,0,0,0],[0,1,0,0],[0,0,1,0],[0,0,0,1]]}}}],"relation":"affine","stats":{"algorithm":"auto","solve_micros":2871,"nodes":6}}');
ALTER TABLE ONLY public._sqlx_migrations
    ADD CONSTRAINT _sqlx_migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.requests
    ADD CONSTRAINT requests_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.results
    ADD CONSTRAINT results_pkey PRIMARY KEY (id);
CREATE INDEX jobs_finished ON public.jobs USING btree (finished_at) WHERE (finished_at IS NOT NULL);
CREATE UNIQUE INDEX jobs_idempotent ON public.jobs USING btree (tenant, idempotency_key) WHERE (idempotency_key IS NOT NULL);
CREATE INDEX jobs_leased ON public.jobs USING btree (lease_until) WHERE (status = 'running'::text);
CREATE INDEX jobs_listed ON public.jobs USING btree (tenant, status, kind, id);
CREATE INDEX jobs_queued ON public.jobs USING btree (turn, id) WHERE (status = 'queued'::text);
CREATE INDEX jobs_queued_by_tenant ON public.jobs USING btree (tenant, turn) WHERE (status = 'queued'::text);
CREATE INDEX jobs_queued_large ON public.jobs USING btree (turn, id) WHERE ((status = 'queued'::text) AND (memory > 0));
ALTER TABLE ONLY public.requests
    ADD CONSTRAINT requests_id_fkey FOREIGN KEY (id) REFERENCES public.jobs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.results
    ADD CONSTRAINT results_id_fkey FOREIGN KEY (id) REFERENCES public.jobs(id) ON DELETE CASCADE;
