/** Runs the command on real files and descriptors: in this process, or as a child of this runtime. */
import { spawn } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join, sep } from "node:path";
import process from "node:process";
import { runCommand } from "../../src/cli/run_command.ts";
import { root } from "../support/data.ts";

/** A folder of files. In arguments, `@name` is one of them, and results name it without the folder. */
class Shell {
  folder = fs.mkdtempSync(join(tmpdir(), "sluice-cli-"));

  path = (name) => join(this.folder, name);
  read = (name) => fs.readFileSync(this.path(name), "utf8");
  write = (name, content) => fs.writeFileSync(this.path(name), content);
  list = () => fs.readdirSync(this.folder).filter((name) => !name.startsWith("std.")).sort();

  #expand = (args) => args.map((arg) => /^@\w/.test(arg) ? this.path(arg.slice(1)) : arg);
  #shorten = (text) => text.replaceAll(this.folder + sep, "");

  sluice = (...args) => this.run(args);

  /** With `isTerminal`, both outputs go to one terminal, whose text is `stdout`. */
  run = async (
    args,
    { input = "", isTerminal = false, allowsColor = false, appendTo = "" } = {},
  ) => {
    this.write("std.in", input);
    this.write("std.out", "");
    this.write("std.err", "");
    const stdin = fs.openSync(this.path("std.in"), "r");
    const stdout = fs.openSync(this.path(appendTo || "std.out"), "a");
    const stderr = fs.openSync(this.path(isTerminal ? "std.out" : "std.err"), "a");
    const streams = {
      stdin,
      stdout,
      stderr,
      isTerminal: (fd) => isTerminal && fd !== stdin,
      allowsColor: () => allowsColor,
    };
    const status = await runCommand(this.#expand(args), streams);
    for (const fd of [stdin, stdout, stderr]) fs.closeSync(fd);
    const text = (name) => this.#shorten(this.read(name));
    return { status, stdout: text("std.out"), stderr: text("std.err") };
  };

  /** Starts a child. `ended` gives its status or signal, and what it said. */
  start(...args) {
    const { deno, bun } = process.versions;
    const flags = deno ? ["run", "-A"] : bun ? [] : ["--import=./tools/node_typescript.js"];
    const all = [...flags, "src/cli/main.ts", ...this.#expand(args)];
    const child = spawn(process.execPath, all, { cwd: root });
    let stderr = "";
    child.stderr.on("data", (text) => stderr += text);
    child.stdin.on("error", () => {});
    const ended = new Promise((resolve) => {
      child.on("close", (status, signal) => {
        child.stdin.destroy();
        resolve({ status: signal ?? status, stderr: this.#shorten(stderr) });
      });
    });
    return { child, ended };
  }
}

/** Adds a test that gets a {@link Shell} with `files` in it. */
export function shellTest(name, files, test) {
  Deno.test(name, async () => {
    const shell = new Shell();
    try {
      for (const file in files) shell.write(file, files[file]);
      await test(shell);
    } finally {
      fs.rmSync(shell.folder, { recursive: true });
    }
  });
}

/** The result of a run that printed `stdout`, and had nothing to say. */
export const printed = (stdout) => ({ status: 0, stdout, stderr: "" });
