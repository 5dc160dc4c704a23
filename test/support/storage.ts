// Scratch storage. With TEST_DATABASE_URL, and perhaps TEST_REDIS_URL, the same tests run on real servers.
import { randomBytes } from "node:crypto";
import { Redis } from "ioredis";
import pg from "pg";
import { inject } from "vitest";
import { openDatabase } from "#base/db/open.js";
import { createLogger } from "#base/lib/log.js";
import { scratchFolder } from "./scratch.js";
import { copyFolder } from "./template.js";

const { TEST_DATABASE_URL, TEST_REDIS_URL } = process.env;

export const onServers = Boolean(TEST_DATABASE_URL);
export const silent = createLogger("silent", []);

export { scratchFolder };

export function embeddedFolder() {
  const folder = scratchFolder();
  copyFolder(inject("template"), folder);
  return folder;
}

export async function onServer(statement) {
  const client = new pg.Client(TEST_DATABASE_URL);
  await client.connect();
  await client.query(statement).finally(() => client.end());
}

/** Test files run side by side, so each worker has a numbered Redis database of its own. */
async function emptyRedis() {
  const url = `${TEST_REDIS_URL}/${process.env.VITEST_POOL_ID}`;
  const redis = new Redis(url);
  await redis.flushdb().finally(() => redis.disconnect());
  return url;
}

/** The variables that name a new, empty database and queue. */
export async function scratchStorage() {
  if (!onServers)
    return { variables: { COUNTERSIGN_DATA_DIR: embeddedFolder() }, async drop() {}, async emptyQueue() {} };
  const name = `countersign_test_${randomBytes(6).toString("hex")}`;
  await onServer(`create database ${name}`);
  const url = Object.assign(new URL(TEST_DATABASE_URL), { pathname: `/${name}` });
  return {
    variables: { DATABASE_URL: url.href, ...(TEST_REDIS_URL && { REDIS_URL: await emptyRedis() }) },
    drop: () => onServer(`drop database ${name} with (force)`),
    emptyQueue: async () => TEST_REDIS_URL && emptyRedis(),
  };
}

export async function scratchDatabase() {
  const storage = await scratchStorage();
  const database = await openDatabase(storage.variables, "run", silent);
  return { ...database, ...storage, disconnect: database.close, close: () => database.close().finally(storage.drop) };
}
