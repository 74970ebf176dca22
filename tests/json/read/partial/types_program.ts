/** Never run: each line holds if it type-checks. */
import * as v from "valibot";
import { z } from "zod";
import { type DeepPartial, parsePartial, PartialParser } from "../../../../mod.ts";

type Is<Wanted, Got> = [Wanted, Required<Wanted>] extends [Got, Required<Got>]
  ? [Got] extends [Wanted] ? 0 extends 1 & Got ? false : true : false
  : false;
/** `has<T>()(value, true)` checks only if `value` has the type `T`, and no narrower one. */
declare function has<Wanted>(): <Got>(value: Got, verdict: Is<Wanted, Got>) => void;

type Plan = { kind: "a" | "b"; steps: readonly { n: number; ok: boolean | null }[] };
type PlanSoFar = { kind?: string; steps?: { n?: number; ok?: boolean | null }[] };

has<PlanSoFar>()({} as DeepPartial<Plan>, true);
has<PlanSoFar | undefined>()(new PartialParser<Plan>().value, true);
has<PlanSoFar | undefined>()(new PartialParser<Plan>().snapshot(), true);
has<Plan>()(new PartialParser<Plan>().end(), true);
has<unknown>()(new PartialParser().value, true);
for await (const plan of parsePartial<Plan>("")) has<PlanSoFar>()(plan, true);

const zod = z.object({ tags: z.array(z.enum(["x", "y"])) });
has<{ tags: ("x" | "y")[] }>()(new PartialParser({ schema: zod }).end(), true);
for await (const part of parsePartial("", { schema: zod })) has<{ tags?: string[] }>()(part, true);

const valibot = v.object({ n: v.number() });
has<{ n?: number } | undefined>()(new PartialParser({ schema: valibot }).value, true);

// @ts-expect-error: only parsePartial has snapshots as an option
new PartialParser({ snapshots: true });
