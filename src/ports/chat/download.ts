// Fetching an attachment from a platform's own file hosts, and from nowhere else.
import { UserError } from "#base/lib/errors.js";
import { MEGABYTE, readAtMost } from "#base/lib/file-content.js";
import { SECOND } from "#base/lib/time.js";

const MOST_REDIRECTS = 3;
const TIME_ALLOWED = 30 * SECOND;

export const tooLarge = (most: number): UserError =>
  new UserError(`It is larger than ${most / MEGABYTE} MB (limits.attachment_megabytes).`);

interface Source {
  /** Asked again for every redirect. */
  isOwn(url: URL): boolean;
  /** Whether a redirect is the platform's way of turning the request down. */
  isSignIn?(url: URL): boolean;
  headers?: Record<string, string>;
}

/** Gives `undefined` if the host turns the request down. */
export async function download(address: string, most: number, source: Source): Promise<Buffer | undefined> {
  const { isOwn, isSignIn, headers } = source;
  const signal = AbortSignal.timeout(TIME_ALLOWED);
  let url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !isOwn(url))
    throw new UserError("It is kept outside this platform, where I do not go. Upload the file itself.");
  for (let hops = 0; hops <= MOST_REDIRECTS; hops++) {
    const response: Response = await fetch(url, { headers, redirect: "manual", signal });
    if (response.ok) {
      const bytes = await readAtMost(response, most);
      if (!bytes) throw tooLarge(most);
      return bytes;
    }
    await response.body?.cancel();
    if (response.status === 429 || response.status >= 500) throw new Error(`The file host answered ${response.status}`);
    const next = response.headers.get("location");
    if (!next) break;
    url = new URL(next, url);
    if (isSignIn?.(url)) break;
    if (!isOwn(url))
      throw new UserError(
        `Its link leads on to ${url.hostname}, where I do not go. Paste its text, or send a picture of it.`,
      );
  }
  return undefined;
}
