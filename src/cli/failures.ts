/** The ways in which the command itself fails, beside the reader's errors. */

/** The arguments make no sense. The exit status is 2. */
export class UsageError extends Error {}

/** An input is not what it should be. The message is whole, and says where. */
export class InputFault extends Error {}

/** A file can't be opened, read or written. The message is whole, and names it. */
export class FileError extends Error {}

/** Whoever read the output has left, as `head` does. That ends the command in silence. */
export class OutputClosed extends Error {}

/** Each runtime has its own words for these, and Deno's include the call and the path. */
const REASONS: Record<string, string> = {
  EACCES: "Permission denied",
  EAGAIN: "Resource temporarily unavailable",
  EBADF: "Bad file descriptor",
  EDQUOT: "Disk quota exceeded",
  EFBIG: "File too large",
  EIO: "Input/output error",
  EISDIR: "Is a directory",
  ELOOP: "Too many levels of symbolic links",
  ENAMETOOLONG: "File name too long",
  ENOENT: "No such file or directory",
  ENOSPC: "No space left on device",
  ENOTDIR: "Not a directory",
  EPERM: "Operation not permitted",
  EROFS: "Read-only file system",
};

/** The code of a system error, such as `"ENOENT"`. */
export function codeOf(error: unknown): string | undefined {
  return (error as { code?: string } | undefined)?.code;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The error for `cause`, a system error or its code, which came of using the file `name`. */
export function fileError(verb: "read" | "write", name: string, cause: unknown): FileError {
  const reason = REASONS[typeof cause === "string" ? cause : codeOf(cause) ?? ""];
  return new FileError(`cannot ${verb} ${name}: ${reason ?? messageOf(cause)}`, { cause });
}
