/** The real clients, each set up as docs/sdks.md says and loaded only when asked for. */

/** How a client is to behave. */
export interface Settings {
  /** A loopback server. No client is ever made without one. */
  url: string;
  fetch: typeof fetch;
  retries?: number;
  timeout?: number;
}

/** What one call sends: an image as base64, and a text beside it. */
export interface Message {
  data: string;
  text?: string;
  signal?: AbortSignal;
}

export interface Client {
  /** Gives the text of the answer. */
  ask(message: Message): Promise<string>;
  /** Gives the pieces of a streamed answer. */
  stream(message: Message): AsyncIterable<string>;
}

export interface Vendor {
  load(): Promise<(settings: Settings) => Client>;
  /** The `data` and `text` in a body that a server got. */
  // deno-lint-ignore no-explicit-any
  read(body: any): { data: string; text: string };
  answer(text: string): unknown;
  /** One server-sent event of a streamed answer. */
  event(text: string): string;
}

const DATA_URL = "data:image/png;base64,";
const event = (value: unknown): string => `data: ${JSON.stringify(value)}\n\n`;
const candidate = (text: string) => ({
  candidates: [{ content: { parts: [{ text }] } }],
});

async function* texts(body: ReadableStream<Uint8Array>): AsyncIterable<string> {
  for await (const chunk of body) yield new TextDecoder().decode(chunk);
}

/** The API that the general-purpose clients call. */
const PLAIN = {
  read: (body: { data: string; text: string }) => body,
  answer: (text: string) => ({ text }),
  event: (text: string) => text,
};

export const VENDORS: Record<string, Vendor> = {
  openai: {
    async load() {
      const { default: OpenAI } = await import("openai");
      return ({ url, fetch, retries = 0, timeout }) => {
        const client = new OpenAI({
          baseURL: url,
          apiKey: "-",
          fetch,
          maxRetries: retries,
          timeout,
        });
        const body = ({ data, text = "" }: Message) => ({
          model: "test",
          messages: [{
            role: "user" as const,
            content: [
              {
                type: "image_url" as const,
                image_url: { url: DATA_URL + data },
              },
              { type: "text" as const, text },
            ],
          }],
        });
        const { completions } = client.chat;
        return {
          ask: async (message) =>
            (await completions.create(body(message), {
              signal: message.signal,
            }))
              .choices[0]!.message.content!,
          async *stream(message) {
            for await (
              const part of await completions.create({
                ...body(message),
                stream: true,
              })
            ) {
              yield part.choices[0]!.delta.content!;
            }
          },
        };
      };
    },
    read({ messages: [{ content: [{ image_url: { url } }, { text }] }] }) {
      if (!url.startsWith(DATA_URL)) {
        throw new Error("The data URL has lost its start");
      }
      return { data: url.slice(DATA_URL.length), text };
    },
    answer: (content) => ({ choices: [{ message: { content } }] }),
    event: (content) => event({ choices: [{ delta: { content } }] }),
  },

  anthropic: {
    async load() {
      const { default: Anthropic } = await import("@anthropic-ai/sdk");
      return ({ url, fetch, retries = 0, timeout }) => {
        const options = {
          baseURL: url,
          apiKey: "-",
          fetch,
          maxRetries: retries,
          timeout,
        };
        const { messages } = new Anthropic(options);
        const body = ({ data, text = "" }: Message) => ({
          model: "test",
          max_tokens: 100,
          messages: [{
            role: "user" as const,
            content: [
              {
                type: "image" as const,
                source: {
                  type: "base64" as const,
                  media_type: "image/png" as const,
                  data,
                },
              },
              { type: "text" as const, text },
            ],
          }],
        });
        return {
          async ask(message) {
            const { content } = await messages.create(body(message), {
              signal: message.signal,
            });
            return (content[0] as { text: string }).text;
          },
          async *stream(message) {
            for await (
              const part of await messages.create({
                ...body(message),
                stream: true,
              })
            ) {
              if (part.type === "content_block_delta" && "text" in part.delta) {
                yield part.delta.text;
              }
            }
          },
        };
      };
    },
    read: ({ messages: [{ content: [{ source }, { text }] }] }) => ({
      data: source.data,
      text,
    }),
    answer: (text) => ({ type: "message", content: [{ type: "text", text }] }),
    event: (text) =>
      "event: content_block_delta\n" +
      event({
        type: "content_block_delta",
        index: 0,
        delta: { type: "text_delta", text },
      }),
  },

  genai: {
    async load() {
      const { GoogleGenAI } = await import("@google/genai");
      return ({ url, fetch, retries = 0, timeout }) => {
        const retryOptions = { attempts: retries + 1, initialDelay: 0.001 };
        const httpOptions = { baseUrl: url, fetch, timeout, retryOptions };
        const { models } = new GoogleGenAI({
          apiKey: "-",
          vertexai: false,
          httpOptions,
        });
        const body = ({ data, text = "", signal }: Message) => ({
          model: "test",
          contents: [{ inlineData: { mimeType: "image/png", data } }, { text }],
          config: { abortSignal: signal },
        });
        return {
          ask: async (message) => (await models.generateContent(body(message))).text!,
          async *stream(message) {
            for await (
              const part of await models.generateContentStream(body(message))
            ) {
              yield part.text!;
            }
          },
        };
      };
    },
    read: ({ contents: [{ parts: [{ inlineData }, { text }] }] }) => ({
      data: inlineData.data,
      text,
    }),
    answer: candidate,
    event: (text) => event(candidate(text)),
  },

  ky: {
    ...PLAIN,
    async load() {
      const { default: ky } = await import("ky");
      return ({ url, fetch, retries = 0, timeout }) => {
        const retry = { limit: retries, methods: ["post"], delay: () => 0 };
        const api = ky.create({ fetch, retry, timeout: timeout ?? false });
        const post = ({ data, text = "", signal }: Message) =>
          api.post<{ text: string }>(url, { json: { data, text }, signal });
        return {
          ask: async (message) => (await post(message).json()).text,
          async *stream(message) {
            yield* texts((await post(message)).body!);
          },
        };
      };
    },
  },

  axios: {
    ...PLAIN,
    async load() {
      const { default: axios } = await import("axios");
      return ({ url, fetch, retries = 0, timeout }) => {
        const api = axios.create({ adapter: "fetch", env: { fetch }, timeout });
        // Axios leaves retries to an interceptor.
        api.interceptors.response.use(undefined, (error) => {
          if (retries-- > 0) return api.request(error.config);
          throw error;
        });
        return {
          ask: async ({ data, text = "", signal }) =>
            (await api.post(url, { data, text }, { signal })).data.text,
          async *stream({ data, text = "" }) {
            yield* texts(
              (await api.post(url, { data, text }, { responseType: "stream" }))
                .data,
            );
          },
        };
      };
    },
  },

  ofetch: {
    ...PLAIN,
    async load() {
      const { ofetch } = await import("ofetch");
      return ({ url, fetch, retries = 0, timeout }) => {
        const api = ofetch.create({ method: "POST", retry: retries, timeout }, {
          fetch,
        });
        return {
          ask: async ({ data, text = "", signal }) =>
            (await api(url, { body: { data, text }, signal })).text,
          async *stream({ data, text = "" }) {
            yield* texts(
              await api(url, { body: { data, text }, responseType: "stream" }),
            );
          },
        };
      };
    },
  },
};
