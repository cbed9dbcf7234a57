const NAME = String.raw`(?:[a-z_][a-z0-9_$]*|"(?:[^"\0]|"")+")`
const SEVERAL_WORDS =
  'double precision|(?:character|bit) varying|time(?:stamp)? with(?:out)? time zone'
const TYPE_NAME = new RegExp(`^(?:${SEVERAL_WORDS}|${NAME}(?:\\.${NAME})?)(?:\\[\\])?$`, 'i')

/**
 * Whether the text is the name of a type and nothing more, so that it can go into SQL as it is:
 * `int4`, `double precision`, `sales."Mood"[]`. A size is refused, since a cast to it would round.
 */
export function isTypeName(text: string): boolean {
  return text.length <= 300 && TYPE_NAME.test(text)
}
