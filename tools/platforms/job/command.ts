/** The main job as a program for Node, Bun and Deno. Its argument is the server's origin. */
import process from "node:process";
import { mainJob, noise } from "./main_job.ts";

console.log(
  JSON.stringify(await mainJob(process.argv[2]!, new Blob([noise(2_000_000)]))),
);
