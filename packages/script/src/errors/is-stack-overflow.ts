/** Whether the host ran out of stack. Firefox has an error type of its own for that. */
export function isStackOverflow(error: unknown): boolean {
  if (error instanceof RangeError) return error.message.includes('call stack')
  return error instanceof Error && error.name === 'InternalError'
}
