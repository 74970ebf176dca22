const FORM =
  /^(\d{4}|[+-]\d{6})-(\d\d)-(\d\d)(?:[Tt ](\d\d):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?:([Zz])|([+-])(\d\d)(?::?(\d\d))?)?)?$/;

/**
 * Parses an ISO 8601 date, with or without a time. Unlike `Date.parse`, it refuses 30 February, and
 * is the same on all engines. With no offset, the time is taken as UTC and `offsetMinutes` is
 * absent.
 */
export function parseIsoDate(text: string): { date: Date; offsetMinutes?: number } | undefined {
  const parts = FORM.exec(text);
  if (!parts || parts[1] === "-000000") return undefined;
  const field = (index: number): number => Number(parts[index] ?? 0);
  const month = field(2) - 1;
  if (field(4) > 23 || field(5) > 59 || field(6) > 60 || field(10) > 23 || field(11) > 59) {
    return undefined;
  }
  const date = new Date(0);
  date.setUTCFullYear(field(1), month, field(3));
  if (date.getUTCMonth() !== month) return undefined;

  const offsetMinutes = (parts[9] === "-" ? -1 : 1) * (field(10) * 60 + field(11)) || 0;
  const milliseconds = Number((parts[7] ?? "").padEnd(3, "0").slice(0, 3));
  // A `Date` has no leap seconds, so read second 60 as second 59, as Temporal does.
  date.setUTCHours(field(4), field(5) - offsetMinutes, Math.min(field(6), 59), milliseconds);
  if (Number.isNaN(date.getTime())) return undefined;
  return parts[8] || parts[9] ? { date, offsetMinutes } : { date };
}
