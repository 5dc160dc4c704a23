// A Discord id starts with the time at which it was made, so ids can be compared as times.
const EPOCH = 1_420_070_400_000n;

export const timeOf = (id: string): Date => new Date(Number((BigInt(id) >> 22n) + EPOCH));

/** The lowest id that could be made at this time. */
export const idAt = (ms: number): string => String((BigInt(Math.floor(ms)) - EPOCH) << 22n);

export const isAfter = (id: string, other: string): boolean => BigInt(id) > BigInt(other);
export const later = (id: string, other: string): string => (isAfter(id, other) ? id : other);
