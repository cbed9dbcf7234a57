import type { RowError } from '@valise/client'

/** A refusal in a salesperson's words. A rule's own message is in those already. */
export function explainError({ code, gone, field, message }: RowError): string {
  if (code === 'conflict')
    return `Someone else ${gone ? 'deleted' : 'changed'} this row on the server.`
  if (code === 'constraint' && field)
    return `The database does not accept this ${field.replace('_', ' ')}.`
  return message
}
