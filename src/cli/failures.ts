/** The ways in which the command itself fails, apart from the reader's errors. */

/** The arguments make no sense. The exit status is 2. */
export class UsageError extends Error {}

/** An input is invalid. The message has the position, and is printed as it is. */
export class InputFault extends Error {}

/** A file can't be opened, read or written. The message names the file. */
export class FileError extends Error {}

/** The reader of the output has exited, as `head` does. The command then ends quietly. */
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

/** The error for a failed use of the file `name`. `cause` is a system error or its code. */
export function fileError(verb: "read" | "write", name: string, cause: unknown): FileError {
  const reason = REASONS[typeof cause === "string" ? cause : codeOf(cause) ?? ""];
  return new FileError(`cannot ${verb} ${name}: ${reason ?? messageOf(cause)}`, { cause });
}
