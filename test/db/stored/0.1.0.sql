-- Sample data, as version 0.1.0 stored it.
CREATE SCHEMA drizzle;
CREATE FUNCTION public.hold_leases(tokens uuid[]) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
DECLARE
	held integer;
BEGIN
	PERFORM FROM "leases" WHERE "token" = ANY("tokens") FOR KEY SHARE;
	GET DIAGNOSTICS held = ROW_COUNT;
	IF held < cardinality("tokens") THEN
		RAISE EXCEPTION 'the lease was taken over' USING ERRCODE = 'CS001';
	END IF;
	RETURN true;
END
$$;
CREATE FUNCTION public.refuse_audit_change() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
	RAISE EXCEPTION 'the audit trail is append-only';
END
$$;
CREATE TABLE drizzle.__drizzle_migrations (
    id integer NOT NULL,
    hash text NOT NULL,
    created_at bigint
);
CREATE SEQUENCE drizzle.__drizzle_migrations_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE drizzle.__drizzle_migrations_id_seq OWNED BY drizzle.__drizzle_migrations.id;
CREATE TABLE public.approvals (
    id text NOT NULL,
    serial bigint NOT NULL,
    lane text NOT NULL,
    thread_key text NOT NULL,
    place json NOT NULL,
    copies json DEFAULT '[]'::json NOT NULL,
    direct boolean NOT NULL,
    tool text NOT NULL,
    args json NOT NULL,
    plan json NOT NULL,
    subject text NOT NULL,
    state text NOT NULL,
    tier text NOT NULL,
    counted bigint NOT NULL,
    requesters text[] NOT NULL,
    approved_by text[] DEFAULT '{}'::text[] NOT NULL,
    approved_at timestamp(3) with time zone,
    self_confirmed_by text,
    settled_by text,
    result text,
    reason text,
    erased boolean DEFAULT false NOT NULL,
    attempts integer DEFAULT 0 NOT NULL,
    due_at timestamp(3) with time zone,
    expires_at timestamp(3) with time zone NOT NULL,
    created_at timestamp(3) with time zone DEFAULT now() NOT NULL
);
CREATE SEQUENCE public.approvals_serial_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.approvals_serial_seq OWNED BY public.approvals.serial;
CREATE TABLE public.audit (
    seq bigint NOT NULL,
    at timestamp(3) with time zone NOT NULL,
    event text NOT NULL,
    actor text,
    requesters text[] NOT NULL,
    thread_key text NOT NULL,
    approval_id text,
    tool text,
    order_id text,
    customer_ids text[] NOT NULL,
    facts jsonb NOT NULL,
    text_hash text,
    previous_hash text NOT NULL,
    hash text NOT NULL
);
CREATE TABLE public.audit_head (
    single boolean DEFAULT true NOT NULL,
    seq bigint NOT NULL,
    hash text NOT NULL
);
CREATE TABLE public.audit_texts (
    seq bigint NOT NULL,
    salt text NOT NULL,
    text text NOT NULL
);
CREATE TABLE public.bookmarks (
    platform text NOT NULL,
    name text NOT NULL,
    value text NOT NULL
);
CREATE TABLE public.card_messages (
    approval_id text NOT NULL,
    line text NOT NULL,
    message_id text NOT NULL
);
CREATE TABLE public.clicks (
    id bigint NOT NULL,
    approval_id text NOT NULL,
    interaction_id text NOT NULL,
    lane text NOT NULL,
    place json NOT NULL,
    person text NOT NULL,
    reply_to text,
    choice text NOT NULL,
    attempts integer DEFAULT 0 NOT NULL,
    due_at timestamp(3) with time zone,
    received_at timestamp(3) with time zone DEFAULT now() NOT NULL
);
CREATE SEQUENCE public.clicks_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.clicks_id_seq OWNED BY public.clicks.id;
CREATE TABLE public.commands (
    id text NOT NULL,
    lane text NOT NULL,
    body json,
    attempts integer DEFAULT 0 NOT NULL,
    due_at timestamp(3) with time zone,
    received_at timestamp(3) with time zone DEFAULT now() NOT NULL
);
CREATE TABLE public.digest_batches (
    file_id text NOT NULL,
    batch_id text,
    threads json NOT NULL
);
CREATE TABLE public.digest_schedules (
    schedule text NOT NULL,
    done_up_to timestamp(3) with time zone NOT NULL
);
CREATE TABLE public.feedback (
    thread_key text NOT NULL,
    answer_id integer NOT NULL,
    person text NOT NULL,
    good boolean NOT NULL,
    at timestamp(3) with time zone NOT NULL
);
CREATE TABLE public.files (
    id text NOT NULL,
    thread_key text NOT NULL,
    name text NOT NULL,
    media_type text NOT NULL,
    base64 text NOT NULL
);
CREATE TABLE public.hushed (
    note text NOT NULL,
    until timestamp(3) with time zone NOT NULL
);
CREATE TABLE public.inbox (
    id bigint NOT NULL,
    thread_key text NOT NULL,
    event_id text NOT NULL,
    author text,
    body json,
    state text DEFAULT 'unread'::text NOT NULL,
    is_stop boolean DEFAULT false NOT NULL,
    sent_at timestamp(3) with time zone NOT NULL,
    received_at timestamp(3) with time zone DEFAULT now() NOT NULL
);
CREATE SEQUENCE public.inbox_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.inbox_id_seq OWNED BY public.inbox.id;
CREATE TABLE public.knowledge_documents (
    path text NOT NULL,
    source text NOT NULL,
    fingerprint text NOT NULL,
    added_at timestamp(3) with time zone DEFAULT now() NOT NULL
);
CREATE TABLE public.knowledge_sections (
    id integer NOT NULL,
    path text NOT NULL,
    title text NOT NULL,
    body text NOT NULL,
    language text NOT NULL,
    digest text NOT NULL
);
ALTER TABLE public.knowledge_sections ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.knowledge_sections_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.knowledge_state (
    singleton boolean DEFAULT true NOT NULL,
    revision bigint NOT NULL
);
CREATE TABLE public.knowledge_terms (
    section integer NOT NULL,
    terms text[] NOT NULL
);
CREATE TABLE public.knowledge_vectors (
    model text NOT NULL,
    digest text NOT NULL,
    vector text NOT NULL
);
CREATE UNLOGGED TABLE public.leases (
    name text NOT NULL,
    token uuid NOT NULL,
    expires_at timestamp(3) with time zone NOT NULL
);
CREATE TABLE public.model_failures (
    id bigint NOT NULL,
    at timestamp(3) with time zone DEFAULT now() NOT NULL,
    cause text NOT NULL
);
CREATE SEQUENCE public.model_failures_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.model_failures_id_seq OWNED BY public.model_failures.id;
CREATE TABLE public.outbox (
    id bigint NOT NULL,
    key uuid DEFAULT gen_random_uuid() NOT NULL,
    lane text NOT NULL,
    line text NOT NULL,
    place json NOT NULL,
    parcel json NOT NULL,
    failures integer DEFAULT 0 NOT NULL,
    unsure_since timestamp(3) with time zone,
    due_at timestamp(3) with time zone NOT NULL,
    created_at timestamp(3) with time zone DEFAULT now() NOT NULL,
    set_aside_at timestamp(3) with time zone,
    last_error text
);
CREATE SEQUENCE public.outbox_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.outbox_id_seq OWNED BY public.outbox.id;
CREATE TABLE public.pauses (
    scope text NOT NULL,
    until timestamp(3) with time zone NOT NULL
);
CREATE TABLE public.provider_copies (
    id text NOT NULL,
    kind text NOT NULL
);
CREATE TABLE public.store_changes (
    idempotency_key text NOT NULL,
    summary text NOT NULL
);
CREATE TABLE public.store_customers (
    id text NOT NULL,
    "position" bigint NOT NULL,
    email_key text NOT NULL,
    first_name_key text NOT NULL,
    last_name_key text NOT NULL,
    zip_key text NOT NULL,
    currency text NOT NULL,
    sample boolean NOT NULL,
    record json NOT NULL
);
CREATE SEQUENCE public.store_customers_position_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.store_customers_position_seq OWNED BY public.store_customers."position";
CREATE TABLE public.store_emails (
    "position" bigint NOT NULL,
    idempotency_key text,
    record json NOT NULL
);
CREATE SEQUENCE public.store_emails_position_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.store_emails_position_seq OWNED BY public.store_emails."position";
CREATE TABLE public.store_header (
    single boolean DEFAULT true NOT NULL,
    record json NOT NULL
);
CREATE TABLE public.store_orders (
    id text NOT NULL,
    "position" bigint NOT NULL,
    lookup_key text NOT NULL,
    customer_id text NOT NULL,
    currency text NOT NULL,
    own_payments integer[] DEFAULT '{}'::integer[] NOT NULL,
    record json NOT NULL
);
CREATE SEQUENCE public.store_orders_position_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.store_orders_position_seq OWNED BY public.store_orders."position";
CREATE TABLE public.store_products (
    id text NOT NULL,
    "position" bigint NOT NULL,
    name_key text NOT NULL,
    currency text NOT NULL,
    record json NOT NULL
);
CREATE SEQUENCE public.store_products_position_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.store_products_position_seq OWNED BY public.store_products."position";
CREATE TABLE public.store_tickets (
    id text NOT NULL,
    "position" bigint NOT NULL,
    idempotency_key text,
    record json NOT NULL
);
CREATE SEQUENCE public.store_tickets_position_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.store_tickets_position_seq OWNED BY public.store_tickets."position";
CREATE TABLE public.thread_labels (
    thread_key text NOT NULL,
    up_to integer NOT NULL,
    topic text NOT NULL,
    mood text NOT NULL,
    outcome text NOT NULL,
    unanswered text[] NOT NULL
);
CREATE TABLE public.threads (
    key text NOT NULL,
    lane text NOT NULL,
    platform text NOT NULL,
    channel text NOT NULL,
    thread text NOT NULL,
    state text NOT NULL,
    direct boolean DEFAULT false NOT NULL,
    behind boolean NOT NULL,
    joined_at timestamp(3) with time zone,
    quiet text,
    on_show json,
    due_at timestamp(3) with time zone,
    arrivals integer DEFAULT 0 NOT NULL,
    failures integer DEFAULT 0 NOT NULL,
    set_aside_at timestamp(3) with time zone,
    last_error text,
    anchor integer DEFAULT 0 NOT NULL,
    floor integer DEFAULT 0 NOT NULL,
    requesters text[] DEFAULT '{}'::text[] NOT NULL,
    carded boolean DEFAULT false NOT NULL,
    customer_ids text[] DEFAULT '{}'::text[] NOT NULL,
    created_at timestamp(3) with time zone DEFAULT now() NOT NULL
);
CREATE TABLE public.transcript (
    thread_key text NOT NULL,
    seq integer NOT NULL,
    entry json NOT NULL,
    created_at timestamp(3) with time zone DEFAULT now() NOT NULL
);
CREATE TABLE public.usage (
    id bigint NOT NULL,
    at timestamp(3) with time zone DEFAULT now() NOT NULL,
    purpose text NOT NULL,
    thread_key text,
    person text,
    model text NOT NULL,
    input_tokens integer NOT NULL,
    cached_tokens integer NOT NULL,
    cache_write_tokens integer NOT NULL,
    output_tokens integer NOT NULL,
    reasoning_tokens integer NOT NULL,
    cost bigint,
    turn_ms integer,
    first_text_ms integer
);
CREATE SEQUENCE public.usage_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.usage_id_seq OWNED BY public.usage.id;
ALTER TABLE ONLY drizzle.__drizzle_migrations ALTER COLUMN id SET DEFAULT nextval('drizzle.__drizzle_migrations_id_seq'::regclass);
ALTER TABLE ONLY public.approvals ALTER COLUMN serial SET DEFAULT nextval('public.approvals_serial_seq'::regclass);
ALTER TABLE ONLY public.clicks ALTER COLUMN id SET DEFAULT nextval('public.clicks_id_seq'::regclass);
ALTER TABLE ONLY public.inbox ALTER COLUMN id SET DEFAULT nextval('public.inbox_id_seq'::regclass);
ALTER TABLE ONLY public.model_failures ALTER COLUMN id SET DEFAULT nextval('public.model_failures_id_seq'::regclass);
ALTER TABLE ONLY public.outbox ALTER COLUMN id SET DEFAULT nextval('public.outbox_id_seq'::regclass);
ALTER TABLE ONLY public.store_customers ALTER COLUMN "position" SET DEFAULT nextval('public.store_customers_position_seq'::regclass);
ALTER TABLE ONLY public.store_emails ALTER COLUMN "position" SET DEFAULT nextval('public.store_emails_position_seq'::regclass);
ALTER TABLE ONLY public.store_orders ALTER COLUMN "position" SET DEFAULT nextval('public.store_orders_position_seq'::regclass);
ALTER TABLE ONLY public.store_products ALTER COLUMN "position" SET DEFAULT nextval('public.store_products_position_seq'::regclass);
ALTER TABLE ONLY public.store_tickets ALTER COLUMN "position" SET DEFAULT nextval('public.store_tickets_position_seq'::regclass);
ALTER TABLE ONLY public.usage ALTER COLUMN id SET DEFAULT nextval('public.usage_id_seq'::regclass);
INSERT INTO drizzle.__drizzle_migrations VALUES (1, '6e14f80914d757c7f721005d5ba11a34da14001571a8dede770afaf26ee33c33', 1797623943995);
INSERT INTO drizzle.__drizzle_migrations VALUES (2, '2df6f1f8c9f055b7fd152d0ea0b46fa3033337ff02074f1b015558b1f7336975', 1797623945060);
INSERT INTO drizzle.__drizzle_migrations VALUES (3, 'd906a5a8d4aa77a565928f6d5aa39b976bafdd478bdcf14b6004fd30c53adb59', 1797623946155);
INSERT INTO public.approvals VALUES ('ap_29cecb9cd96f', 1, 'bot', 'slack:C2:1797624297.860849', '{"platform":"slack","channel":"C2","thread":"1797624297.860849"}', '[]', false, 'refund_order', '{"order_id":"W3","amount":150,"reason":"scratched"}', '{"title":"Refund 150.00 USD on order #W3","subject":{"kind":"order","id":"#W3"},"customer":{"id":"c2","name":"Ben Example"},"money":{"amount":{"minor":15000,"currency":"USD"},"direction":"to_customer","timing":"now","destination":"visa ending 4444 (card_c2)"},"changes":[{"label":"Still paid","before":"1384.00 USD","after":"1234.00 USD"}],"details":[{"label":"Reason","value":"scratched"}],"effect":{"kind":"refund","payments":[{"type":"refund","amount":15000,"methodId":"card_c2"}],"orderId":"#W3","customerId":"c2"},"outsideMoney":"payment 138400 card_c2","sample":true}', 'order:#W3', 'pending', 'approver', 0, '{slack:UAGENT}', '{}', NULL, NULL, NULL, NULL, NULL, false, 0, '2026-12-19 14:04:58.046+00', '2026-12-19 20:04:58.046+00', '2026-12-18 20:04:58.046+00');
INSERT INTO public.audit VALUES (1, '2026-12-18 20:04:58.06+00', 'tool_call', NULL, '{slack:UAGENT}', 'slack:C2:1797624297.860849', NULL, 'refund_order', '#W3', '{c2}', '{"result": "pending"}', 'c624281f1ba4ba44213a6d2d87b6d4f25b17738ab84a7551b3d3eaf5042a5b12', '0000000000000000000000000000000000000000000000000000000000000000', '91a8d5aa0e013d24a2ac10d500ce4e0185f9e58359198f6a6f738367997ea310');
INSERT INTO public.audit VALUES (2, '2026-12-18 20:04:58.06+00', 'proposed', NULL, '{slack:UAGENT}', 'slack:C2:1797624297.860849', 'ap_29cecb9cd96f', 'refund_order', '#W3', '{c2}', '{"needs": "approver", "value": "150.00", "amount": "150.00", "timing": "now", "currency": "USD", "direction": "to_customer"}', '6cc4800615285422df3a5b4f4a76089ad481f64e7d2f5d5f3636e5dd766cb132', '91a8d5aa0e013d24a2ac10d500ce4e0185f9e58359198f6a6f738367997ea310', 'da5f32c985d1702bed78bdb9974ca8f9853b30e07bbce8a525838ca6157e6173');
INSERT INTO public.audit_head VALUES (true, 2, 'da5f32c985d1702bed78bdb9974ca8f9853b30e07bbce8a525838ca6157e6173');
INSERT INTO public.audit_texts VALUES (1, 'f4232f3d1daa99b434c5e959207855e0', '{"order_id":"W3","amount":150,"reason":"scratched"}');
INSERT INTO public.audit_texts VALUES (2, 'eca25d84797c910284e865b161931960', 'Refund 150.00 USD on order #W3
Customer: Ben Example (c2)
Refund: 150.00 USD to visa ending 4444 (card_c2)
Still paid: 1384.00 USD → 1234.00 USD
Reason: scratched');
INSERT INTO public.card_messages VALUES ('ap_29cecb9cd96f', 'slack:C2:1797624297.860849', '1797624298.095582');
INSERT INTO public.inbox VALUES (1, 'slack:C2:1797624297.860849', '1797624297.860849', 'slack:UAGENT', NULL, 'read', false, '2026-12-18 20:04:57.86+00', '2026-12-18 20:04:57.918+00');
INSERT INTO public.inbox VALUES (2, 'slack:C2:1797624297.860849', '1797624298.193156', 'slack:UAGENT', '{"kind":"message","author":"slack:UAGENT","text":"is that all?","quotes":[],"to":"thread","exposed":false}', 'unread', false, '2026-12-18 20:04:58.193+00', '2026-12-18 20:04:58.197+00');
INSERT INTO public.store_customers VALUES ('c1', 1, 'ada@example.com', 'ada', 'sample', '00101', 'USD', true, '{"user_id":"c1","name":{"first_name":"Ada","last_name":"Sample"},"address":{"address1":"1 Sample Street","address2":"","city":"Exampleton","country":"USA","state":"CO","zip":"00101"},"email":"ada@example.com","payment_methods":{"card_c1":{"source":"credit_card","id":"card_c1","brand":"visa","last_four":"4242"},"gift_c1":{"source":"gift_card","id":"gift_c1","balance":2500}},"orders":["#W1","#W2"]}');
INSERT INTO public.store_customers VALUES ('c2', 2, 'ben@example.com', 'ben', 'example', '00202', 'USD', true, '{"user_id":"c2","name":{"first_name":"Ben","last_name":"Example"},"address":{"address1":"2 Sample Street","address2":"","city":"Exampleton","country":"USA","state":"CO","zip":"00202"},"email":"ben@example.com","payment_methods":{"card_c2":{"source":"credit_card","id":"card_c2","brand":"visa","last_four":"4444"}},"orders":["#W3","#W4"]}');
INSERT INTO public.store_customers VALUES ('c3', 3, 'cleo@example.com', 'cleo', 'specimen', '00303', 'USD', true, '{"user_id":"c3","name":{"first_name":"Cleo","last_name":"Specimen"},"address":{"address1":"3 Sample Street","address2":"","city":"Exampleton","country":"USA","state":"CO","zip":"00303"},"email":"cleo@example.com","payment_methods":{"card_c3":{"source":"credit_card","id":"card_c3","brand":"visa","last_four":"0005"},"gift_c3":{"source":"gift_card","id":"gift_c3","balance":30000}},"orders":["#W5","#W6"]}');
INSERT INTO public.store_customers VALUES ('c4', 4, 'ben2@example.com', 'ben', 'example', '00404', 'USD', true, '{"user_id":"c4","name":{"first_name":"Ben","last_name":"Example"},"address":{"address1":"4 Sample Street","address2":"","city":"Exampleton","country":"USA","state":"CO","zip":"00404"},"email":"ben2@example.com","payment_methods":{"card_c4":{"source":"credit_card","id":"card_c4","brand":"visa","last_four":"1117"}},"orders":["#W7"]}');
INSERT INTO public.store_header VALUES (true, '{"sample":true}');
INSERT INTO public.store_orders VALUES ('#W1', 1, 'w1', 'c1', 'USD', '{}', '{"order_id":"#W1","user_id":"c1","address":{"address1":"1 Sample Street","address2":"","city":"Exampleton","country":"USA","state":"CO","zip":"00101"},"items":[{"name":"Kettle","product_id":"100","item_id":"101","price":4900,"options":{"colour":"red"}},{"name":"Mug","product_id":"200","item_id":"202","price":1500,"options":{"size":"large"}}],"status":"delivered","fulfillments":[{"tracking_id":["SAMPLE000001"],"item_ids":["101","202"]}],"payment_history":[{"transaction_type":"payment","amount":6400,"payment_method_id":"card_c1"}],"placed_at":"2026-12-10","delivered_at":"2026-12-13"}');
INSERT INTO public.store_orders VALUES ('#W2', 2, 'w2', 'c1', 'USD', '{}', '{"order_id":"#W2","user_id":"c1","address":{"address1":"1 Sample Street","address2":"","city":"Exampleton","country":"USA","state":"CO","zip":"00101"},"items":[{"name":"Coffee Grinder","product_id":"300","item_id":"302","price":18900,"options":{"drive":"electric"}}],"status":"pending","fulfillments":[],"payment_history":[{"transaction_type":"payment","amount":18900,"payment_method_id":"card_c1"}],"placed_at":"2026-12-18"}');
INSERT INTO public.store_orders VALUES ('#W3', 3, 'w3', 'c2', 'USD', '{}', '{"order_id":"#W3","user_id":"c2","address":{"address1":"2 Sample Street","address2":"","city":"Exampleton","country":"USA","state":"CO","zip":"00202"},"items":[{"name":"Espresso Machine","product_id":"400","item_id":"402","price":129900,"options":{"boilers":"two"}},{"name":"Coffee Grinder","product_id":"300","item_id":"301","price":8500,"options":{"drive":"hand"}}],"status":"delivered","fulfillments":[{"tracking_id":["SAMPLE000003"],"item_ids":["402","301"]}],"payment_history":[{"transaction_type":"payment","amount":138400,"payment_method_id":"card_c2"}],"placed_at":"2026-12-06","delivered_at":"2026-12-09","note":"Left with a neighbour."}');
INSERT INTO public.store_orders VALUES ('#W4', 4, 'w4', 'c2', 'USD', '{}', '{"order_id":"#W4","user_id":"c2","address":{"address1":"2 Sample Street","address2":"","city":"Exampleton","country":"USA","state":"CO","zip":"00202"},"items":[{"name":"Apron","product_id":"500","item_id":"501","price":2800,"options":{"size":"M"}}],"status":"processed","fulfillments":[{"tracking_id":["SAMPLE000004"],"item_ids":["501"]}],"payment_history":[{"transaction_type":"payment","amount":2800,"payment_method_id":"card_c2"}],"placed_at":"2026-12-16"}');
INSERT INTO public.store_orders VALUES ('#W5', 5, 'w5', 'c3', 'USD', '{}', '{"order_id":"#W5","user_id":"c3","address":{"address1":"3 Sample Street","address2":"","city":"Exampleton","country":"USA","state":"CO","zip":"00303"},"items":[{"name":"Espresso Machine","product_id":"400","item_id":"401","price":64900,"options":{"boilers":"one"}}],"status":"delivered","fulfillments":[{"tracking_id":["SAMPLE000005"],"item_ids":["401"]}],"payment_history":[{"transaction_type":"payment","amount":64900,"payment_method_id":"card_c3"}],"placed_at":"2026-10-04","delivered_at":"2026-10-07"}');
INSERT INTO public.store_orders VALUES ('#W6', 6, 'w6', 'c3', 'USD', '{}', '{"order_id":"#W6","user_id":"c3","address":{"address1":"3 Sample Street","address2":"","city":"Exampleton","country":"USA","state":"CO","zip":"00303"},"items":[{"name":"Kettle","product_id":"100","item_id":"102","price":5900,"options":{"colour":"steel"}},{"name":"Mug","product_id":"200","item_id":"201","price":1200,"options":{"size":"small"}},{"name":"Mug","product_id":"200","item_id":"201","price":1200,"options":{"size":"small"}}],"status":"pending","fulfillments":[],"payment_history":[{"transaction_type":"payment","amount":8300,"payment_method_id":"card_c3"}],"placed_at":"2026-12-17"}');
INSERT INTO public.store_orders VALUES ('#W7', 7, 'w7', 'c4', 'USD', '{}', '{"order_id":"#W7","user_id":"c4","address":{"address1":"4 Sample Street","address2":"","city":"Exampleton","country":"USA","state":"CO","zip":"00404"},"items":[{"name":"Apron","product_id":"500","item_id":"502","price":2800,"options":{"size":"L"}},{"name":"Mug","product_id":"200","item_id":"201","price":1200,"options":{"size":"small"}}],"status":"delivered","fulfillments":[{"tracking_id":["SAMPLE000007"],"item_ids":["502","201"]}],"payment_history":[{"transaction_type":"payment","amount":4000,"payment_method_id":"card_c4"}],"placed_at":"2026-11-28","delivered_at":"2026-12-01"}');
INSERT INTO public.store_products VALUES ('100', 1, 'kettle', 'USD', '{"name":"Kettle","product_id":"100","variants":{"101":{"item_id":"101","options":{"colour":"red"},"available":true,"price":4900},"102":{"item_id":"102","options":{"colour":"steel"},"available":true,"price":5900},"103":{"item_id":"103","options":{"colour":"copper"},"available":false,"price":7900}}}');
INSERT INTO public.store_products VALUES ('200', 2, 'mug', 'USD', '{"name":"Mug","product_id":"200","variants":{"201":{"item_id":"201","options":{"size":"small"},"available":true,"price":1200},"202":{"item_id":"202","options":{"size":"large"},"available":true,"price":1500}}}');
INSERT INTO public.store_products VALUES ('300', 3, 'coffee grinder', 'USD', '{"name":"Coffee Grinder","product_id":"300","variants":{"301":{"item_id":"301","options":{"drive":"hand"},"available":true,"price":8500},"302":{"item_id":"302","options":{"drive":"electric"},"available":true,"price":18900}}}');
INSERT INTO public.store_products VALUES ('400', 4, 'espresso machine', 'USD', '{"name":"Espresso Machine","product_id":"400","variants":{"401":{"item_id":"401","options":{"boilers":"one"},"available":true,"price":64900},"402":{"item_id":"402","options":{"boilers":"two"},"available":true,"price":129900}}}');
INSERT INTO public.store_products VALUES ('500', 5, 'apron', 'USD', '{"name":"Apron","product_id":"500","variants":{"501":{"item_id":"501","options":{"size":"M"},"available":true,"price":2800},"502":{"item_id":"502","options":{"size":"L"},"available":true,"price":2800}}}');
INSERT INTO public.store_tickets VALUES ('T1', 1, NULL, '{"ticket_id":"T1","subject":"Kettle arrived dented","body":"Sample ticket. The customer says that the kettle works but has a dent, and asks for some money back.","status":"open","user_id":"c1","order_id":"#W1"}');
INSERT INTO public.threads VALUES ('slack:C2:1797624297.860849', 'bot', 'slack', 'C2', '1797624297.860849', 'joined', false, false, '2026-12-18 20:04:57.86+00', NULL, NULL, '2026-12-18 20:04:58.197+00', 1, 0, NULL, NULL, 4, 0, '{slack:UAGENT}', true, '{c2}', '2026-12-18 20:04:57.918+00');
INSERT INTO public.transcript VALUES ('slack:C2:1797624297.860849', 1, '{"kind":"message","author":"slack:UAGENT","name":"uagent","text":"refund 150 on #W3 [t0]","sentAt":"2026-12-18T20:04:57.860Z"}', '2026-12-18 20:04:57.959+00');
INSERT INTO public.transcript VALUES ('slack:C2:1797624297.860849', 2, '{"kind":"response","text":"","calls":[{"id":"call_1_0","name":"refund_order","arguments":"{\"order_id\":\"W3\",\"amount\":150,\"reason\":\"scratched\"}"}],"native":{"origin":"00c305dea62a","id":"resp_1","items":[{"type":"reasoning","id":"rs_1","summary":[],"encrypted_content":"sealed-1"},{"type":"function_call","id":"fc_1n0","call_id":"call_1_0","name":"refund_order","arguments":"{\"order_id\":\"W3\",\"amount\":150,\"reason\":\"scratched\"}","status":"completed"}]},"tokens":150,"cost":194000}', '2026-12-18 20:04:58.019+00');
INSERT INTO public.transcript VALUES ('slack:C2:1797624297.860849', 3, '{"kind":"result","callId":"call_1_0","output":"{\"status\":\"pending_approval\",\"approval_id\":\"ap_29cecb9cd96f\",\"action\":\"Refund 150.00 USD on order #W3\",\"needs\":\"an approver\",\"note\":\"A card has been posted. Nothing has happened yet. You will be told the outcome.\"}"}', '2026-12-18 20:04:58.046+00');
INSERT INTO public.transcript VALUES ('slack:C2:1797624297.860849', 4, '{"kind":"response","text":"Proposed.","calls":[],"native":{"origin":"00c305dea62a","id":"resp_2","items":[{"type":"reasoning","id":"rs_2","summary":[],"encrypted_content":"sealed-2"},{"type":"message","id":"msg_2","role":"assistant","status":"completed","phase":"final_answer","content":[{"type":"output_text","text":"Proposed.","annotations":[],"logprobs":[]}]}]},"tokens":251,"cost":194000,"customerData":true}', '2026-12-18 20:04:58.098+00');
INSERT INTO public.usage VALUES (1, '2026-12-18 20:04:58.019+00', 'turn', 'slack:C2:1797624297.860849', 'slack:UAGENT', 'gpt-6.1-terra', 120, 80, 0, 30, 5, 194000, NULL, NULL);
INSERT INTO public.usage VALUES (2, '2026-12-18 20:04:58.098+00', 'turn', 'slack:C2:1797624297.860849', 'slack:UAGENT', 'gpt-6.1-terra', 120, 80, 0, 30, 5, 194000, 155, 153);
SELECT pg_catalog.setval('drizzle.__drizzle_migrations_id_seq', 3, true);
SELECT pg_catalog.setval('public.approvals_serial_seq', 1, true);
SELECT pg_catalog.setval('public.clicks_id_seq', 1, false);
SELECT pg_catalog.setval('public.inbox_id_seq', 2, true);
SELECT pg_catalog.setval('public.knowledge_sections_id_seq', 1, false);
SELECT pg_catalog.setval('public.model_failures_id_seq', 1, false);
SELECT pg_catalog.setval('public.outbox_id_seq', 2, true);
SELECT pg_catalog.setval('public.store_customers_position_seq', 4, true);
SELECT pg_catalog.setval('public.store_emails_position_seq', 1, false);
SELECT pg_catalog.setval('public.store_orders_position_seq', 7, true);
SELECT pg_catalog.setval('public.store_products_position_seq', 5, true);
SELECT pg_catalog.setval('public.store_tickets_position_seq', 1, true);
SELECT pg_catalog.setval('public.usage_id_seq', 2, true);
ALTER TABLE ONLY drizzle.__drizzle_migrations
    ADD CONSTRAINT __drizzle_migrations_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.approvals
    ADD CONSTRAINT approvals_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.audit_head
    ADD CONSTRAINT audit_head_pkey PRIMARY KEY (single);
ALTER TABLE ONLY public.audit
    ADD CONSTRAINT audit_pkey PRIMARY KEY (seq);
ALTER TABLE ONLY public.audit_texts
    ADD CONSTRAINT audit_texts_pkey PRIMARY KEY (seq);
ALTER TABLE ONLY public.bookmarks
    ADD CONSTRAINT bookmarks_platform_name_pk PRIMARY KEY (platform, name);
ALTER TABLE ONLY public.card_messages
    ADD CONSTRAINT card_messages_approval_id_line_message_id_pk PRIMARY KEY (approval_id, line, message_id);
ALTER TABLE ONLY public.clicks
    ADD CONSTRAINT clicks_once UNIQUE (approval_id, interaction_id);
ALTER TABLE ONLY public.clicks
    ADD CONSTRAINT clicks_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.commands
    ADD CONSTRAINT commands_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.digest_batches
    ADD CONSTRAINT digest_batches_pkey PRIMARY KEY (file_id);
ALTER TABLE ONLY public.digest_schedules
    ADD CONSTRAINT digest_schedules_pkey PRIMARY KEY (schedule);
ALTER TABLE ONLY public.feedback
    ADD CONSTRAINT feedback_thread_key_answer_id_person_pk PRIMARY KEY (thread_key, answer_id, person);
ALTER TABLE ONLY public.files
    ADD CONSTRAINT files_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.hushed
    ADD CONSTRAINT hushed_pkey PRIMARY KEY (note);
ALTER TABLE ONLY public.inbox
    ADD CONSTRAINT inbox_once UNIQUE (thread_key, event_id);
ALTER TABLE ONLY public.inbox
    ADD CONSTRAINT inbox_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.knowledge_documents
    ADD CONSTRAINT knowledge_documents_pkey PRIMARY KEY (path);
ALTER TABLE ONLY public.knowledge_sections
    ADD CONSTRAINT knowledge_sections_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.knowledge_state
    ADD CONSTRAINT knowledge_state_pkey PRIMARY KEY (singleton);
ALTER TABLE ONLY public.knowledge_terms
    ADD CONSTRAINT knowledge_terms_pkey PRIMARY KEY (section);
ALTER TABLE ONLY public.knowledge_vectors
    ADD CONSTRAINT knowledge_vectors_model_digest_pk PRIMARY KEY (model, digest);
ALTER TABLE ONLY public.leases
    ADD CONSTRAINT leases_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.leases
    ADD CONSTRAINT leases_token_unique UNIQUE (token);
ALTER TABLE ONLY public.model_failures
    ADD CONSTRAINT model_failures_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.outbox
    ADD CONSTRAINT outbox_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.pauses
    ADD CONSTRAINT pauses_pkey PRIMARY KEY (scope);
ALTER TABLE ONLY public.provider_copies
    ADD CONSTRAINT provider_copies_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.store_changes
    ADD CONSTRAINT store_changes_pkey PRIMARY KEY (idempotency_key);
ALTER TABLE ONLY public.store_customers
    ADD CONSTRAINT store_customers_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.store_emails
    ADD CONSTRAINT store_emails_once UNIQUE (idempotency_key);
ALTER TABLE ONLY public.store_emails
    ADD CONSTRAINT store_emails_pkey PRIMARY KEY ("position");
ALTER TABLE ONLY public.store_header
    ADD CONSTRAINT store_header_pkey PRIMARY KEY (single);
ALTER TABLE ONLY public.store_orders
    ADD CONSTRAINT store_orders_lookup UNIQUE (lookup_key);
ALTER TABLE ONLY public.store_orders
    ADD CONSTRAINT store_orders_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.store_products
    ADD CONSTRAINT store_products_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.store_tickets
    ADD CONSTRAINT store_tickets_once UNIQUE (idempotency_key);
ALTER TABLE ONLY public.store_tickets
    ADD CONSTRAINT store_tickets_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.thread_labels
    ADD CONSTRAINT thread_labels_pkey PRIMARY KEY (thread_key);
ALTER TABLE ONLY public.threads
    ADD CONSTRAINT threads_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.transcript
    ADD CONSTRAINT transcript_thread_key_seq_pk PRIMARY KEY (thread_key, seq);
ALTER TABLE ONLY public.usage
    ADD CONSTRAINT usage_pkey PRIMARY KEY (id);
CREATE INDEX approvals_due ON public.approvals USING btree (lane, due_at) WHERE (due_at IS NOT NULL);
CREATE INDEX approvals_requesters ON public.approvals USING gin (requesters);
CREATE INDEX approvals_self_confirmed ON public.approvals USING btree (self_confirmed_by, approved_at);
CREATE INDEX approvals_subject ON public.approvals USING btree (subject);
CREATE INDEX approvals_thread ON public.approvals USING btree (thread_key);
CREATE INDEX approvals_undecided ON public.approvals USING btree (lane) WHERE (state = ANY (ARRAY['pending'::text, 'unknown'::text]));
CREATE INDEX approvals_with_text ON public.approvals USING btree (created_at) WHERE (NOT erased);
CREATE INDEX audit_at ON public.audit USING btree (at);
CREATE INDEX clicks_due ON public.clicks USING btree (lane, due_at) WHERE (due_at IS NOT NULL);
CREATE INDEX commands_due ON public.commands USING btree (lane, due_at) WHERE (due_at IS NOT NULL);
CREATE INDEX files_thread ON public.files USING btree (thread_key);
CREATE INDEX inbox_by_author ON public.inbox USING btree (author, sent_at);
CREATE INDEX inbox_stops ON public.inbox USING btree (thread_key) WHERE ((state = 'unread'::text) AND is_stop);
CREATE INDEX inbox_unread ON public.inbox USING btree (thread_key) WHERE (state = 'unread'::text);
CREATE INDEX inbox_waiting ON public.inbox USING btree (author) WHERE (state = 'unread'::text);
CREATE INDEX knowledge_sections_path ON public.knowledge_sections USING btree (path);
CREATE INDEX knowledge_terms_index ON public.knowledge_terms USING gin (terms);
CREATE INDEX model_failures_at ON public.model_failures USING btree (at);
CREATE INDEX outbox_line ON public.outbox USING btree (line, id);
CREATE INDEX store_customers_email ON public.store_customers USING btree (email_key);
CREATE INDEX store_customers_name ON public.store_customers USING btree (last_name_key, first_name_key);
CREATE INDEX store_orders_customer ON public.store_orders USING btree (customer_id);
CREATE INDEX threads_due ON public.threads USING btree (lane, due_at) WHERE (due_at IS NOT NULL);
CREATE INDEX threads_passing ON public.threads USING btree (created_at) WHERE (state = 'passing'::text);
CREATE INDEX threads_set_aside ON public.threads USING btree (set_aside_at) WHERE (set_aside_at IS NOT NULL);
CREATE INDEX transcript_age ON public.transcript USING btree (created_at);
CREATE INDEX usage_at ON public.usage USING btree (at);
CREATE TRIGGER audit_append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON public.audit FOR EACH STATEMENT EXECUTE FUNCTION public.refuse_audit_change();
ALTER TABLE ONLY public.approvals
    ADD CONSTRAINT approvals_thread_key_threads_key_fk FOREIGN KEY (thread_key) REFERENCES public.threads(key);
ALTER TABLE ONLY public.card_messages
    ADD CONSTRAINT card_messages_approval_id_approvals_id_fk FOREIGN KEY (approval_id) REFERENCES public.approvals(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.clicks
    ADD CONSTRAINT clicks_approval_id_approvals_id_fk FOREIGN KEY (approval_id) REFERENCES public.approvals(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.feedback
    ADD CONSTRAINT feedback_answer FOREIGN KEY (thread_key, answer_id) REFERENCES public.transcript(thread_key, seq) ON DELETE CASCADE;
ALTER TABLE ONLY public.files
    ADD CONSTRAINT files_thread_key_threads_key_fk FOREIGN KEY (thread_key) REFERENCES public.threads(key) ON DELETE CASCADE;
ALTER TABLE ONLY public.inbox
    ADD CONSTRAINT inbox_thread_key_threads_key_fk FOREIGN KEY (thread_key) REFERENCES public.threads(key) ON DELETE CASCADE;
ALTER TABLE ONLY public.knowledge_sections
    ADD CONSTRAINT knowledge_sections_path_knowledge_documents_path_fk FOREIGN KEY (path) REFERENCES public.knowledge_documents(path) ON DELETE CASCADE;
ALTER TABLE ONLY public.knowledge_terms
    ADD CONSTRAINT knowledge_terms_section_knowledge_sections_id_fk FOREIGN KEY (section) REFERENCES public.knowledge_sections(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.store_orders
    ADD CONSTRAINT store_orders_customer_id_store_customers_id_fk FOREIGN KEY (customer_id) REFERENCES public.store_customers(id);
ALTER TABLE ONLY public.thread_labels
    ADD CONSTRAINT thread_labels_thread_key_threads_key_fk FOREIGN KEY (thread_key) REFERENCES public.threads(key) ON DELETE CASCADE;
ALTER TABLE ONLY public.transcript
    ADD CONSTRAINT transcript_thread_key_threads_key_fk FOREIGN KEY (thread_key) REFERENCES public.threads(key) ON DELETE CASCADE;
