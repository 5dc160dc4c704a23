CREATE TABLE "last_seen" (
	"name" text PRIMARY KEY NOT NULL,
	"value" text NOT NULL
);
--> statement-breakpoint
ALTER TABLE "approvals" ADD COLUMN "customer_id" text;--> statement-breakpoint
ALTER TABLE "approvals" ADD COLUMN "sample" boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE "approvals" ADD COLUMN "currency" text;--> statement-breakpoint
ALTER TABLE "approvals" ADD COLUMN "amount" bigint DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "approvals" ADD COLUMN "direction" text;--> statement-breakpoint
ALTER TABLE "approvals" ADD COLUMN "timing" text;--> statement-breakpoint
ALTER TABLE "approvals" ADD COLUMN "goods" bigint DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "approvals" ADD COLUMN "goods_are" text DEFAULT 'replaced' NOT NULL;--> statement-breakpoint
ALTER TABLE "approvals" ADD COLUMN "revision" integer DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "approvals" ADD COLUMN "review_since" timestamp (3) with time zone;--> statement-breakpoint
ALTER TABLE "approvals" ADD COLUMN "rewound_at" timestamp (3) with time zone;--> statement-breakpoint
ALTER TABLE "approvals" ADD COLUMN "past_total" text;--> statement-breakpoint
ALTER TABLE "approvals" ADD COLUMN "former_requesters" text[] DEFAULT '{}' NOT NULL;--> statement-breakpoint
ALTER TABLE "approvals" ADD COLUMN "names" json DEFAULT '{}'::json NOT NULL;--> statement-breakpoint
ALTER TABLE "approvals" ADD COLUMN "settled_at" timestamp (3) with time zone;--> statement-breakpoint
ALTER TABLE "approvals" ADD COLUMN "remind_at" timestamp (3) with time zone;--> statement-breakpoint
ALTER TABLE "card_messages" ADD COLUMN "drawn" text;--> statement-breakpoint
ALTER TABLE "clicks" ADD COLUMN "name" text;--> statement-breakpoint
ALTER TABLE "clicks" ADD COLUMN "revision" integer DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "threads" ADD COLUMN "reset_at" timestamp (3) with time zone;--> statement-breakpoint
CREATE INDEX "approvals_subject_folded" ON "approvals" USING btree (lower("subject"));--> statement-breakpoint
CREATE INDEX "approvals_customer" ON "approvals" USING btree ("customer_id","serial");--> statement-breakpoint
CREATE INDEX "approvals_approved" ON "approvals" USING btree ("approved_at");--> statement-breakpoint
CREATE INDEX "approvals_dated" ON "approvals" USING btree (coalesce("settled_at", "created_at"));--> statement-breakpoint
-- PostgreSQL cannot look inside JSON that holds an escaped NUL or half a character, so those become spaces while it reads.
UPDATE "approvals" SET
	"customer_id" = readable.plan #>> '{customer,id}',
	"sample" = coalesce((readable.plan ->> 'sample')::boolean, false),
	"amount" = readable.amount,
	"direction" = readable.plan #>> '{money,direction}',
	"timing" = readable.plan #>> '{money,timing}',
	"goods" = readable.goods,
	"currency" = CASE
		WHEN readable.goods > readable.amount THEN readable.plan #>> '{goods,currency}'
		WHEN readable.amount > 0 THEN readable.plan #>> '{money,amount,currency}' END,
	"goods_are" = CASE
		WHEN "tool" IN ('change_order_address', 'change_order_payment') THEN 'redirected'
		WHEN "tool" = 'complete_return' THEN 'as_promised'
		ELSE 'replaced' END,
	"remind_at" = CASE WHEN "state" = 'pending' AND "due_at" < "expires_at" THEN "due_at" END
FROM (
	SELECT id, plan, coalesce((plan #>> '{money,amount,minor}')::bigint, 0) AS amount, coalesce((plan #>> '{goods,minor}')::bigint, 0) AS goods
	FROM (SELECT id, regexp_replace(plan::text, '\\u(0000|d[89a-f][0-9a-f]{2})', '\\u0020', 'g')::json AS plan FROM "approvals" OFFSET 0) AS cleaned
) AS readable
WHERE readable.id = "approvals"."id";--> statement-breakpoint
UPDATE "approvals" SET "settled_at" = settled.at
FROM (
	SELECT approval_id, max(at) AS at FROM "audit"
	WHERE event IN ('done', 'failed', 'unknown', 'denied', 'expired', 'withdrawn', 'stale') GROUP BY approval_id
) AS settled
WHERE settled.approval_id = "approvals"."id";--> statement-breakpoint
-- Each waiting card is planned again, and redrawn with today's figures and its history.
UPDATE "approvals" SET "review_since" = "created_at", "due_at" = date_trunc('milliseconds', now()) WHERE "state" = 'pending';
