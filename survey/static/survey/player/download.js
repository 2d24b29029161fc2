// Fetching clips over connections that are slow, or come and go.

// A download times out only when no bytes arrive, however slow it is.
const STALL_MS = 20000;
const TRIES_WHILE_BUSY = 3;
export const RETRY_MS = 5000;

// Its message names one of the player's problems: "connection", "busy" or "lost".
export class LoadError extends Error {}

// Keeps what has arrived, so that another try goes on from there.
export class Download {
  #chunks = [];
  #size = 0;
  #total = 0;

  constructor(url) {
    this.url = url;
  }

  get share() {
    return this.#total ? this.#size / this.#total : 0;
  }

  async finish(onProgress, cache = "default") {
    for (let refusals = 0; ; ) {
      const before = this.#size;
      try {
        await this.#receive(onProgress, cache);
        this.#size = 0;
        return new Blob(this.#chunks.splice(0));
      } catch (error) {
        if (error.retryAfter && ++refusals < TRIES_WHILE_BUSY) await seconds(error.retryAfter);
        else if (error instanceof LoadError) throw error;
        else if (this.#size <= before) throw new LoadError("connection");
      }
    }
  }

  async #receive(onProgress, cache) {
    const headers = this.#size ? { Range: `bytes=${this.#size}-` } : {};
    await stream(this.url, { headers, cache }, {
      start: (response) => {
        if (response.status !== 206) this.#chunks.length = this.#size = 0;
        this.#total = this.#size + Number(response.headers.get("Content-Length"));
      },
      chunk: (bytes) => {
        this.#chunks.push(bytes);
        this.#size += bytes.length;
        onProgress();
      },
    });
  }
}

// Into the browser's cache, one after another. What fails here is fetched when it is needed.
export async function prefetch(urls) {
  if (!urls.length || !(await hasCache().catch(() => false))) return;
  for (const url of urls) await stream(url, {}, {}).catch(() => {});
}

// A private tab of Safari has none, and would fetch each clip again on every page.
async function hasCache() {
  const ask = async () => (await fetch("cache-probe")).text();
  return (await ask()) === (await ask());
}

async function stream(url, options, on) {
  const patience = new AbortController();
  let timer;
  const heardFrom = () => {
    clearTimeout(timer);
    timer = setTimeout(() => patience.abort(), STALL_MS);
  };
  try {
    heardFrom();
    const response = await fetch(url, { ...options, signal: patience.signal });
    refuseErrors(response);
    on.start?.(response);
    const reader = response.body.getReader();
    for (let read = await reader.read(); !read.done; read = await reader.read()) {
      heardFrom();
      on.chunk?.(read.value);
    }
  } finally {
    clearTimeout(timer);
  }
}

function refuseErrors({ status, ok, headers }) {
  if ([429, 502, 503, 504].includes(status)) {
    const retryAfter = Math.min(Number(headers.get("Retry-After")) || 2, STALL_MS / 1000);
    throw Object.assign(new LoadError("busy"), { retryAfter });
  }
  // A Wi-Fi login page answers too, with 200 or 511.
  const isMedia = /^(audio|image)\//.test(headers.get("Content-Type"));
  if (status === 511 || (ok && !isMedia)) throw new LoadError("connection");
  if (!ok) throw new LoadError("lost");
}

function seconds(count) {
  return new Promise((resolve) => setTimeout(resolve, 1000 * count));
}
