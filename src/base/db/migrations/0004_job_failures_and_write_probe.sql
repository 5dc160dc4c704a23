CREATE TABLE "write_probe" (
	"single" boolean PRIMARY KEY DEFAULT true NOT NULL,
	"at" timestamp (3) with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "job_failures" (
	"name" text PRIMARY KEY NOT NULL,
	"kind" text NOT NULL,
	"id" text NOT NULL,
	"lane" text NOT NULL,
	"thread_key" text,
	"failures" integer NOT NULL,
	"failed_at" timestamp (3) with time zone NOT NULL,
	"last_error" text NOT NULL,
	"due_at" timestamp (3) with time zone NOT NULL,
	"set_aside_at" timestamp (3) with time zone
);
