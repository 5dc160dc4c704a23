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
ALTER TABLE "knowledge_terms" ADD CONSTRAINT "knowledge_terms_section_knowledge_sections_id_fk" FOREIGN KEY ("section") REFERENCES "public"."knowledge_sections"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "knowledge_sections" ADD CONSTRAINT "knowledge_sections_path_knowledge_documents_path_fk" FOREIGN KEY ("path") REFERENCES "public"."knowledge_documents"("path") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "knowledge_terms_index" ON "knowledge_terms" USING gin ("terms");--> statement-breakpoint
CREATE INDEX "knowledge_sections_path" ON "knowledge_sections" USING btree ("path");