import { once } from "node:events";
import { connect, createServer } from "node:net";

/** A TCP relay on loopback, between the bot and a server of the test's own, that can be pulled out, slowed or silenced. */
export async function cableTo(address) {
  let target = new URL(address);
  const silenced = new WeakSet();
  const sockets = new Set();
  const cable = { plugged: true, delayMs: 0 };
  const server = createServer((near) => {
    if (!cable.plugged) return near.destroy();
    const far = connect(Number(target.port), target.hostname);
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      let sent = Promise.resolve();
      from.on("data", (data) => {
        if (silenced.has(from)) return;
        const late = cable.delayMs && new Promise((resolve) => setTimeout(resolve, cable.delayMs));
        sent = sent.then(() => late).then(() => to.write(data));
      });
      from
        .on("error", () => {})
        .on("close", () => sockets.delete(from) && !silenced.has(from) && sent.then(() => to.destroy()));
    }
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return Object.assign(cable, {
    address: Object.assign(new URL(address), { port: server.address().port }).href,
    unplug() {
      cable.plugged = false;
      for (const socket of sockets) socket.destroy();
    },
    /** The connections that are open carry nothing more, and neither end is told. New ones work. */
    silence() {
      for (const socket of sockets) silenced.add(socket);
    },
    /** New connections go to another server, as after a failover. */
    leadTo(other) {
      target = new URL(other);
    },
    plug: () => Object.assign(cable, { plugged: true }),
  });
}
