import type { ChangeStatus, ChangeType } from '@valise/protocol'

/** A change's type and status travel as their positions in these lists. */
export const CHANGE_TYPES: readonly ChangeType[] = ['insert', 'update', 'delete']
export const CHANGE_STATUSES: readonly ChangeStatus[] = ['pending', 'resolved', 'failed']
