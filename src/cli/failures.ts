/** An error of the command itself, as opposed to an error of the JSON reader. */
export class CommandError extends Error {}

/** The arguments are invalid. The exit status is 2. */
export class UsageError extends CommandError {}

/** An input is invalid. The message already includes the position, and is printed unchanged. */
export class InputFault extends CommandError {}

/** A file can't be opened, read or written. The message names the file. */
export class FileError extends CommandError {}

/** The program that reads the output has exited, as `head` does. The command then ends quietly. */
export class OutputClosed extends CommandError {}

/** The messages for system errors, since each runtime words them differently. */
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

/** The error for the file `name`. `cause` is a system error, its code, or the reason in words. */
export function fileError(verb: "read" | "write", name: string, cause: unknown): FileError {
  const reason = REASONS[typeof cause === "string" ? cause : codeOf(cause) ?? ""];
  return new FileError(`cannot ${verb} ${name}: ${reason ?? messageOf(cause)}`, { cause });
}
