/** A briefcase holds whatever a table can, up to the 2 GiB that Bin2's offsets can reach. */
export const streamerLimits = { maxPacketBytes: 2 ** 31 - 1, maxCells: 2 ** 31 - 1 } as const
