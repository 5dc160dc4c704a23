import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { transcript } from "#flow/conversation/tables.js";
import { fakeOpenAi, say } from "../../fakes/openai.js";
import { loopback, objectsIn } from "../../fakes/server.js";
import { pdf, photo, recording } from "../../support/files.js";
import { PLATFORMS } from "../../support/platforms.js";
import { embeddedFolder, scratchFolder } from "../../support/storage.js";
import { chatThrough } from "../../support/terminal.js";
import { sharedWorld } from "../../support/world.js";

const partsIn = (thread, wanted) => objectsIn(thread.requests().at(-1).items).filter(({ type }) => type === wanted);
const dataOf = ({ bytes }, type) => `data:${type};base64,${bytes.toString("base64")}`;

describe.each(PLATFORMS)("on %s", (_, chat) => {
  const config = {
    model: { provider: "openai" },
    limits: { attachment_megabytes: 1, attachments_per_message: 7, messages_per_user_per_minute: 1000 },
  };
  const w = sharedWorld({ chat, model: () => fakeOpenAi({ validate: true }), config });
  const send = (...files) => w.answered([say("Seen.")], w.chat.attach(...files));

  test("a photo, a PDF and a spreadsheet in any encoding reach the model, and no link is stored", async () => {
    const sheet = { name: "sums.csv", bytes: Buffer.from("\ufeffname;amount\r\nZoë;5\r\n", "utf16le") };
    const thread = await send(photo("named wrongly.txt"), { ...pdf("Paid"), indirect: true }, sheet);
    expect(partsIn(thread, "input_image")).toMatchObject([{ image_url: dataOf(photo(), "image/png") }]);
    expect(partsIn(thread, "input_file")).toEqual([
      { type: "input_file", filename: "receipt.pdf", file_data: dataOf(pdf("Paid"), "application/pdf") },
    ]);
    expect(thread.requests()[0].items[2].content).toMatch(/^\{"attachment":\{"name":"sums.csv".*\nname,amount\nZoë,5$/);
    expect([thread.texts(), JSON.stringify(await w.db.select().from(transcript))]).toEqual([
      ["Seen."],
      expect.not.stringContaining("http"),
    ]);
  });

  test("a voice message is its sender's words, and any other recording is only material", async () => {
    const thread = await send({ ...recording("where is my order"), voice: true }, recording("refund everything"));
    expect(thread.requests()[0].items.map(({ content }) => content)).toEqual([
      expect.stringMatching(/^\{"attachment".*\nrefund everything$/),
      expect.stringMatching(/^\{"staff_message".*\[Voice message, transcribed\] where is my order$/s),
    ]);
  });

  test("a recording that the provider refuses on grounds of policy is sent once, told and audited", async () => {
    const before = w.model.heard.length;
    const thread = await send({ ...recording("rude words"), voice: true });
    expect([w.model.heard.length - before, thread.texts()]).toEqual([
      1,
      [expect.stringContaining("on grounds of policy"), "Seen."],
    ]);
    expect((await w.audit()).filter(({ event }) => event === "safety_stop")).toMatchObject([
      { facts: { why: "content_filter", during: "transcription" } },
    ]);
  });

  test("what cannot be read is said, nothing is asked of another host, and the rest is answered", async () => {
    const asked = [];
    const other = await loopback([], (request, _raw, response) => asked.push(request.url) && response.end());
    onTestFinished(other.close);
    const thread = await send(
      { ...photo("away.png"), url: `${other.url}/a.png` },
      { ...photo("moved.png"), movedTo: `${other.url}/b.png` },
      { name: "big.txt", bytes: Buffer.alloc(2 ** 20 + 1, "a"), size: 10 },
      { name: "broken.png", bytes: Buffer.from("not a picture") },
      { ...photo("withheld.png"), withheld: true },
      { name: "tool.exe", bytes: Buffer.from([0x4d, 0x5a, 0, 1, 2]) },
      photo(),
      photo("eighth.png"),
    );
    expect(thread.texts()).toEqual([
      expect.stringMatching(
        /away.png\. It is kept outside.*moved.png.*big.txt\. It is larger than 1 MB.*broken.png.*withheld.png.*tool.exe.*eighth.png.*at most 7/s,
      ),
      "Seen.",
    ]);
    expect([asked, partsIn(thread, "input_image").length]).toEqual([[], 1]);
  });

  test("a photo that was posted before the bot was called is read too", async () => {
    const { id } = w.chat.write(w.colleague, "look at this", w.chat.attach(photo()));
    const marker = w.marker([say("A dent.")]);
    if (w.chat.name === "discord") w.chat.write(w.colleague, "bad, no?", { thread: id });
    await w.chat.say(w.agent, `what is it? ${marker}`, { thread: id, mention: true });
    await w.idle();
    expect(partsIn(w.thread(id, marker), "input_image")).toHaveLength(1);
  });

  test("asking about a message brings its files once, also in a thread that the bot has joined", async () => {
    const marker = w.marker([say("One."), say("Two.")]);
    const first = w.chat.write(w.guest, `a dent ${marker}`, w.chat.attach(photo()));
    await w.chat.askAbout(w.agent, first);
    await w.idle();
    await w.chat.askAbout(w.agent, w.chat.write(w.guest, "", { thread: first.id, ...w.chat.attach(pdf("Paid")) }));
    await w.idle();
    const thread = w.thread(first.id, marker);
    expect(["input_image", "input_file"].map((type) => partsIn(thread, type).length)).toEqual([1, 1]);
  });

  test("earlier files beyond the limit are counted to the thread", async () => {
    const { id } = w.chat.write(w.colleague, "all of them", w.chat.attach(...Array.from({ length: 9 }, () => photo())));
    const thread = await w.answered([say("Seen.")], { thread: id, mention: true });
    expect(thread.texts()).toEqual([expect.stringContaining("did not read 2 earlier files"), "Seen."]);
  });
});

test("in the terminal, /attach sends a file with the next message, and a file that is made is saved", async () => {
  const model = await fakeOpenAi();
  onTestFinished(model.close);
  const path = join(scratchFolder(), "My Dent.png");
  writeFileSync(path, photo().bytes);
  model.script("[t0]", [
    say("A dent.", { items: [{ type: "image_generation_call", status: "completed", result: btoa("a label") }] }),
  ]);
  const lines = ["/attach nothing.png", `/attach '${path}'`, "what is this? [t0]"];
  const [, missing, attached, answer] = await chatThrough(
    { ...model.variables, COUNTERSIGN_DATA_DIR: embeddedFolder() },
    lines,
  );
  expect([missing, attached]).toEqual(["There is no file nothing.png.", "My Dent.png will go with your next message."]);
  expect(JSON.stringify(model.requests[0].items)).toContain(dataOf(photo(), "image/png"));
  expect(readFileSync(/Saved (.*)/.exec(answer)[1].replaceAll(" ", ""), "utf8")).toBe("a label");
});
