// Loaded into a server that would listen on every interface. It listens on a free loopback port instead, and prints it.
import { Server } from "node:net";

const { listen } = Server.prototype;
Server.prototype.listen = function () {
  return listen.call(this, Number(process.env.PORT), "127.0.0.1", () =>
    process.stderr.write(`${this.address().port}\n`),
  );
};
