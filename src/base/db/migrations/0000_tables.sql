CREATE TABLE "approvals" (
	"id" text PRIMARY KEY NOT NULL,
	"serial" bigserial NOT NULL,
	"lane" text NOT NULL,
	"thread_key" text NOT NULL,
	"place" json NOT NULL,
	"copies" json DEFAULT '[]'::json NOT NULL,
	"direct" boolean NOT NULL,
	"tool" text NOT NULL,
	"args" json NOT NULL,
	"plan" json NOT NULL,
	"subject" text NOT NULL,
	"state" text NOT NULL,
	"tier" text NOT NULL,
	"counted" bigint NOT NULL,
	"requesters" text[] NOT NULL,
	"approved_by" text[] DEFAULT '{}' NOT NULL,
	"approved_at" timestamp (3) with time zone,
	"self_confirmed_by" text,
	"settled_by" text,
	"result" text,
	"reason" text,
	"erased" boolean DEFAULT false NOT NULL,
	"attempts" integer DEFAULT 0 NOT NULL,
	"due_at" timestamp (3) with time zone,
	"expires_at" timestamp (3) with time zone NOT NULL,
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "card_messages" (
	"approval_id" text NOT NULL,
	"line" text NOT NULL,
	"message_id" text NOT NULL,
	CONSTRAINT "card_messages_approval_id_line_message_id_pk" PRIMARY KEY("approval_id","line","message_id")
);
--> statement-breakpoint
CREATE TABLE "clicks" (
	"id" bigserial PRIMARY KEY NOT NULL,
	"approval_id" text NOT NULL,
	"interaction_id" text NOT NULL,
	"lane" text NOT NULL,
	"place" json NOT NULL,
	"person" text NOT NULL,
	"reply_to" text,
	"choice" text NOT NULL,
	"attempts" integer DEFAULT 0 NOT NULL,
	"due_at" timestamp (3) with time zone,
	"received_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "clicks_once" UNIQUE("approval_id","interaction_id")
);
--> statement-breakpoint
CREATE TABLE "audit" (
	"seq" bigint PRIMARY KEY NOT NULL,
	"at" timestamp (3) with time zone NOT NULL,
	"event" text NOT NULL,
	"actor" text,
	"requesters" text[] NOT NULL,
	"thread_key" text NOT NULL,
	"approval_id" text,
	"tool" text,
	"order_id" text,
	"customer_ids" text[] NOT NULL,
	"facts" jsonb NOT NULL,
	"text_hash" text,
	"previous_hash" text NOT NULL,
	"hash" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "audit_head" (
	"single" boolean PRIMARY KEY DEFAULT true NOT NULL,
	"seq" bigint NOT NULL,
	"hash" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "audit_texts" (
	"seq" bigint PRIMARY KEY NOT NULL,
	"salt" text NOT NULL,
	"text" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "bookmarks" (
	"platform" text NOT NULL,
	"name" text NOT NULL,
	"value" text NOT NULL,
	CONSTRAINT "bookmarks_platform_name_pk" PRIMARY KEY("platform","name")
);
--> statement-breakpoint
CREATE TABLE "inbox" (
	"id" bigserial PRIMARY KEY NOT NULL,
	"thread_key" text NOT NULL,
	"event_id" text NOT NULL,
	"author" text,
	"body" json,
	"state" text DEFAULT 'unread' NOT NULL,
	"is_stop" boolean DEFAULT false NOT NULL,
	"sent_at" timestamp (3) with time zone NOT NULL,
	"received_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "inbox_once" UNIQUE("thread_key","event_id")
);
--> statement-breakpoint
CREATE TABLE "pauses" (
	"scope" text PRIMARY KEY NOT NULL,
	"until" timestamp (3) with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "threads" (
	"key" text PRIMARY KEY NOT NULL,
	"lane" text NOT NULL,
	"platform" text NOT NULL,
	"channel" text NOT NULL,
	"thread" text NOT NULL,
	"state" text NOT NULL,
	"direct" boolean DEFAULT false NOT NULL,
	"behind" boolean NOT NULL,
	"joined_at" timestamp (3) with time zone,
	"quiet" text,
	"on_show" json,
	"due_at" timestamp (3) with time zone,
	"arrivals" integer DEFAULT 0 NOT NULL,
	"failures" integer DEFAULT 0 NOT NULL,
	"set_aside_at" timestamp (3) with time zone,
	"last_error" text,
	"anchor" integer DEFAULT 0 NOT NULL,
	"floor" integer DEFAULT 0 NOT NULL,
	"requesters" text[] DEFAULT '{}' NOT NULL,
	"carded" boolean DEFAULT false NOT NULL,
	"customer_ids" text[] DEFAULT '{}' NOT NULL,
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "commands" (
	"id" text PRIMARY KEY NOT NULL,
	"lane" text NOT NULL,
	"body" json,
	"attempts" integer DEFAULT 0 NOT NULL,
	"due_at" timestamp (3) with time zone,
	"received_at" timestamp (3) with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "feedback" (
	"thread_key" text NOT NULL,
	"answer_id" integer NOT NULL,
	"person" text NOT NULL,
	"good" boolean NOT NULL,
	"at" timestamp (3) with time zone NOT NULL,
	CONSTRAINT "feedback_thread_key_answer_id_person_pk" PRIMARY KEY("thread_key","answer_id","person")
);
--> statement-breakpoint
CREATE TABLE "transcript" (
	"thread_key" text NOT NULL,
	"seq" integer NOT NULL,
	"entry" json NOT NULL,
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "transcript_thread_key_seq_pk" PRIMARY KEY("thread_key","seq")
);
--> statement-breakpoint
CREATE TABLE "digest_batches" (
	"file_id" text PRIMARY KEY NOT NULL,
	"batch_id" text,
	"threads" json NOT NULL
);
--> statement-breakpoint
CREATE TABLE "digest_schedules" (
	"schedule" text PRIMARY KEY NOT NULL,
	"done_up_to" timestamp (3) with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "thread_labels" (
	"thread_key" text PRIMARY KEY NOT NULL,
	"up_to" integer NOT NULL,
	"topic" text NOT NULL,
	"mood" text NOT NULL,
	"outcome" text NOT NULL,
	"unanswered" text[] NOT NULL
);
--> statement-breakpoint
CREATE TABLE "files" (
	"id" text PRIMARY KEY NOT NULL,
	"thread_key" text NOT NULL,
	"name" text NOT NULL,
	"media_type" text NOT NULL,
	"base64" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "knowledge_documents" (
	"path" text PRIMARY KEY NOT NULL,
	"source" text NOT NULL,
	"fingerprint" text NOT NULL,
	"added_at" timestamp (3) with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "knowledge_terms" (
	"section" integer PRIMARY KEY NOT NULL,
	"terms" text[] NOT NULL
);
--> statement-breakpoint
CREATE TABLE "knowledge_sections" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "knowledge_sections_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"path" text NOT NULL,
	"title" text NOT NULL,
	"body" text NOT NULL,
	"language" text NOT NULL,
	"digest" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "knowledge_state" (
	"singleton" boolean PRIMARY KEY DEFAULT true NOT NULL,
	"revision" bigint NOT NULL
);
--> statement-breakpoint
CREATE TABLE "knowledge_vectors" (
	"model" text NOT NULL,
	"digest" text NOT NULL,
	"vector" text NOT NULL,
	CONSTRAINT "knowledge_vectors_model_digest_pk" PRIMARY KEY("model","digest")
);
--> statement-breakpoint
CREATE TABLE "model_failures" (
	"id" bigserial PRIMARY KEY NOT NULL,
	"at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"cause" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "hushed" (
	"note" text PRIMARY KEY NOT NULL,
	"until" timestamp (3) with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "outbox" (
	"id" bigserial PRIMARY KEY NOT NULL,
	"key" uuid DEFAULT gen_random_uuid() NOT NULL,
	"lane" text NOT NULL,
	"line" text NOT NULL,
	"place" json NOT NULL,
	"parcel" json NOT NULL,
	"failures" integer DEFAULT 0 NOT NULL,
	"unsure_since" timestamp (3) with time zone,
	"due_at" timestamp (3) with time zone NOT NULL,
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"set_aside_at" timestamp (3) with time zone,
	"last_error" text
);
--> statement-breakpoint
CREATE TABLE "provider_copies" (
	"id" text PRIMARY KEY NOT NULL,
	"kind" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "leases" (
	"name" text PRIMARY KEY NOT NULL,
	"token" uuid NOT NULL,
	"expires_at" timestamp (3) with time zone NOT NULL,
	CONSTRAINT "leases_token_unique" UNIQUE("token")
);
--> statement-breakpoint
CREATE TABLE "usage" (
	"id" bigserial PRIMARY KEY NOT NULL,
	"at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"purpose" text NOT NULL,
	"thread_key" text,
	"person" text,
	"model" text NOT NULL,
	"input_tokens" integer NOT NULL,
	"cached_tokens" integer NOT NULL,
	"cache_write_tokens" integer NOT NULL,
	"output_tokens" integer NOT NULL,
	"reasoning_tokens" integer NOT NULL,
	"cost" bigint,
	"turn_ms" integer,
	"first_text_ms" integer
);
--> statement-breakpoint
CREATE TABLE "store_changes" (
	"idempotency_key" text PRIMARY KEY NOT NULL,
	"summary" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "store_customers" (
	"id" text PRIMARY KEY NOT NULL,
	"position" bigserial NOT NULL,
	"email_key" text NOT NULL,
	"first_name_key" text NOT NULL,
	"last_name_key" text NOT NULL,
	"zip_key" text NOT NULL,
	"currency" text NOT NULL,
	"sample" boolean NOT NULL,
	"record" json NOT NULL
);
--> statement-breakpoint
CREATE TABLE "store_emails" (
	"position" bigserial PRIMARY KEY NOT NULL,
	"idempotency_key" text,
	"record" json NOT NULL,
	CONSTRAINT "store_emails_once" UNIQUE("idempotency_key")
);
--> statement-breakpoint
CREATE TABLE "store_header" (
	"single" boolean PRIMARY KEY DEFAULT true NOT NULL,
	"record" json NOT NULL
);
--> statement-breakpoint
CREATE TABLE "store_orders" (
	"id" text PRIMARY KEY NOT NULL,
	"position" bigserial NOT NULL,
	"lookup_key" text NOT NULL,
	"customer_id" text NOT NULL,
	"currency" text NOT NULL,
	"own_payments" integer[] DEFAULT '{}' NOT NULL,
	"record" json NOT NULL,
	CONSTRAINT "store_orders_lookup" UNIQUE("lookup_key")
);
--> statement-breakpoint
CREATE TABLE "store_products" (
	"id" text PRIMARY KEY NOT NULL,
	"position" bigserial NOT NULL,
	"name_key" text NOT NULL,
	"currency" text NOT NULL,
	"record" json NOT NULL
);
--> statement-breakpoint
CREATE TABLE "store_tickets" (
	"id" text PRIMARY KEY NOT NULL,
	"position" bigserial NOT NULL,
	"idempotency_key" text,
	"record" json NOT NULL,
	CONSTRAINT "store_tickets_once" UNIQUE("idempotency_key")
);
--> statement-breakpoint
ALTER TABLE "approvals" ADD CONSTRAINT "approvals_thread_key_threads_key_fk" FOREIGN KEY ("thread_key") REFERENCES "public"."threads"("key") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "card_messages" ADD CONSTRAINT "card_messages_approval_id_approvals_id_fk" FOREIGN KEY ("approval_id") REFERENCES "public"."approvals"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "clicks" ADD CONSTRAINT "clicks_approval_id_approvals_id_fk" FOREIGN KEY ("approval_id") REFERENCES "public"."approvals"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "inbox" ADD CONSTRAINT "inbox_thread_key_threads_key_fk" FOREIGN KEY ("thread_key") REFERENCES "public"."threads"("key") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "feedback" ADD CONSTRAINT "feedback_answer" FOREIGN KEY ("thread_key","answer_id") REFERENCES "public"."transcript"("thread_key","seq") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "transcript" ADD CONSTRAINT "transcript_thread_key_threads_key_fk" FOREIGN KEY ("thread_key") REFERENCES "public"."threads"("key") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "thread_labels" ADD CONSTRAINT "thread_labels_thread_key_threads_key_fk" FOREIGN KEY ("thread_key") REFERENCES "public"."threads"("key") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "files" ADD CONSTRAINT "files_thread_key_threads_key_fk" FOREIGN KEY ("thread_key") REFERENCES "public"."threads"("key") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "knowledge_terms" ADD CONSTRAINT "knowledge_terms_section_knowledge_sections_id_fk" FOREIGN KEY ("section") REFERENCES "public"."knowledge_sections"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "knowledge_sections" ADD CONSTRAINT "knowledge_sections_path_knowledge_documents_path_fk" FOREIGN KEY ("path") REFERENCES "public"."knowledge_documents"("path") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "store_orders" ADD CONSTRAINT "store_orders_customer_id_store_customers_id_fk" FOREIGN KEY ("customer_id") REFERENCES "public"."store_customers"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "approvals_due" ON "approvals" USING btree ("lane","due_at") WHERE "approvals"."due_at" is not null;--> statement-breakpoint
CREATE INDEX "approvals_undecided" ON "approvals" USING btree ("lane") WHERE "approvals"."state" in ('pending', 'unknown');--> statement-breakpoint
CREATE INDEX "approvals_requesters" ON "approvals" USING gin ("requesters");--> statement-breakpoint
CREATE INDEX "approvals_with_text" ON "approvals" USING btree ("created_at") WHERE not "approvals"."erased";--> statement-breakpoint
CREATE INDEX "approvals_subject" ON "approvals" USING btree ("subject");--> statement-breakpoint
CREATE INDEX "approvals_thread" ON "approvals" USING btree ("thread_key");--> statement-breakpoint
CREATE INDEX "approvals_self_confirmed" ON "approvals" USING btree ("self_confirmed_by","approved_at");--> statement-breakpoint
CREATE INDEX "clicks_due" ON "clicks" USING btree ("lane","due_at") WHERE "clicks"."due_at" is not null;--> statement-breakpoint
CREATE INDEX "audit_at" ON "audit" USING btree ("at");--> statement-breakpoint
CREATE INDEX "inbox_unread" ON "inbox" USING btree ("thread_key") WHERE "inbox"."state" = 'unread';--> statement-breakpoint
CREATE INDEX "inbox_stops" ON "inbox" USING btree ("thread_key") WHERE "inbox"."state" = 'unread' and "inbox"."is_stop";--> statement-breakpoint
CREATE INDEX "inbox_waiting" ON "inbox" USING btree ("author") WHERE "inbox"."state" = 'unread';--> statement-breakpoint
CREATE INDEX "inbox_by_author" ON "inbox" USING btree ("author","sent_at");--> statement-breakpoint
CREATE INDEX "threads_due" ON "threads" USING btree ("lane","due_at") WHERE "threads"."due_at" is not null;--> statement-breakpoint
CREATE INDEX "threads_set_aside" ON "threads" USING btree ("set_aside_at") WHERE "threads"."set_aside_at" is not null;--> statement-breakpoint
CREATE INDEX "threads_passing" ON "threads" USING btree ("created_at") WHERE "threads"."state" = 'passing';--> statement-breakpoint
CREATE INDEX "commands_due" ON "commands" USING btree ("lane","due_at") WHERE "commands"."due_at" is not null;--> statement-breakpoint
CREATE INDEX "transcript_age" ON "transcript" USING btree ("created_at");--> statement-breakpoint
CREATE INDEX "files_thread" ON "files" USING btree ("thread_key");--> statement-breakpoint
CREATE INDEX "knowledge_terms_index" ON "knowledge_terms" USING gin ("terms");--> statement-breakpoint
CREATE INDEX "knowledge_sections_path" ON "knowledge_sections" USING btree ("path");--> statement-breakpoint
CREATE INDEX "model_failures_at" ON "model_failures" USING btree ("at");--> statement-breakpoint
CREATE INDEX "outbox_line" ON "outbox" USING btree ("line","id");--> statement-breakpoint
CREATE INDEX "usage_at" ON "usage" USING btree ("at");--> statement-breakpoint
CREATE INDEX "store_customers_email" ON "store_customers" USING btree ("email_key");--> statement-breakpoint
CREATE INDEX "store_customers_name" ON "store_customers" USING btree ("last_name_key","first_name_key");--> statement-breakpoint
CREATE INDEX "store_orders_customer" ON "store_orders" USING btree ("customer_id");