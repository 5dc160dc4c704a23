import { setTimeout as sleep } from "node:timers/promises";
import { spawnBot } from "../support/binary.js";

/** The bot's processes. One that is killed is started again, as a supervisor would. */
export async function startFleet(where, onIngress) {
  const fleet = { processes: [], logs: [], closed: false };
  async function start(slot) {
    slot.bot = undefined;
    while (!slot.bot && !fleet.closed) {
      // Its connections may be cut while it starts.
      slot.bot = await spawnBot(where, slot.role).catch(() => sleep(300));
    }
    if (!slot.bot) return;
    fleet.logs.push(slot.bot.output);
    if (slot.role === "ingress") onIngress(slot.bot.url);
  }
  fleet.processes = ["ingress", "worker", "worker", "worker"].map((role) => ({ role, start }));
  await Promise.all(fleet.processes.map(start));
  return fleet;
}

/** Each fault gives false if it cannot be caused just now. */
export function createFaults({ fleet, servers, chats, random, pending }) {
  const counts = {};
  const underWay = new Set();

  /** Does something lasting to a process that nothing else is being done to. One worker is always left alone. */
  function toAProcess(role, harm) {
    const free = fleet.processes.filter((slot) => slot.role === role && !slot.busy);
    if (free.length < (role === "worker" ? 2 : 1)) return false;
    const slot = Object.assign(random.pick(free), { busy: true });
    const done = harm(slot).finally(() => {
      slot.busy = false;
      underWay.delete(done);
    });
    return underWay.add(done);
  }
  const kill = async (slot) => {
    await slot.bot.kill("SIGKILL");
    await slot.start(slot);
  };
  async function freeze({ bot }) {
    bot.signal("SIGSTOP");
    await sleep(random.pick([2000, 6500, 8000]));
    bot.signal("SIGCONT");
  }

  const weighted = [
    [3, "worker killed", () => toAProcess("worker", kill)],
    [1, "ingress killed", () => toAProcess("ingress", kill)],
    [3, "worker frozen", () => toAProcess("worker", freeze)],
    [2, "Redis emptied", servers.emptyRedis],
    [2, "database connections cut", servers.cutConnections],
    [3, "429", () => random.pick(chats).failPost({ status: 429, headers: { "retry-after": "1" } })],
    [4, "5xx after the post went through", () => chats.map((chat) => chat.failPost({ status: 502, lands: true }))],
    [3, "stream cut", () => pending.forModel.push(random.pick(["eof", "reset", "failed", "500"]))],
    [
      3,
      "event repeated",
      () => pending.sent.length > 0 && Promise.all(pending.sent.splice(-6).map((repeat) => repeat())),
    ],
  ];
  let deck = [];

  return {
    counts,
    /** Faults are dealt like cards, so that even a short run has every kind. */
    async causeOne() {
      for (;;) {
        if (deck.length === 0) deck = weighted.flatMap((fault) => Array(fault[0]).fill(fault));
        const [[, name, cause]] = deck.splice(random.between(0, deck.length - 1), 1);
        if ((await cause()) === false) continue;
        counts[name] = (counts[name] ?? 0) + 1;
        return;
      }
    },
    settled: () => Promise.all(underWay),
  };
}
