-- A lease is worth nothing after the server has crashed, so taking one need not wait for the disk.
ALTER TABLE "leases" SET UNLOGGED;
--> statement-breakpoint
-- Fails the statement unless every lease is still held, and keeps them from being taken over until its transaction ends.
CREATE FUNCTION "hold_leases"("tokens" uuid[]) RETURNS boolean LANGUAGE plpgsql AS $$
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
