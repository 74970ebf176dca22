/** Yields each member of `{"teams":[{"name":…,"members":[…]}]}` with the name of its team. */
import { type ByteSource, localFile, parseEntries } from "@sluice/sluice";

export interface Member {
  /** `undefined` if the team has no name. */
  team: string | undefined;
  member: unknown;
}

const NAME = "$.teams[*].name";
const MEMBER = "$.teams[*].members[*]";

/** One pass, over any source. Members that come before their team's name are held until it comes. */
export async function* membersOf(source: ByteSource): AsyncGenerator<Member> {
  let index = -1;
  let team: string | undefined;
  const held: unknown[] = [];
  function* release(): Generator<Member> {
    for (const member of held.splice(0)) yield { team, member };
  }
  for await (const { name, path, value } of parseEntries(source, { NAME, MEMBER })) {
    if (path[1] !== index) {
      yield* release();
      [index, team] = [path[1] as number, undefined];
    }
    if (name === "NAME") team = value as string;
    else held.push(value);
    if (team !== undefined) yield* release();
  }
  yield* release();
}

/** Two passes over a file. It holds the names and no member, wherever the name stands. */
export async function* membersOfFile(file: string): AsyncGenerator<Member> {
  const source = localFile(file);
  const names = new Map<unknown, string>();
  for await (const { path, value } of parseEntries<string>(source, [NAME])) {
    names.set(path[1], value);
  }
  for await (const { path, value } of parseEntries(source, [MEMBER])) {
    yield { team: names.get(path[1]), member: value };
  }
}
