/** Reading JSON token by token. */
import { JsonTokenizer } from "../../mod.ts";
import { optionalPeer } from "../harness/optional_peer.ts";
import { checkValue, encoder, split } from "../inputs/bytes.ts";
import { casesOf, CORPUS, type Document, textOf } from "../inputs/documents.ts";
import { type Case, type Emit, SLUICE, type SpeedRow } from "../row.ts";

const STREAMPARSER = "@streamparser/json";
const streamparser = await optionalPeer(import("@streamparser/json"));

/** Every token of `value` but commas and colons, as its value or its bracket. */
function tokensOf(value: unknown, tokens: unknown[] = []): unknown[] {
  if (typeof value !== "object" || value === null) {
    tokens.push(value);
    return tokens;
  }
  const isArray = Array.isArray(value);
  tokens.push(isArray ? "[" : "{");
  for (const [key, member] of Object.entries(value)) {
    if (!isArray) tokens.push(key);
    tokensOf(member, tokens);
  }
  tokens.push(isArray ? "]" : "}");
  return tokens;
}

function emitTokens(tokenizer: JsonTokenizer, emit: Emit): void {
  for (let token; (token = tokenizer.next());) {
    switch (token.type) {
      case "key":
      case "string":
        emit(token.get("string"));
        break;
      case "number":
        emit(token.get("float64"));
        break;
      case "boolean":
        emit(token.get("boolean"));
        break;
      case "beginObject":
        emit("{");
        break;
      case "endObject":
        emit("}");
        break;
      case "beginArray":
        emit("[");
        break;
      case "endArray":
        emit("]");
        break;
      default:
        emit(null);
    }
  }
}

function tokensCase(document: Document): Case {
  const bytes = encoder.encode(textOf(document));
  const chunks = split(bytes);
  // An object puts its integer keys first, so the order of its tokens is not always the text's.
  const sorted = (tokens: unknown[]): string[] => tokens.map((t) => JSON.stringify(t)).sort();
  return {
    bytes: bytes.length,
    sides: {
      [SLUICE](emit) {
        const tokenizer = new JsonTokenizer();
        for (const chunk of chunks) {
          tokenizer.push(chunk);
          emitTokens(tokenizer, emit);
        }
        tokenizer.end();
        emitTokens(tokenizer, emit);
      },
      ...streamparser && {
        [STREAMPARSER](emit: Emit) {
          const { Tokenizer, TokenType } = streamparser;
          const tokenizer = new Tokenizer();
          tokenizer.onToken = ({ token, value }) => {
            if (token !== TokenType.COLON && token !== TokenType.COMMA) {
              emit(value);
            }
          };
          for (const chunk of chunks) tokenizer.write(chunk);
          tokenizer.end();
        },
      },
    },
    check: (outputs) => checkValue(sorted(outputs), sorted(tokensOf(document.value))),
  };
}

export const rows: SpeedRow[] = [{
  id: "read/tokens",
  title: "Read every token of the corpus, with its value",
  method: "`JsonTokenizer` and `get`, beside the peer's `Tokenizer`.",
  comparisons: [{ against: [STREAMPARSER], atLeast: 2 }],
  cases: casesOf(CORPUS, tokensCase),
}];
