CREATE FUNCTION "audit_people"("requesters" text[], "actor" text) RETURNS text[] LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
	SELECT array(
		SELECT unnest(ARRAY[lower(who), lower(split_part(who, ':', 2))])
		FROM unnest(array_append(requesters, actor)) AS who WHERE who IS NOT NULL
	)
$$;--> statement-breakpoint
ALTER TABLE "threads" ADD COLUMN "pruned_up_to" timestamp (3) with time zone;--> statement-breakpoint
ALTER TABLE "threads" ADD COLUMN "pruned_authors" text[] DEFAULT '{}' NOT NULL;--> statement-breakpoint
ALTER TABLE "provider_copies" ADD COLUMN "origin" text;--> statement-breakpoint
ALTER TABLE "provider_copies" ADD COLUMN "thread_key" text;--> statement-breakpoint
CREATE INDEX "audit_order" ON "audit" USING btree ((case when "order_id" collate "C" ~ '^[!-~]+$' then left(lower(regexp_replace("order_id", '^#', '') collate "C"), 100) else '' end)) WHERE "audit"."order_id" is not null;--> statement-breakpoint
CREATE INDEX "audit_person" ON "audit" USING gin (audit_people("requesters", "actor")) WITH (fastupdate=off);--> statement-breakpoint
CREATE INDEX "inbox_age" ON "inbox" USING btree ("received_at");