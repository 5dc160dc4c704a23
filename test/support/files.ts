// Just enough of each kind of file to be told by its bytes. Sample data.
const PNG = Buffer.from(
  "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8DwHwAFBQIAX8jx0gAAAABJRU5ErkJggg==",
  "base64",
);

/** The model's fake turns down one whose `note` is "spoilt". */
export const photo = (name = "dent.png", note = "") => ({ name, bytes: Buffer.concat([PNG, Buffer.from(note)]) });

/** The model's fake hears the words. */
export const recording = (words) => ({
  name: "voice-message.ogg",
  bytes: Buffer.from(`OggS${"\0".repeat(24)}OpusHead says: ${words}`),
});

export function pdf(words) {
  const page = `BT /F1 12 Tf 20 700 Td (${words}) Tj ET`;
  const objects = [
    "<< /Type /Catalog /Pages 2 0 R >>",
    "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
    "<< /Type /Page /Parent 2 0 R /MediaBox [0 0 612 792] /Contents 4 0 R /Resources << /Font << /F1 5 0 R >> >> >>",
    `<< /Length ${page.length} >>\nstream\n${page}\nendstream`,
    "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>",
  ];
  const body = objects.map((object, i) => `${i + 1} 0 obj\n${object}\nendobj\n`).join("");
  return { name: "receipt.pdf", bytes: Buffer.from(`%PDF-1.4\n${body}trailer\n<< /Root 1 0 R >>\n%%EOF`) };
}
