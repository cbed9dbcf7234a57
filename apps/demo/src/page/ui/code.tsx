import type { ReactNode } from 'react'

/** A SQL comment, a string, a piece of an XML tag, or a keyword of SQL or JavaScript. */
const TOKEN =
  /(^-- .*|'[^'\n]*'|<\/?\w+|(?<! )\/?>|\b(?:function|if|insert into|update|delete from|set|values|where|and|returning)(?= ))/m

interface CodeProps {
  readonly text: string
  readonly label?: string
  readonly plain?: boolean
}

/** Text in a fixed-width block, with just enough colour to read it by. */
export function Code({ text, label, plain }: CodeProps): ReactNode {
  // Splitting on a group puts the matches at the odd places.
  const parts = plain ? [text] : text.trim().split(TOKEN)
  return (
    <pre className="code" tabIndex={0} aria-label={label}>
      {parts.map((part, at) => {
        const Token = part.startsWith('--') ? 'small' : part.startsWith("'") ? 'i' : 'b'
        return at % 2 === 0 ? part : <Token key={at}>{part}</Token>
      })}
    </pre>
  )
}
